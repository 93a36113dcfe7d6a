import pytest
from msgspec.structs import replace

from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax import functional, owlxml
from tests.generators.random_ontologies import canonical, random_ontology
from tests.support.damage import mutations

UNUSUAL = functional.read(
    """Prefix(:=<http://e.org/o#>) Ontology(<http://e.org/o> <http://e.org/o/1> Import(<http://e.org/a?b&c>)
    Annotation(Annotation(:p _:b) rdfs:comment " <a> & \\"b\\"\r\n\t"@en-gb)
    Declaration(Annotation(:p "") Class(:A))
    AnnotationAssertion(Annotation(:p "1"^^xsd:integer) :p _:b :A)
    SubAnnotationPropertyOf(:p rdfs:label) AnnotationPropertyDomain(:p :A) AnnotationPropertyRange(:p xsd:string)
    HasKey(:A (:r ObjectInverseOf(:s)) (:d)) DisjointUnion(:A :B :C)
    DatatypeDefinition(:T DatatypeRestriction(xsd:integer xsd:minInclusive "1"^^xsd:integer))
    SubClassOf(ObjectMinCardinality(1 :r) DataExactCardinality(2 :d :T))
    DLSafeRule(Annotation(:p "rule") Body(ClassAtom(:A Variable(:x)) DataPropertyAtom(:d Variable(:x) Variable(:v))
      BuiltInAtom(<http://www.w3.org/2003/11/swrlb#lessThan> Variable(:v) "3") DataRangeAtom(:T Variable(:v))
      DifferentIndividualsAtom(Variable(:x) :a)) Head(ObjectPropertyAtom(:r Variable(:x) :a) SameIndividualAtom(:a :b)))
    DLSafeRule(Body() Head(ClassAtom(:A :a))))""",
    notes=[],
)


def read(body, attributes='xml:base="http://e.org/o"', prolog="", **options):
    text = f'{prolog}<Ontology xmlns="http://www.w3.org/2002/07/owl#" {attributes}>\n{body}</Ontology>'
    return owlxml.read(text, notes=[], **options)


def test_unusual_things_come_back_exactly():
    again = owlxml.read(owlxml.write(UNUSUAL), notes=[])
    assert set(again.axioms) == set(UNUSUAL.axioms)
    assert replace(again, axioms=[], prefixes={}) == replace(UNUSUAL, axioms=[], prefixes={})
    assert again.prefixes[""] == "http://e.org/o#"
    assert owlxml.losses(UNUSUAL) == []


@pytest.mark.parametrize("seed", range(40))
def test_random_ontologies_come_back_exactly_whatever_their_order(seed):
    ontology = random_ontology(seed)
    text = owlxml.write(ontology)
    assert canonical(owlxml.read(text, notes=[])) == canonical(ontology)
    assert owlxml.write(replace(ontology, axioms=ontology.axioms[::-1])) == text


@pytest.mark.parametrize("seed", range(100))
def test_what_doesnt_come_back_is_named_as_a_loss(seed):
    ontology = replace(random_ontology(seed, size=3, wild=True), triples=[])
    assert canonical(owlxml.read(owlxml.write(ontology), notes=[])) == canonical(ontology) or owlxml.losses(ontology)


@pytest.mark.parametrize(
    ("name", "iri"),
    [
        ('IRI="#A"', "http://e.org/o#A"),
        ('IRI="/A"', "http://e.org/o/A"),
        ('IRI="../A"', "http://e.org/A"),
        ('IRI="urn:a b"', "urn:a b"),
        ('IRI="&deep;A"', "http://e.org/x/y#A"),
        ('abbreviatedIRI="x:A"', "http://e.org/x#A"),
        ('abbreviatedIRI=":A"', "http://e.org/o#A"),
        ('abbreviatedIRI="A"', "http://e.org/o#A"),
        ('abbreviatedIRI="owl:Thing"', owl.THING.iri),
    ],
)
def test_names(name, iri):
    prolog = '\n<!DOCTYPE Ontology [<!ENTITY x "http://e.org/x"><!ENTITY deep "&x;/y#">]>'
    prefixes = '<Prefix name="x" IRI="&x;#"/><Prefix name="" IRI="#"/>'
    assert read(f"{prefixes}<Declaration><Class {name}/></Declaration>", prolog=prolog).axioms[0].entity.iri == iri


def test_without_xml_base_names_are_relative_to_the_document():
    ontology = read('<Import>b.owl</Import><Declaration><Class IRI="A"/></Declaration>', "", base="file:///d/a.owx")
    assert (ontology.imports, ontology.axioms[0].entity.iri) == (["file:///d/b.owl"], "file:///d/A")


