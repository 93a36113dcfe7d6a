"""OBO Graphs JSON, against the shapes that its documentation gives."""

import json

import pytest

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO
from reasoner.syntax import Format
from wikint.cli import main

HEAD = f"""Prefix(:=<{OBO}X_>) Prefix(obo:=<{OBO}>) Prefix(o:=<http://www.geneontology.org/formats/oboInOwl#>)
Ontology(<{OBO}x.owl> <{OBO}x/1/x.owl> """
HELD = """Annotation(rdfs:comment "a test")
Declaration(Class(:1)) Declaration(Class(:2)) Declaration(ObjectProperty(:r)) Declaration(NamedIndividual(:i))
AnnotationAssertion(rdfs:label :1 "hand") AnnotationAssertion(rdfs:label :1 "manus")
AnnotationAssertion(Annotation(o:hasDbXref "PMID:1") obo:IAO_0000115 :1 "An end.")
AnnotationAssertion(Annotation(o:hasSynonymType :lay) Annotation(rdfs:comment "rare") o:hasBroadSynonym :1 "paw")
AnnotationAssertion(o:inSubset :1 :slim) AnnotationAssertion(o:hasDbXref :1 "FMA:9712")
AnnotationAssertion(owl:deprecated :2 "true"^^xsd:boolean) AnnotationAssertion(obo:IAO_0100001 :2 :1)
SubClassOf(Annotation(o:source "me") :1 :3) SubClassOf(:1 ObjectSomeValuesFrom(:r :4))
SubClassOf(:1 ObjectAllValuesFrom(:r :5)) EquivalentClasses(:3 :6)
EquivalentClasses(:1 ObjectIntersectionOf(:3 ObjectSomeValuesFrom(:r :4)))
ObjectPropertyDomain(:r :3) ObjectPropertyRange(:r :4) SubObjectPropertyOf(:r :s) InverseObjectProperties(:r :t)
SubObjectPropertyOf(ObjectPropertyChain(:r :s) :r) ClassAssertion(:1 :i) ObjectPropertyAssertion(:r :i :j)"""


def ontology(axioms):
    return syntax.read_bytes(f"{HEAD}{axioms})".encode(), "x.ofn").ontology


def graph(axioms):
    return json.loads(syntax.write(ontology(axioms), Format.OBO_GRAPHS).decode().replace(f"{OBO}X_", ""))["graphs"][0]


def read(**graph):
    return syntax.read_bytes(json.dumps({"graphs": [graph]}).encode(), "x.json")


def same(one, other):
    return set(map(owl.identity, one.axioms)) == set(map(owl.identity, other.axioms))


def test_what_the_format_holds_has_its_documented_shape():
    written = graph(HELD)
    assert (written["id"], written["meta"]["version"]) == (f"{OBO}x.owl", f"{OBO}x/1/x.owl")
    hand, old, _, relation = written["nodes"]
    assert (hand["id"], hand["lbl"], hand["type"]) == ("1", "hand", "CLASS")
    assert hand["meta"]["definition"] == {"val": "An end.", "xrefs": ["PMID:1"]}
    assert hand["meta"]["synonyms"] == [
        {"synonymType": "lay", "pred": "hasBroadSynonym", "val": "paw", "meta": {"comments": ["rare"]}}
    ]
    assert (hand["meta"]["subsets"], hand["meta"]["xrefs"]) == (["slim"], [{"val": "FMA:9712"}])
    assert old["meta"]["deprecated"] is True
    assert relation == {"id": "r", "type": "PROPERTY", "propertyType": "OBJECT"}
    edges = {" ".join([edge["sub"], edge["pred"], edge["obj"]]) for edge in written["edges"]}
    assert edges == {"1 is_a 3", "1 r 4", "r subPropertyOf s", "r inverseOf t", "i type 1", "i r j"}
    assert written["logicalDefinitionAxioms"] == [
        {"definedClassId": "1", "genusIds": ["3"], "restrictions": [{"propertyId": "r", "fillerId": "4"}]}
    ]
    assert written["propertyChainAxioms"] == [{"predicateId": "r", "chainPredicateIds": ["r", "s"]}]


