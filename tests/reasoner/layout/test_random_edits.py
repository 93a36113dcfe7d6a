"""Random edits, renames and deletions, in a file of each format that has a patcher."""

import re

import pytest
import rdflib

from reasoner import layout, owl, syntax
from reasoner.owl.vocabulary import OBO, RDFS_LABEL
from reasoner.syntax import Format
from tests.support.layouts import ONTOLOGY_FORMATS, Editor, is_subsequence, note, patched_rightly

PATCHED = [format for format in ONTOLOGY_FORMATS if layout.has_patcher(format)]
RDFLIB = {Format.TURTLE: "turtle", Format.RDF_XML: "xml", Format.N_TRIPLES: "nt"}
FILES = [*((format, "wikint") for format in PATCHED), *((format, "rdflib") for format in PATCHED if format in RDFLIB)]
NUMBER = re.compile(r"(?<!\d)\d{7}(?!\d)")


def first_file(seed, format, writer):
    role = owl.ObjectProperty(OBO + "RO_9999999")
    axioms = [owl.Declaration(role), note(RDFS_LABEL, role.iri, "part of")]
    editor = Editor(seed, owl.Ontology(iri=OBO + "zoo.owl", axioms=axioms, prefixes={"obo": OBO}))
    for _ in range(12):
        editor.create()
    content = syntax.write(editor.ontology, format)
    if writer == "rdflib":
        graph = rdflib.Graph().parse(data=content, format=RDFLIB[format])
        content = graph.serialize(format=RDFLIB[format], encoding="utf-8")
    return content.replace(b"\n", b"\r\n") if seed % 2 else content


def numbers_in(statements):
    return {number for statement in statements for number in NUMBER.findall(repr(statement))}


def bare(line):
    """In a list, the item that becomes or stops being the last gets another mark after it.

    In Turtle, the first of a predicate's values shares its line with the predicate.
    """
    return re.sub(r'^ {4}\w+:\w+ (?=["\w])|^ {8}(?=["\w])', "", line.rstrip(" \r;,."))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("format", "writer"), FILES)
def test_the_axioms_are_right_and_no_untouched_statement_changes(format, writer, seed):
    name, content = "zoo" + format.ending, first_file(seed, format, writer)
    for turn in range(1, 4):
        before = syntax.read_bytes(content, name).ontology
        wanted = Editor(seed + 10 * turn, before).edit(turn)
        difference = layout.difference_between(before, wanted)
        old, content = content.decode(), patched_rightly(content, name, wanted)
        new = content.decode().split("\n")

        # The last number in an axiom is its own word, or the class that only it names.
        removed = {number for each in difference.removed for number in NUMBER.findall(repr(each))[-1:]}
        marked = [line for line in old.split("\n") if (found := NUMBER.findall(line)) and removed.isdisjoint(found)]
        assert is_subsequence([bare(line) for line in marked if re.search(r"w\d{7}|FAR", line)], map(bare, new))

        touched = numbers_in([*difference.removed, *difference.added])
        paragraphs = [each for each in re.split(r"\n\r?\n", old) if touched.isdisjoint(NUMBER.findall(each))]
        assert is_subsequence([line for each in paragraphs for line in each.split("\n") if line.strip()], new)
        assert content.count(b"\r\n") == content.count(b"\n") * (seed % 2)
