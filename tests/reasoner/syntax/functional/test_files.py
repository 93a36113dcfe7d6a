import pytest

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import XSD
from reasoner.syntax import functional

A, B = owl.Class("urn:x#A"), owl.Class("urn:x#B")


def read(body):
    return functional.read(f"Prefix(:=<urn:x#>)\nOntology(\n{body}\n)", source="f.ofn", notes=[])


def test_the_header_comments_and_loose_spacing():
    ontology = read(
        """<urn:o> <urn:o/1> Import(<urn:other>) # a comment with " and <
        Annotation(rdfs:comment "no # comment" @EN)
        SubClassOf ( :A DataHasValue(:d "01" ^^ xsd:int) )"""
    )
    assert (ontology.iri, ontology.version_iri, ontology.imports) == ("urn:o", "urn:o/1", ["urn:other"])
    assert ontology.prefixes == {"": "urn:x#"}
    assert [note.value for note in ontology.annotations] == [owl.Literal.tagged("no # comment", "en")]
    assert ontology.axioms == [
        owl.SubClassOf(A, owl.DataHasValue(owl.DataProperty("urn:x#d"), owl.Literal("01", XSD + "int")))
    ]


def test_only_quotes_and_backslashes_are_escaped_in_a_file():
    (axiom,) = read('AnnotationAssertion(rdfs:label :A "a\\"b\\\\c\\n\nd")').axioms
    assert axiom.value.lexical == 'a"b\\c\\n\nd'
    assert '"a\\"b\\\\c\\\\n\nd"' in functional.write(owl.Ontology(axioms=[axiom]))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("SubClassOf(:A)", "line 3, column 14: expected a class expression, but found ')'"),
        ("SubClassOf(:A :B :C)", "line 3, column 18: expected ')' to close SubClassOf"),
        ("SubclassOf(:A :B)", "line 3, column 1: expected an axiom, but found 'SubclassOf'. Did you mean 'SubClassOf'"),
        ("SubClassOf(:A x:B)", "line 3, column 15: the prefix 'x:' isn't declared"),
        ('SubClassOf(:A "B)', "line 3, column 15: this double quote is never closed"),
        ("SubClassOf(:A <B)", "line 3, column 15: this IRI has no closing '>'"),
        ("SubClassOf(:A ObjectMinCardinality(-1 :r))", "line 3, column 36: expected a whole number"),
        ("SubClassOf(:A :B", "line 4, column 2: expected ')' to close Ontology, but the text ends here"),
    ],
)
def test_an_error_names_its_place_and_cause(body, message):
    with pytest.raises(InputError) as caught:
        read(body)
    assert f"f.ofn, {message}" in str(caught.value)


def test_short_lists_are_written_as_the_standard_wants_them():
    ontology = owl.Ontology(
        prefixes={"": "urn:x#"},
        axioms=[owl.SubClassOf(owl.ObjectIntersectionOf((A,)), owl.ObjectUnionOf(())), owl.DisjointClasses(())],
    )
    assert "\nSubClassOf(ObjectIntersectionOf(:A :A) owl:Nothing)\n)" in functional.write(ontology)
    assert functional.losses(ontology) == ["Empty lists of operands are put in other words or left out (2)."]
