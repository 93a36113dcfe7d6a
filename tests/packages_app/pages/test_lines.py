import pytest

from packages_app.content.home_pages import place
from packages_app.content.lines import Identifier, Imports, Prefix, read_text, write_text
from packages_app.models import key_of
from reasoner import owl, syntax
from tests.support.wiki import document, iri


def test_keys_never_change():
    assert key_of("https://example.org/zoo#Dog") == -5085530795993332788


def test_the_text_of_a_page_holds_any_line_in_any_order():
    odd = "urn:x:<a b>\n\\"
    lines = [
        Identifier(odd, ""),
        Imports(odd),
        Prefix("", odd),
        owl.Annotation(owl.AnnotationProperty(odd), owl.Literal("two\nlines\u2028")),
        owl.Triple(owl.AnonymousIndividual("b"), owl.IRI("urn:x:p"), owl.Literal("a\nb")),
        owl.Declaration(owl.Class(odd)),
    ]
    assert write_text(lines) == write_text(lines[::-1])
    assert set(read_text(write_text(lines))) == set(lines)


@pytest.mark.parametrize(
    ("axiom", "home"),
    [
        ("SubClassOf(:B :A)", "B"),
        ("SubClassOf(ObjectSomeValuesFrom(:r :B) :A)", "B"),
        ("SubClassOf(ObjectHasSelf(:r) owl:Nothing)", "r"),
        ("EquivalentClasses(ObjectComplementOf(:A) :B)", "B"),
        ("DisjointClasses(:C :A :B)", "C"),
        ("SubObjectPropertyOf(ObjectPropertyChain(:r :s) :t)", "t"),
        ("ObjectPropertyDomain(:r :A)", "r"),
        ("HasKey(:A (:r) ())", "A"),
        ("ClassAssertion(:A :a)", "a"),
        ("ObjectPropertyAssertion(:r :b :a)", "b"),
        ("ObjectPropertyAssertion(:r :b _:x) ClassAssertion(:A _:y) ObjectPropertyAssertion(:r _:x _:y)", "b"),
        ("DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:B Variable(:x))))", "B"),
        ("ClassAssertion(:A _:x)", None),
    ],
)
def test_each_axiom_has_one_home_page(axiom, home):
    axioms = syntax.read_bytes(document("p", axiom), "p.ofn").ontology.axioms
    assert list(place(axioms)) == [iri(f"p:{home}") if home else ""]
