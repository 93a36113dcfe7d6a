"""Turtle, N-Triples and RDF/XML files under edits: each as a hand, rdflib or the OWL API would have them."""

import difflib
import re
from pathlib import Path

import pytest
import rdflib
from msgspec.structs import replace

from reasoner import layout, owl, syntax
from reasoner.layout import patching
from reasoner.layout.rdf.patcher import RdfPatcher
from reasoner.owl.vocabulary import RDFS_COMMENT
from reasoner.syntax.rdf import blank_ids
from tests.support.layouts import patched_rightly

FILES = Path(__file__).with_name("files")
ZOO = "http://e.org/zoo#"
BY_HAND = ["hand.ttl", "hand.rdf"]
BY_OWL_API = ["owlapi.ttl", "owlapi.owl"]
RDFLIB = {"flat.rdf": "xml", "nested.rdf": "pretty-xml", "rdflib.ttl": "turtle", "lines.nt": "nt"}
ADDED = [
    'AnnotationAssertion(Annotation(Annotation(rdfs:comment "b") rdfs:comment "a") rdfs:comment :Lion "<\\"é\n細")',
    'SubClassOf(Annotation(rdfs:comment "why") :Zebra ObjectAllValuesFrom(:eats ObjectUnionOf(:Cat :Lion)))',
    'SubClassOf(Annotation(rdfs:comment "why") ObjectAllValuesFrom(:eats :Cat) ObjectComplementOf(:Zebra))',
    "DisjointClasses(:Cat :Yak :Zebra)",
    "DLSafeRule(Body(ClassAtom(:Zebra Variable(:x))) Head(ClassAtom(:Yak Variable(:x))))",
    "SubObjectPropertyOf(ObjectPropertyChain(:eats ObjectInverseOf(:eats)) :eats)",
    "NegativeObjectPropertyAssertion(:eats :leo :zed)",
]


def content_of(name):
    if name not in RDFLIB:
        return (FILES / name).read_bytes()
    graph = rdflib.Graph().parse(FILES / "owlapi.ttl")
    text = graph.serialize(format=RDFLIB[name], encoding="utf-8")
    return b"".join(sorted(text.splitlines(keepends=True))) if name == "lines.nt" else text


def axioms(*texts):
    document = f"Prefix(:=<{ZOO}>) Ontology({' '.join(texts)})"
    return syntax.read_bytes(document.encode(), "o.ofn").ontology.axioms


def read(content, name):
    return syntax.read_bytes(content, name).ontology


def changed(content, name, removed=(), added=()):
    ontology, gone = read(content, name), set(map(owl.identity, axioms(*removed)))
    assert gone <= set(map(owl.identity, ontology.axioms))
    return replace(ontology, axioms=[a for a in ontology.axioms if owl.identity(a) not in gone] + axioms(*added))


def renamed(ontology, old, new):
    def change(part):
        return type(part)(ZOO + new) if isinstance(part, owl.Entity | owl.IRI) and part.iri == ZOO + old else part

    return replace(
        ontology, **{f: [owl.rewrite(each, change) for each in getattr(ontology, f)] for f in ("axioms", "triples")}
    )


def diff(name, removed=(), added=(), content=None):
    content = content or content_of(name)
    new = patched_rightly(content, name, changed(content, name, removed, added))
    lines = difflib.unified_diff(*(each.decode("latin-1").split("\n") for each in (content, new)), n=0, lineterm="")
    return [line for line in list(lines)[2:] if not line.startswith("@@")]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", [*BY_HAND, *BY_OWL_API, *RDFLIB])
def test_each_kind_of_axiom_comes_and_goes_without_a_trace(name):
    first = content_of(name)
    for text in ADDED:
        content = patched_rightly(first, name, changed(first, name, added=[text]))
        undone = patched_rightly(content, name, read(first, name))
        # A namespace that was declared for it stays.
        assert re.sub(rb"\s+xmlns:swrlb?=.[^#]*#.", b"", undone) == re.sub(rb"\s+xmlns:swrlb?=.[^#]*#.", b"", first), (
            text
        )


