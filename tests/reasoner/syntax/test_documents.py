"""One file, as people save it."""

import gzip
import subprocess
import sys
from pathlib import Path

import pytest

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.syntax import Format, bounds
from tests.generators.random_ontologies import random_ontology
from tests.support.damage import mutations
from tests.support.layouts import ONTOLOGY_FORMATS
from tests.support.rdf import SYNTAXES, exported, from_functional, graph, rdf_xml, turtle

CASES = Path(__file__).parents[2] / "cases" / "files"
CAFE = from_functional(
    "<http://purl.obolibrary.org/obo/x.owl> Declaration(Class(<http://purl.obolibrary.org/obo/X_1>))"
    'AnnotationAssertion(rdfs:label <http://purl.obolibrary.org/obo/X_1> "Café – “crème”")'
)


def texts(data, name="test.owl"):
    axioms = syntax.read_bytes(data, name).ontology.axioms
    return [a.value.lexical for a in axioms if isinstance(a, owl.AnnotationAssertion) and "label" in a.property.iri]


def labelled(text):
    return f'<owl:Class rdf:about="#A"><rdfs:label>{text}</rdfs:label></owl:Class>'


def refusal(data, name="test.owl"):
    with pytest.raises(InputError) as caught:
        syntax.read_bytes(data, name)
    assert caught.value.source == name
    return caught.value


@pytest.mark.parametrize(
    "path", [path for path in sorted(CASES.iterdir()) if path.suffix != ".nt"], ids=lambda p: p.name
)
def test_an_awkward_file_comes_out_whole(path):
    expected = graph(path.with_suffix(".expected.nt").read_bytes())
    for format in SYNTAXES:
        assert exported(syntax.read(path).ontology, format) == expected


