import pytest

from reasoner import Reasoner, owl, syntax
from tests.support.wiki import document, iri


@pytest.mark.parametrize(
    ("value", "is_empty", "is_complete"),
    [
        (':month "--01"', False, False),
        (':month "--01"^^xsd:gMonth', False, True),
        (':month "January"', True, True),
        (':code "--01"', False, True),
    ],
)
def test_a_month_in_plain_text_leaves_its_range_in_doubt(value, is_empty, is_complete):
    text = f"SubClassOf(:Date DataAllValuesFrom(:month xsd:gMonth)) SubClassOf(:A :Date) SubClassOf(:A DataHasValue({value}))"  # noqa: E501
    found = Reasoner.from_closure(syntax.load_bytes({"t.ofn": document("t", text)})).classify()
    assert (owl.Class(iri("t:A")) in found.unsatisfiable, found.complete) == (is_empty, is_complete)
    assert all(gap.axiom.sub == owl.Class(iri("t:Date")) for gap in found.gaps)
