import pytest

from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax import manchester
from tests.generators.named_terms import NAMESPACE, axioms


def logic(ontology):
    return [axiom for axiom in ontology.axioms if not isinstance(axiom, owl.Declaration)]


def read(body, **options):
    return manchester.read(f"Prefix: : <{NAMESPACE}>\nOntology: <urn:o>\n{body}", source="f.omn", notes=[], **options)


def test_a_file_as_the_owl_api_lays_it_out():
    ontology = read("""<urn:o/1>
        Import: <urn:other>
        Annotations: rdfs:comment "two
lines"
        Class: Dog
            Annotations:
                    Annotations: rdfs:comment 1.5f
                rdfs:label "dog"@en
            SubClassOf: age max 1, eats max 1
            DisjointWith: Cat
        Class: Cat
            DisjointWith: Dog
        DataProperty: age
        ObjectProperty: eats
        ObjectProperty:  inverse (eats)
            Characteristics: Functional
        ObjectProperty: owl:sameAs
        Rule:
            Dog(?<urn:v#x>),  SameAs (?<urn:v#x>, billy) -> Cat(billy)
    """)
    assert (ontology.iri, ontology.version_iri, ontology.imports) == ("urn:o", "urn:o/1", ["urn:other"])
    assert ontology.annotations[0].value == owl.Literal("two\nlines")
    assert ontology.axioms == axioms("""
        Declaration(Class(:Dog))
        AnnotationAssertion(Annotation(rdfs:comment "1.5"^^xsd:float) rdfs:label :Dog "dog"@en)
        SubClassOf(:Dog DataMaxCardinality(1 :age)) SubClassOf(:Dog ObjectMaxCardinality(1 :eats))
        DisjointClasses(:Dog :Cat) Declaration(Class(:Cat))
        Declaration(DataProperty(:age)) Declaration(ObjectProperty(:eats))
        FunctionalObjectProperty(ObjectInverseOf(:eats))
        DLSafeRule(Body(ClassAtom(:Dog Variable(<urn:v#x>)) SameIndividualAtom(Variable(<urn:v#x>) :billy))
                   Head(ClassAtom(:Cat :billy)))
    """)


def test_an_import_may_declare_a_property():
    ontology = read("Class: Dog SubClassOf: age min 1", declared=[owl.DataProperty(NAMESPACE + "age")])
    assert logic(ontology) == axioms("SubClassOf(:Dog DataMinCardinality(1 :age))")


def test_an_error_names_the_file_and_the_place():
    with pytest.raises(InputError, match=r"f\.omn, line 4, column 15: the prefix 'x:' isn't declared"):
        read("Class: Dog\n  SubClassOf: x:Animal")


@pytest.mark.parametrize(
    ("given", "written"),
    [
        (
            "SubClassOf(ObjectHasSelf(:r) ObjectHasSelf(:s))",
            "EquivalentClasses(ObjectHasSelf(:r) ObjectIntersectionOf(ObjectHasSelf(:r) ObjectHasSelf(:s)))",
        ),
        ("ObjectPropertyDomain(ObjectInverseOf(:r) :A)", "ObjectPropertyRange(:r :A)"),
        ("FunctionalObjectProperty(ObjectInverseOf(:r))", "InverseFunctionalObjectProperty(:r)"),
        ("SubObjectPropertyOf(ObjectInverseOf(:r) :s)", "SubObjectPropertyOf(:r ObjectInverseOf(:s))"),
        (
            "SubObjectPropertyOf(ObjectPropertyChain(:r ObjectInverseOf(:s)) ObjectInverseOf(:t))",
            "SubObjectPropertyOf(ObjectPropertyChain(:s ObjectInverseOf(:r)) :t)",
        ),
    ],
)
def test_an_axiom_without_a_named_subject_keeps_its_meaning(given, written):
    ontology = owl.Ontology(axioms=axioms(given))
    assert logic(manchester.read(manchester.write(ontology), notes=[])) == axioms(written)
    assert "Axioms without a named subject are put in other words that mean the same (1)." in manchester.losses(
        ontology
    )


ANNOTATED = """Class: Dog
    Annotations: rdfs:comment "a", rdfs:comment "b"^^xsd:string, rdfs:comment "c"^^xsd:string, rdfs:comment <urn:d>,
        Annotations: rdfs:comment "e", rdfs:comment "f"@en rdfs:comment "g",
        Annotations: rdfs:comment "h" rdfs:label "dog", rdfs:comment 1,
        Annotations: rdfs:label "i" rdfs:comment "j", rdfs:comment "k" with (rdfs:comment "l"),
        <urn:wikint:vocab#values> "1..3", rdfs:comment "m"
    SubClassOf: Annotations: rdfs:comment "n" Animal, Pet"""


def test_logical_only_drops_remarks_on_terms_and_nothing_else():
    whole = read(ANNOTATED).axioms
    remarks = [a for a in whole if isinstance(a, owl.AnnotationAssertion) and a.property.iri.endswith("#comment")]
    assert (len(whole), len(remarks)) == (14, 9)
    assert read(ANNOTATED, logical_only=True).axioms == [axiom for axiom in whole if axiom not in remarks]


@pytest.mark.parametrize(
    "fault",
    ['no:such "x"', 'rdfs:comment "x"^^no:such', "rdfs:comment no:such", 'rdfs:comment "x" "y"', 'rdfs:comment "x'],
)
def test_logical_only_refuses_a_faulty_remark_in_the_same_words(fault):
    errors = set()
    for logical_only in (False, True):
        with pytest.raises(InputError) as refusal:
            read(f'Class: Dog Annotations: rdfs:comment "a", {fault}, rdfs:comment 1', logical_only=logical_only)
        errors.add(str(refusal.value))
    assert len(errors) == 1