@pytest.mark.parametrize("name", BY_OWL_API)
def test_what_is_put_back_stands_where_the_owl_api_had_it(name):
    first = content_of(name)
    whole = read(first, name)
    terms = [ZOO + each for each in ("Cat", "Lion", "Zebra", "eats", "leo")]
    parts = [[each for each in whole.axioms if iri not in owl.mentioned_iris(each)] for iri in terms]
    parts += [[a for a in whole.axioms if a != gone] for gone in whole.axioms if not isinstance(gone, owl.Declaration)]
    for part in parts:
        without = patched_rightly(first, name, replace(whole, axioms=part))
        lines = [patched.decode().split("\n") for patched in (patched_rightly(without, name, whole), first)]
        assert list(filter(str.strip, lines[0])) == list(filter(str.strip, lines[1]))


@pytest.mark.parametrize("name", BY_OWL_API)
def test_a_renamed_term_moves_with_its_comment_and_its_annotated_axioms(name):
    first = content_of(name)
    content = patched_rightly(first, name, renamed(read(first, name), "Lion", "ZooKing"))
    assert b"Lion" not in content
    assert content.rindex(b" http://e.org/zoo#Zebra") < content.index(b" http://e.org/zoo#ZooKing")
    assert content.index(b" http://e.org/zoo#ZooKing") < content.index(b"a book")
    assert patched_rightly(content, name, read(first, name)) == first


@pytest.mark.parametrize("name", BY_HAND)
@pytest.mark.parametrize("term", ["Cat", "Zebra", "eats"])
def test_a_rename_changes_only_the_name(name, term):
    first = content_of(name)
    patched = layout.patch_to(first, name, renamed(read(first, name), term, "Other"))
    assert (patched.content.replace(b"&z;", b"#"), patched.notes) == (
        first.replace(term.encode(), b"Other").replace(b'"Other"', f'"{term}"'.encode()).replace(b"&z;", b"#"),
        [],
    )


def test_turtle_keeps_each_comment_on_its_line():
    assert diff("hand.ttl", added=['AnnotationAssertion(rdfs:seeAlso :Lion "new")']) == [
        "-\trdfs:label 'lion'@en-GB . # short",
        "+\trdfs:label 'lion'@en-GB ; # short",
        '+\trdfs:seeAlso "new" .',
    ]
    assert diff("hand.ttl", removed=['AnnotationAssertion(rdfs:label :Lion "lion"@en-gb)'])[-1].endswith("# short")
    lines = diff("hand.ttl", removed=["SubClassOf(:Lion :Cat)"])
    assert all(any(comment in line for line in lines if line[0] == "+") for comment in ("# of course", "# mostly"))


def test_an_axiom_goes_in_each_of_its_spellings():
    assert diff("hand.ttl", removed=["DisjointClasses(:Carnivore :Zebra)"]) == [
        "-\t; owl:disjointWith :Zebra",
        "-:Zebra owl:disjointWith :Carnivore ; a owl:DeprecatedClass .",
        "+:Zebra a owl:DeprecatedClass .",
    ]


def test_xml_follows_the_file_in_quotes_language_and_encoding():
    assert diff("hand.rdf", added=['AnnotationAssertion(rdfs:label :Cat "é細")']) == [
        "+        <rdfs:label xml:lang=''>é&#32048;</rdfs:label>"
    ]
    old, new = (f'AnnotationAssertion(rdfs:label :Lion "{text}"@en)' for text in ("lion", "it's"))
    assert diff("hand.rdf", [old], [new])[1] == "+  <Class rdf:ID='Lion' rdfs:label='it&apos;s'>"


def test_a_term_that_was_nested_in_a_removed_axiom_keeps_its_text():
    assert "+    <rdfs:label>cat</rdfs:label> <!-- short -->" in diff("hand.rdf", ["SubClassOf(:Lion :Cat)"])


def test_a_blank_node_is_found_by_what_is_said_of_it():
    content = b'@prefix : <http://e.org/zoo#> .\n:a :by [ :name "x" ] , [ :name "y" ] .\n'
    ontology = read(content, "o.ttl")
    node = next(each.subject for each in ontology.axioms if each.value == owl.Literal("y"))
    ontology.axioms.append(owl.AnnotationAssertion(owl.AnnotationProperty(ZOO + "says"), node, owl.Literal("hi")))
    patched = layout.patch_to(content, "o.ttl", ontology)
    assert (patched.content.split(), patched.notes) == (content.replace(b'"y"', b'"y" ; :says "hi"').split(), [])


