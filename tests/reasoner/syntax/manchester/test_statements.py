import pytest

from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax.manchester import Piece, outline, read_class_expression, read_name, read_statement, render
from reasoner.syntax.names import OntologyNames
from tests.generators.named_terms import NAMES, NAMESPACE, ZOO, axioms

STATEMENTS = {
    "Dog SubClassOf eats some Animal": "SubClassOf(:Dog ObjectSomeValuesFrom(:eats :Animal))",
    "Dog SubClassOf: carnivore": "SubClassOf(:Dog :C1)",
    "Dog subClassOf Fleischfresser": "SubClassOf(:Dog :C1)",
    "Class: Dog SubClassOf: Thing": "SubClassOf(:Dog owl:Thing)",
    ":Dog SubClassOf CL:0000100": "SubClassOf(:Dog obo:CL_0000100)",
    "<urn:new> SubClassOf 'some'": "SubClassOf(<urn:new> :C4)",
    "'Crohn's disease' DisjointWith 'Crohn\\'s disease'": "DisjointClasses(:C3 :C3)",
    "Range SubClassOf eats only Range": "SubClassOf(:Range ObjectAllValuesFrom(:eats :Range))",
    "Dog SubClassOf eats min 1 Range": "SubClassOf(:Dog ObjectMinCardinality(1 :eats :Range))",
    "eats min 2 SubClassOf Dog": "SubClassOf(ObjectMinCardinality(2 :eats) :Dog)",
    "not Dog and Animal or Range EquivalentTo {billy}": (
        "EquivalentClasses(ObjectUnionOf(ObjectIntersectionOf(ObjectComplementOf(:Dog) :Animal) :Range)"
        " ObjectOneOf(:billy))"
    ),
    "Dog SubClassOf Animal that inverse eats some not Dog": (
        "SubClassOf(:Dog ObjectIntersectionOf(:Animal"
        " ObjectSomeValuesFrom(ObjectInverseOf(:eats) ObjectComplementOf(:Dog))))"
    ),
    "Dog SubClassOf age some integer[>=1, <20]": (
        "SubClassOf(:Dog DataSomeValuesFrom(:age"
        ' DatatypeRestriction(xsd:integer xsd:minInclusive "1"^^xsd:integer xsd:maxExclusive "20"^^xsd:integer)))'
    ),
    "weight Range xsd:double[> 0.5]": (
        'DataPropertyRange(:weight DatatypeRestriction(xsd:double xsd:minExclusive "0.5"^^xsd:double))'
    ),
    "Dog SubClassOf <urn:p> some xsd:int": "SubClassOf(:Dog DataSomeValuesFrom(<urn:p> xsd:int))",
    "billy Type Dog": "ClassAssertion(:Dog :billy)",
    "billy Types: not Dog": "ClassAssertion(ObjectComplementOf(:Dog) :billy)",
    "billy knows betty": "ObjectPropertyAssertion(:knows :billy :betty)",
    "billy Facts: age 7": 'DataPropertyAssertion(:age :billy "7"^^xsd:integer)',
    "billy weight 1.5f": 'DataPropertyAssertion(:weight :billy "1.5"^^xsd:float)',
    "not (billy knows betty)": "NegativeObjectPropertyAssertion(:knows :billy :betty)",
    "billy not knows betty": "NegativeObjectPropertyAssertion(:knows :billy :betty)",
    "billy SameAs betty": "SameIndividual(:billy :betty)",
    'Dog label "Hund"@DE': 'AnnotationAssertion(rdfs:label :Dog "Hund"@de)',
    "eats o 'part of' SubPropertyOf eats": "SubObjectPropertyOf(ObjectPropertyChain(:eats :P1) :eats)",
    "age EquivalentTo weight": "EquivalentDataProperties(:age :weight)",
    "Transitive: 'part of'": "TransitiveObjectProperty(:P1)",
    "Functional age": "FunctionalDataProperty(:age)",
    "DisjointClasses: Dog, Range, carnivore": "DisjointClasses(:Dog :Range :C1)",
    "SubClassOf(:Dog ObjectSomeValuesFrom('part of' carnivore))": "SubClassOf(:Dog ObjectSomeValuesFrom(:P1 :C1))",
    'DataPropertyAssertion(:age :billy "07"^^xsd:int)': 'DataPropertyAssertion(:age :billy "07"^^xsd:int)',
    "age(?x, ?n) ^ greaterThan(?n, 9) -> Dog(?x)": (
        "DLSafeRule(Body(DataPropertyAtom(:age Variable(<urn:swrl:var#x>) Variable(<urn:swrl:var#n>))"
        ' BuiltInAtom(<http://www.w3.org/2003/11/swrlb#greaterThan> Variable(<urn:swrl:var#n>) "9"^^xsd:integer))'
        " Head(ClassAtom(:Dog Variable(<urn:swrl:var#x>))))"
    ),
}
MISTAKES = {
    "Dog SubClassOf Carnivor": "column 16: no term is called 'Carnivor'. Did you mean 'carnivore'?",
    "SubClassOf(:Dogg :Animal)": "column 12: no term is called ':Dogg'. Did you mean 'Dog'?",
    "Dog SubClassOf cell": "column 16: 2 terms are called 'cell'. Write :C2 or CL:0000000",
    "Dog SubClassOf motor neuron": "column 16: a name of several words needs single quotes: 'motor neuron'",
    "motor neuron SubClassOf Dog": "column 1: a name of several words needs single quotes: 'motor neuron'",
    "Dog SubClassOf part of some Dog": "column 16: a name of several words needs single quotes: 'part of'",
    "Dog SubClassOf eats": "column 16: 'eats' is an object property, but a class is needed here",
    "Dog SubClassOf age some Dog": "column 25: 'Dog' is a class, but a datatype is needed here",
    "Dog SubClasOf Animal": "column 5: 'SubClasOf' isn't a keyword. Did you mean 'SubClassOf'?",
    "SubclassOf(:Dog :Animal)": "column 1: 'SubclassOf' isn't a kind of axiom. Did you mean 'SubClassOf'?",
    "Dog SubClassOf (Animal": "column 23: expected ')', but the text ends here",
    "Dog SubClassOf 'motor neuron": "column 16: this single quote isn't closed on its line",
    "Dog SubClassOf rdsf:Thing": "column 16: no term is called 'rdsf:Thing', and 'rdsf:' isn't a known prefix",
    "Dog SubClassOf Animal Dog": "column 23: expected nothing more, but found 'Dog'",
    "Dog": "column 4: expected a keyword such as SubClassOf, EquivalentTo or DisjointWith, but the text ends here",
    "": "column 1: expected a class, but the text ends here",
}