@pytest.mark.parametrize("format", ONTOLOGY_FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_format_and_encoding_are_told_from_the_content(format, encoding):
    text = syntax.write(CAFE, format).decode()
    for saved in (text, "\n \n" + text.replace("\n", "\r\n"), text.replace("\n", "\r")):
        for data in (saved.encode(encoding), gzip.compress(saved.encode(encoding))):
            document = syntax.read_bytes(data, "any.owl")
            assert document.format is format.without_graphs
            assert "Café – “crème”" in texts(data)
            assert any("Windows-1252" in note for note in document.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("declared", "actual", "text"),
    [
        ("ISO-8859-1", "cp1252", "é€"),
        ("ISO-8859-1", "utf-8", "é€"),
        ("Shift_JIS", "shift_jis", "細胞"),
        ("x", "ascii", "a"),
    ],
)
def test_an_xml_declaration_names_the_encoding(declared, actual, text):
    document = f'<?xml version="1.0" encoding="{declared}"?>' + rdf_xml(labelled(text)).decode()
    assert texts(document.encode(actual)) == [text]


def test_a_file_pasted_together_from_two_encodings_keeps_both():
    assert texts(turtle(":A rdfs:label 'é', '") + b"\xe8' .") == ["é", "è"]


def test_windows_line_ends_inside_a_literal_are_those_of_a_clean_file():
    assert texts(turtle(":A rdfs:label '''a\r\nb''' .\r\n")) == ["a\nb"]


def test_xml_as_other_tools_write_it():
    doctype = "<!DOCTYPE rdf:RDF SYSTEM 'unread.dtd' [<!-- <x> --><!ENTITY a 'x &amp; &b;'><!ENTITY b \"y>\">]>"
    body = (
        labelled("&a; <![CDATA[<b>]]><!-- gone -->!")
        + '<owl:Class about="#B" rdfs:label="two\nlines"><rdfs:label xml:lang="en_GB">c</rdfs:label>'
        + '<rdfs:subClassOf resource="#A"/></owl:Class>'
    )
    assert exported(syntax.read_bytes(rdf_xml(body, doctype), "a.owl").ontology) == graph(
        turtle(
            ":A a owl:Class; rdfs:label 'x & y> <b>!' ."
            ":B a owl:Class; rdfs:label 'two lines', 'c'@en-gb; rdfs:subClassOf :A ."
        )
    )


@pytest.mark.parametrize(
    "data",
    [
        rdf_xml('<owl:Class rdf:about="#red wine"/>'),
        rdf_xml('<owl:Class rdf:about=" http://example.org/f#red wine "/>'),
        turtle("<http://example.org/f#red wine> a owl:Class ."),
        b'{"@id": "http://example.org/f#red wine", "@type": "http://www.w3.org/2002/07/owl#Class"}',
    ],
)
def test_a_space_in_an_iri_is_encoded_with_a_note(data):
    document = syntax.read_bytes(data, "a.owl")
    assert document.ontology.axioms == [owl.Declaration(owl.Class("http://example.org/f#red%20wine"))]
    assert any("percent-encoded" in note for note in document.notes)


@pytest.mark.parametrize("format", [Format.OWL_XML, Format.FUNCTIONAL, Format.MANCHESTER])
def test_a_space_in_an_iri_is_encoded_in_the_other_formats_too(format):
    wine = "<http://example.org/red%20wine>"
    clean = from_functional(f'Declaration(Class({wine})) AnnotationAssertion(rdfs:label {wine} "red")')
    document = syntax.read_bytes(syntax.write(clean, format).replace(b"%20", b" "), "a.owl")
    assert set(document.ontology.axioms) == set(clean.axioms)
    assert any("percent-encoded" in note for note in document.notes)


@pytest.mark.parametrize(("name", "encoded"), [("a\x00", "a%00"), (":a|b", "a%7Cb")])
def test_a_manchester_name_never_makes_an_invalid_iri(name, encoded):
    document = syntax.read_bytes(f"Prefix: : <urn:t#>\nOntology: <urn:t>\nClass: {name}\n".encode(), "a.omn")
    assert document.ontology.axioms == [owl.Declaration(owl.Class(f"urn:t#{encoded}"))]
    assert any("percent-encoded" in note for note in document.notes)


@pytest.mark.parametrize(
    "format", [f for f in Format.with_own_ending() if f.without_graphs not in (Format.TURTLE, Format.N_TRIPLES)]
)
def test_a_malformed_language_tag_is_mended_with_a_note(format):
    clean = from_functional('Declaration(Class(:A)) AnnotationAssertion(rdfs:label :A "colour"@en-gb)')
    document = syntax.read_bytes(syntax.write(clean, format).replace(b"en-gb", b"en_GB"), f"a{format.ending}")
    assert set(document.ontology.axioms) >= set(clean.axioms)
    assert any("'en_gb' to 'en-gb'" in note.lower() for note in document.notes)


def test_empty_turtle_is_valid_and_gets_a_note():
    assert syntax.read_bytes(b"", "a.ttl").notes == ["The file is empty: it has no triples."]


def test_relative_iris_are_completed_with_the_files_name(tmp_path):
    path = tmp_path / "my file.ttl"
    path.write_bytes(turtle("<#A> a owl:Class ."))
    document = syntax.read(path)
    assert document.declared() == [owl.Class("file:///my%20file.ttl#A")]
    assert "Relative IRIs" in document.notes[0]


@pytest.mark.parametrize(
    ("data", "line", "cause"),
    [
        (b"", 1, "empty"),
        (b"\n\nplain words", 3, "doesn't start like any format"),
        (b"<!DOCTYPE html><html><p>Not found", 1, "web page"),
        (b"<?xml version='1.0'?><project/>", 1, "neither RDF/XML nor OWL/XML"),
        (b'{"name": "x"}', 1, "not JSON-LD"),
        (b'{"@id": "urn:a",\n\n "urn:p": }', 3, "Unexpected"),
        (b'{\n"@context": "http://example.org/context"}', 2, "http://example.org/context is remote"),
        (turtle("\n:A a owl:Class\n:B a owl:Class ."), 3, "dot"),
        (turtle("\n\nnone:A a owl:Class ."), 3, "none"),
        (b"\n\n" + rdf_xml("\n<owl:Class>"), 5, "closing tag"),
        (rdf_xml(labelled("salt & pepper")), 2, "&amp;"),
        (rdf_xml(labelled("x"))[:-10], 2, "cut short"),
        (rdf_xml("<owl:Class>\n<rdfs:subClassOf><owl:Class/><owl:Class/>"), 3, "already has a value"),
        (gzip.compress(turtle(""))[:-9], None, "damaged"),
        (b"PK\x03\x04 not really", None, "damaged"),
        (b"%PDF-1.7", None, "a PDF"),
    ],
)
def test_a_refusal_gives_the_line_and_the_cause(data, line, cause):
    error = refusal(data)
    assert error.line == line
    assert cause in error.cause


@pytest.mark.parametrize(
    "root", [rdf_xml(labelled("&e;")), b'<Ontology xmlns="http://www.w3.org/2002/07/owl#">&e;</Ontology>']
)
def test_entities_are_bounded_and_never_external(root, tmp_path):
    secret = tmp_path / "secret.txt"
    secret.write_text("secret")

    def cause(entities):
        return refusal(f"<!DOCTYPE x [{entities}]>".encode() + root).cause

    laughs = "".join(f"<!ENTITY e{n} '{f'&e{n + 1};' * 10}'>" for n in range(12))
    chain = "".join(f"<!ENTITY e{n} '&e{n + 1};'>" for n in range(100))
    assert "limit of 100,000 characters" in cause(f"<!ENTITY e '&e0;'>{laughs}<!ENTITY e12 'ha'>")
    assert "nests deeper" in cause(f"<!ENTITY e '&e0;'>{chain}")
    assert "nests deeper" in cause("<!ENTITY e '&e;'>")
    assert "external" in cause(f"<!ENTITY e SYSTEM '{secret.as_uri()}'>")


def test_many_uses_of_a_large_entity_are_refused():
    data = rdf_xml(labelled("&e;" * 5000), f"<!DOCTYPE x [<!ENTITY e '{'x' * 90_000}'>]>")
    assert "100 times its size" in refusal(data).cause


def test_sizes_and_nesting_are_bounded(monkeypatch, tmp_path):
    assert "limit of 512" in refusal(b'{"urn:p":' * 9999 + b"1" + b"}" * 9999).cause
    monkeypatch.setattr(bounds, "MAX_XML_NESTING", 100)
    assert "limit of 100" in refusal(rdf_xml("<owl:Class><owl:complementOf>" * 60)).cause
    monkeypatch.setattr(bounds, "MAX_UNPACKED_BYTES", 1_000_000)
    assert "unpacks to more than the limit of 1 MB" in refusal(gzip.compress(b" " * 1_000_001)).cause
    monkeypatch.setattr(bounds, "MAX_FILE_BYTES", 1_000_000)
    (tmp_path / "big.owl").write_bytes(b" " * 1_000_001)
    with pytest.raises(InputError, match="more than the limit of 1 MB"):
        syntax.read(tmp_path / "big.owl")


def test_keys_that_json_ld_leaves_out_are_noted():
    document = syntax.read_bytes(b'{"@id": "urn:a", "colour": "red", "urn:p": 1}', "a.jsonld")
    assert "'colour'" in document.notes[0]


@pytest.mark.parametrize("format", SYNTAXES)
def test_a_damaged_file_is_read_or_refused(format):
    text = syntax.write(random_ontology(3, 12), format).decode()
    pieces = [*"<>[](){}\"'\\&;.,@^#: \n\0", "_:b", "rdf:nil", "rdf:first", "owl:Axiom", ' rdf:nodeID="x"', '"@list"']
    outcomes = set()
    for damaged in mutations(text, pieces, 300):
        try:
            ontology = syntax.read_bytes(damaged.encode(), "damaged").ontology
        except InputError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            syntax.read_bytes(syntax.write(ontology, Format.TURTLE), "again")
    assert outcomes == {"read", "refused"}


def test_the_library_loads_no_parser_until_it_needs_one():
    script = "import sys, reasoner.syntax; print({'pyoxigraph', 'rdflib', 'django', 'zipfile'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


TRIPLES = ["<urn:a> <urn:p> 'one two' ".replace("'", '"'), "_:b <urn:p> <urn:a> ", "<urn:c> <urn:p> _:b "]


@pytest.mark.parametrize("ending", [".trig", ".nq", ".ttl", ".nt", ".owl", ""])
@pytest.mark.parametrize(
    "layout",
    [
        "{0}<urn:g> .\n{1}_:g .\n{2}.\n",
        "# Quads\n{0}.\n{1}<urn:g> .\n{2}<urn:h> .\n",
        "@prefix : <urn:> . :g {{ {0}}} GRAPH :h {{ {1}. }} {2}.",
        "{{ {0}}}\n<urn:g> {{ {1}. {2}}}",
        "GRAPH <urn:g> {{ {0}. {1}. {2}}}",
        "<urn:g> {{\n{0}.\n{1}.\n{2}.\n}}",
    ],
)
def test_named_graphs_are_merged_whatever_the_ending(layout, ending):
    document = syntax.read_bytes(layout.format(*TRIPLES).encode(), f"a{ending}")
    assert exported(document.ontology) == graph(".".join([*TRIPLES, ""]).encode())
    assert any("named graphs were merged" in note for note in document.notes)