def test_sorted_lines_stay_sorted():
    first = content_of("lines.nt")
    wanted = renamed(changed(first, "lines.nt", added=ADDED), "Lion", "King")
    lines = patched_rightly(first, "lines.nt", wanted).strip().split(b"\n")
    assert lines == sorted(lines)


@pytest.mark.parametrize("name", ["hand.ttl", "owlapi.owl"])
def test_mixed_line_ends_stay(name):
    first = content_of(name).replace(b"\n", b"\r\n") + b"\n"
    content = patched_rightly(first, name, changed(first, name, added=[*ADDED[1:4], "Declaration(Class(:Yak))"]))
    assert content.count(b"\n") - content.count(b"\r\n") == 1


@pytest.mark.parametrize("name", [*BY_HAND, *BY_OWL_API])
def test_the_header_and_the_prefixes_change_in_place(name):
    first = content_of(name)
    old = read(first, name)
    wanted = replace(
        old,
        iri="http://e.org/park",
        version_iri="http://e.org/park/2",
        imports=["http://e.org/plants"],
        annotations=[*old.annotations, owl.Annotation(owl.AnnotationProperty(RDFS_COMMENT), owl.Literal("new"))],
        prefixes=old.prefixes | {"park": "http://e.org/park#"},
    )
    content = patched_rightly(first, name, wanted)
    assert not layout.difference_between(read(content, name), wanted)
    assert len(set(first.split(b"\n")) - set(content.split(b"\n"))) <= 3


@pytest.mark.parametrize(
    "text",
    [
        "EquivalentClasses(:Ox :Yak :Zebu)",
        "ObjectPropertyAssertion(ObjectInverseOf(:eats) :zed :leo)",
        'AnnotationAssertion(rdfs:comment <http://e.org/zoo> "on the header")',
        "AnnotationAssertion(:eats :leo :zed)",
    ],
)
def test_an_axiom_that_is_read_back_as_another_is_still_patched_in(text):
    first = content_of("owlapi.ttl")
    patched = layout.patch_to(first, "o.ttl", changed(first, "o.ttl", added=[text]))
    assert patched.notes == []
    assert len(read(patched.content, "o.ttl").axioms) >= len(read(first, "o.ttl").axioms)
    assert len(first) < len(patched.content) < len(first) + 400


@pytest.mark.parametrize(
    "text", ['AnnotationAssertion(<http://e.org/12> :Cat "x")', 'AnnotationAssertion(rdfs:label :Cat "\x01")']
)
def test_what_xml_cannot_hold_is_left_out_with_a_note(text):
    first = content_of("hand.rdf")
    assert layout.patch_to(first, "o.rdf", changed(first, "o.rdf", added=[text])) == layout.Patched(
        first, [patching.LEFT_OUT.format("RDF/XML", 1)]
    )


def test_a_file_is_not_written_anew_for_what_no_triples_can_say():
    first = content_of("owlapi.ttl")
    patched = layout.patch_to(
        first,
        "o.ttl",
        changed(first, "o.ttl", ["Declaration(DataProperty(:size))"], ['DataPropertyAssertion(:age :leo "3")']),
    )
    assert patched.notes == [patching.READ_OTHERWISE.format("Turtle")]
    assert b"Generated by the OWL API" in patched.content


@pytest.mark.parametrize("name", [*BY_HAND, *BY_OWL_API, "lines.nt"])
def test_blocks_are_the_fall_back(name, monkeypatch):
    monkeypatch.setattr(RdfPatcher, "statements", layout.Patcher.statements)
    first = content_of(name)
    wanted = changed(first, name, ["SubClassOf(:Lion :Cat)"], ADDED)
    patched = layout.patch_to(first, name, wanted)
    assert patched.notes == [patching.BLOCKS_REWRITTEN]
    difference = layout.difference_between(read(patched.content, name), wanted)
    assert [each for each in (*difference.removed, *difference.added) if not blank_ids(each)] == []
    assert patched.content[:150] == first[:150] or name == "lines.nt"


@pytest.mark.parametrize("name", [*BY_OWL_API, "lines.nt"])
def test_only_an_excerpt_is_read_back(name, monkeypatch):
    first = content_of(name)
    wanted = changed(first, name, ["SubClassOf(:Lion :Cat)"], ADDED)
    monkeypatch.delattr(layout.OntologyTarget, "whole")
    assert layout.patch_to(first, name, wanted).notes == []