def test_it_comes_back_whole():
    held, losses = ontology(HELD), []
    back = syntax.read_bytes(syntax.write(held, Format.OBO_GRAPHS, losses), "x.json")
    assert (back.format, back.notes, losses) == (Format.OBO_GRAPHS, [], [])
    assert same(back.ontology, held)
    assert (back.ontology.version_iri, back.ontology.annotations) == (held.version_iri, held.annotations)


@pytest.mark.parametrize(
    "axioms",
    [
        "EquivalentClasses(:1 ObjectIntersectionOf(:2 :3 ObjectSomeValuesFrom(:r ObjectSomeValuesFrom(:r :4))))",
        "Declaration(Class(:1)) ObjectPropertyAssertion(:r :1 :2)",
        "SubObjectPropertyOf(ObjectPropertyChain(:r ObjectInverseOf(:s) :t) :r)",
        "DisjointClasses(:1 :2)",
    ],
)
def test_what_would_be_misread_is_left_out_and_counted(axioms):
    losses = []
    back = syntax.read_bytes(syntax.write(ontology(axioms), Format.OBO_GRAPHS, losses), "x.json").ontology
    assert not [axiom for axiom in back.axioms if isinstance(axiom, owl.LogicalAxiom)]
    assert losses == ["Axioms that OBO Graphs has no form for, such as disjointness, are left out (1)."]


def test_files_of_other_programs():
    document = read(
        nodes=[{"id": "X:r", "type": "PROPERTY", "meta": None}, {"id": "X:n", "type": "PROPERTY"}],
        edges=[
            {"sub": "X:1", "pred": "rdfs:subClassOf", "obj": "X:2"},
            {"sub": "X:1", "pred": "X:r", "obj": "X:2", "meta": {"basicPropertyValues": [{"pred": "X:n", "val": "a"}]}},
        ],
        logicalDefinitionAxioms=[{"definedClassId": "X:3", "genusIds": ["X:1"], "restrictions": [None]}],
        edgse=[],
    )
    expected = """Declaration(ObjectProperty(:r)) Declaration(AnnotationProperty(:n)) SubClassOf(:1 :2)
        SubClassOf(Annotation(:n "a") :1 ObjectSomeValuesFrom(:r :2)) SubClassOf(:3 :1)"""
    assert same(document.ontology, ontology(expected))
    assert ["'edgse'" in document.notes[0], "lacks a part" in document.notes[1]] == [True, True]


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ('{"@context": {"graphs": "urn:p"}, "graphs": [{"@id": "urn:a"}]}', Format.JSON_LD),
        ('{"@id": "urn:a", "urn:p": {"graphs": []}}', Format.JSON_LD),
        ('{"@context": {"Y": "urn:y:"}, "graphs": [{"nodes": [{"id": "Y:a", "type": "CLASS"}]}]}', Format.OBO_GRAPHS),
    ],
)
def test_json_ld_stays_json_ld(text, format):
    document = syntax.read_bytes(text.encode(), "x.json")
    assert document.format is format
    assert format is Format.JSON_LD or document.declared() == [owl.Class("urn:y:a")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"graphs": [\n{"nodes": [,]}]}', "x.json, line 2: JSON is malformed"),
        ('{"graphs": [{"edges": [{"sub": "X:1", "pred": "is_a"}]}]}', r"`obj` - at `\$.graphs\[0\].edges\[0\]`"),
        ('{"graphs": [{"meta": {"basicPropertyValues": [{"val": "a"}]}}]}', "'a' has no `pred`"),
        ('{"graphs": [{"meta":' + '{"definition":{"meta":' * 200 + "{}" + "}}" * 200 + "}]}", "nested"),
    ],
    ids=["syntax", "missing", "no property", "deep"],
)
def test_a_faulty_file_names_the_place(text, message):
    with pytest.raises(InputError, match=message):
        syntax.read_bytes(text.encode(), "x.json")


def test_convert_writes_it_only_when_asked(tmp_path):
    (source := tmp_path / "x.ofn").write_text(f"{HEAD}{HELD})")
    for options, format in (([], Format.JSON_LD), (["--format", "obographs"], Format.OBO_GRAPHS)):
        assert main(["convert", str(source), str(tmp_path / "x.json"), *options]) == 0
        assert syntax.read(tmp_path / "x.json").format is format
