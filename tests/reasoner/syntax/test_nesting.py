"""All readers agree on the deepest expression, so that whatever one takes can be stored, edited and written."""

import pytest

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.syntax import Format, functional, manchester
from reasoner.syntax.names import OntologyNames
from tests.support.layouts import ONTOLOGY_FORMATS

A, R, D = owl.Class("urn:x#A"), owl.ObjectProperty("urn:x#r"), owl.DataProperty("urn:x#d")
NOTE = owl.AnnotationProperty("urn:x#note")
FORMATS = [form for form in ONTOLOGY_FORMATS if form not in (Format.OBO, Format.OBO_GRAPHS)]


def nested(wrap, innermost, depth):
    for _ in range(depth):
        innermost = wrap(innermost)
    return innermost


SHAPES = {
    "some": lambda depth: nested(lambda inner: owl.ObjectSomeValuesFrom(R, inner), A, depth),
    "and": lambda depth: nested(lambda inner: owl.ObjectIntersectionOf((A, inner)), owl.THING, depth),
    "data": lambda depth: owl.DataSomeValuesFrom(D, nested(owl.DataComplementOf, owl.ANY_LITERAL, depth - 1)),
}


def ontology_with(shape, depth):
    return owl.Ontology(axioms=[*map(owl.Declaration, (A, R, D)), owl.SubClassOf(A, SHAPES[shape](depth))])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("form", FORMATS)
def test_files(form, shape):
    deepest = ontology_with(shape, owl.MAX_NESTING)
    assert deepest.axioms[-1] in syntax.read_bytes(syntax.write(deepest, form), "f").ontology.axioms
    with pytest.raises(InputError, match=str(owl.MAX_NESTING)):
        syntax.read_bytes(syntax.write(ontology_with(shape, owl.MAX_NESTING + 1), form), "f")


@pytest.mark.parametrize("shape", SHAPES)
def test_pages(shape):
    page = ontology_with(shape, owl.MAX_NESTING)
    names = OntologyNames(page)
    assert functional.read_axiom(functional.write_axiom(page.axioms[-1])) == page.axioms[-1]
    assert manchester.read_script(manchester.write_script(A.iri, page, names), A.iri, names, page).content == page
    too_deep = manchester.render_text(ontology_with(shape, owl.MAX_NESTING + 1).axioms[-1], names)
    with pytest.raises(InputError, match="nested more than"):
        manchester.read_statement(too_deep, names)


@pytest.mark.parametrize(
    ("start", "step"),
    [
        *(("A SubClassOf ", step) for step in ("(", "not ", "r some ", "r min 1 (", "A or (", "Annotations: ")),
        ("A SubClassOf A ", 'with (note "" '),
        ("SubClassOf(A ", "ObjectComplementOf("),
        ("SubClassOf(", "Annotation("),
    ],
)
def test_endless_nesting_is_refused(start, step):
    names = OntologyNames(owl.Ontology(axioms=list(map(owl.Declaration, (A, R, NOTE)))))
    with pytest.raises(InputError, match="nested more than"):
        manchester.read_statement(start + step * 20_000, names)