@pytest.mark.parametrize("text", STATEMENTS)
def test_a_statement_means_its_axiom(text):
    assert [read_statement(text, NAMES)] == axioms(STATEMENTS[text])


@pytest.mark.parametrize("text", MISTAKES)
def test_a_mistake_is_named_with_its_place(text):
    with pytest.raises(InputError) as caught:
        read_statement(text, NAMES)
    assert str(caught.value) == "Line 1, " + MISTAKES[text]


@pytest.mark.parametrize(
    "text",
    ["motor neuron", " 'motor neuron' ", "CL:0000100", "CL_0000100", "http://purl.obolibrary.org/obo/CL_0000100"],
)
def test_a_name_alone_needs_no_quotes(text):
    iri = "http://purl.obolibrary.org/obo/CL_0000100"
    assert read_name(text, NAMES) == iri
    assert read_class_expression(text, NAMES) == owl.Class(iri)


def test_a_forbidden_term_is_refused_as_one_that_does_not_exist():
    class Guarded(OntologyNames):
        def forbidden(self, iris):
            return [iri for iri in iris if iri.startswith("urn:closed:")]

    with pytest.raises(InputError, match=r"column 16: no term is called '<urn:closed:x>'$"):
        read_statement("Dog SubClassOf <urn:closed:x>", Guarded(ZOO))


def test_each_name_is_a_piece_with_its_iri():
    (axiom,) = axioms("SubClassOf(:C3 ObjectSomeValuesFrom(:P1 :C2))")
    assert [piece for piece in render(axiom, NAMES) if piece.role] == [
        Piece("'Crohn's disease'", NAMESPACE + "C3", "name"),
        Piece("SubClassOf", None, "keyword"),
        Piece("'part of'", NAMESPACE + "P1", "name"),
        Piece("some", None, "keyword"),
        Piece("cell", NAMESPACE + "C2", "name"),
    ]


def test_an_outline_puts_each_axiom_in_its_section():
    page = axioms("SubClassOf(ObjectHasSelf(:eats) :Dog) DisjointClasses(:C1 :Dog) Declaration(Class(:Dog))")
    entries = outline(NAMESPACE + "Dog", page, NAMES)
    assert [(entry.section, "".join(piece.text for piece in entry.pieces)) for entry in entries] == [
        ("DisjointWith", "carnivore"),
        ("", "eats Self SubClassOf Dog"),
    ]