def test_the_spellings_of_the_2008_draft():
    text = """<o:Ontology xmlns:o="http://www.w3.org/2006/12/owl2-xml#" URI="urn:o"><o:Imports>urn:i</o:Imports>
    <o:SubClassOf><o:OWLClass URI="urn:A"/><o:ObjectExistsSelf><o:ObjectProperty URI="urn:r"/></o:ObjectExistsSelf>
    </o:SubClassOf><o:EntityAnnotation><o:Individual URI="urn:a"/><o:Annotation annotationURI="urn:p">
    <o:Constant datatypeURI="urn:T">1</o:Constant></o:Annotation></o:EntityAnnotation></o:Ontology>"""
    expected = """Ontology(<urn:o> Import(<urn:i>) SubClassOf(<urn:A> ObjectHasSelf(<urn:r>))
    AnnotationAssertion(<urn:p> <urn:a> "1"^^<urn:T>))"""
    assert owlxml.read(text, notes=[]) == functional.read(expected, notes=[])


def test_plain_literals_are_strings():
    annotation = '<Annotation><AnnotationProperty IRI="#p"/><Literal {} datatypeIRI="{}">a@b</Literal></Annotation>'
    plain = owl.vocabulary.RDF_PLAIN_LITERAL
    ontology = read(annotation.format("", plain) + annotation.format('xml:lang="EN"', plain))
    assert [said.value for said in ontology.annotations] == [owl.Literal("a@b"), owl.Literal.tagged("a@b", "en")]


def nested(depth):
    inner = "<ObjectComplementOf>" * depth + '<Class IRI="#A"/>' + "</ObjectComplementOf>" * depth
    return f'<SubClassOf><Class IRI="#A"/>{inner}</SubClassOf>'


def test_nesting_up_to_the_limit_is_read_and_written():
    ontology = read(nested(owl.MAX_NESTING))
    assert owlxml.read(owlxml.write(ontology), notes=[]).axioms == ontology.axioms


@pytest.mark.parametrize(
    ("body", "column", "cause"),
    [
        ('<SubClassOf><Class IRI="#A"/></SubClassOf>', 1, "<SubClassOf> lacks a class expression"),
        ('<SubClassOf><Class IRI="#A"/><Datatype IRI="#A"/></SubClassOf>', 1, "where it has <Datatype>"),
        ('<Declaration><Class IRI="#A"/><Class IRI="#B"/></Declaration>', 1, "no place for <Class>"),
        ("<Declaration><Class/></Declaration>", 14, "lacks the attribute IRI"),
        ('<Declaration><Class abbreviatedIRI="y:A"/></Declaration>', 14, "prefix 'y:'"),
        ('<SubClassOf><ObjectMinCardinality cardinality="-1"/></SubClassOf>', 13, "whole number"),
        ('  <Class IRI="#A"/>', 3, "isn't an axiom"),
        ("<SubClasOf/>", 1, "isn't an element"),
        ("<Declaration></Class>", 16, "closing tag"),
        (nested(owl.MAX_NESTING + 1), 2610, "nested more than"),
    ],
)
def test_errors_name_the_place(body, column, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(body, source="o.owx", prolog="\n")
    assert (caught.value.source, caught.value.line, caught.value.column) == ("o.owx", 3, column)


def test_an_external_entity_is_never_read(tmp_path):
    (tmp_path / "part").write_text("urn:a")
    with pytest.raises(InputError, match="external entity"):
        read("<Import>&e;</Import>", prolog=f'<!DOCTYPE Ontology [<!ENTITY e SYSTEM "{tmp_path / "part"}">]>')


def test_entities_cant_grow_without_bound():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    with pytest.raises(InputError, match="limit"):
        read("<Import>&e9;</Import>", prolog=f'<!DOCTYPE Ontology [<!ENTITY e0 "abc">{entities}]>')


def test_what_xml_cant_hold_is_named():
    said = owl.Annotation(owl.AnnotationProperty("urn:p"), owl.Literal("a\x01"))
    ontology = owl.Ontology(annotations=[said], triples=[owl.Triple(*map(owl.IRI, ("urn:a", "urn:b", "urn:c")))])
    assert [loss.split()[0] for loss in owlxml.losses(ontology)] == ["Triples", "Texts"]
    assert owlxml.read(owlxml.write(ontology), notes=[]).annotations[0].value == owl.Literal("a\ufffd")


def test_a_damaged_file_is_read_or_refused():
    pieces = [
        '<Class IRI="#A"/>',
        "<Literal/>",
        "<Body/>",
        "<Import/>",
        '<Prefix IRI=""/>',
        "<Annotation/>",
        "&",
        "\ud800",
    ]
    outcomes = set()
    for text in mutations(owlxml.write(UNUSUAL), pieces, 1000):
        try:
            outcomes.add(bool(owlxml.write(owlxml.read(text, notes=[]))) and "read")
        except InputError as error:
            outcomes.add(error.line > 0 and "refused")
    assert outcomes == {"read", "refused"}
