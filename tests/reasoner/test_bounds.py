from itertools import pairwise

import pytest

from reasoner import GapKind, Limits, Reasoner, owl
from tests.generators.puzzles import of_one, parse, pigeons

HARD = pigeons(16, 15)
A, B = owl.Class("urn:t:A"), owl.Class("urn:t:B")
SERVICES = {
    "consistent": (),
    "satisfiable": (A,),
    "entails": (owl.SubClassOf(A, B),),
    "ask": (owl.SubClassOf(A, B),),
    "classify": (),
    "classify_properties": (),
    "realise": (),
    "query": (A,),
    "explain": (owl.SubClassOf(A, B),),
    "explain_inconsistency": (),
    "causes": (),
}


def test_a_chain_of_fifty_thousand_subclasses():
    chain = [owl.Class(f"urn:t:C{number}") for number in range(50_001)]
    reasoner = Reasoner(owl.SubClassOf(*pair) for pair in pairwise(chain))
    limits = Limits(megabytes=1000)
    hierarchy = reasoner.classify(limits=limits)
    assert hierarchy.complete
    assert hierarchy.ancestors[chain[0]] == set(chain[1:])
    assert hierarchy.parents(chain[0]) == {chain[1]}
    assert reasoner.entails(owl.SubClassOf(chain[0], chain[-1]), limits=limits).holds


@pytest.mark.parametrize(
    ("expressions", "consistent"),
    [
        (["ObjectMinCardinality(1000000 :r :A)"], True),
        (["ObjectMaxCardinality(1000000 :r)", "ObjectMinCardinality(2 :r)"], True),
        (["ObjectMinCardinality(1000000 :r)", "ObjectMaxCardinality(999999 :r)"], False),
        (["DataMinCardinality(1000000 :d xsd:byte)"], False),
        (["DataMinCardinality(1000000 :d xsd:integer)"], True),
    ],
)
def test_a_cardinality_of_a_million_is_answered(expressions, consistent):
    assert Reasoner(of_one(*expressions)).consistent(limits=Limits(megabytes=200)).holds is consistent


def test_a_million_things_to_tell_apart_are_refused():
    decision = Reasoner(
        of_one("ObjectExactCardinality(1000000 :r)", "ObjectMaxCardinality(1000000 :r :A)")
    ).consistent()
    assert decision.holds is None
    assert "more than 5,000 things" in decision.gaps[0].reason


@pytest.mark.parametrize("service", SERVICES)
@pytest.mark.parametrize(
    ("limits", "kind"),
    [(Limits(seconds=0.05), GapKind.OUT_OF_TIME), (Limits(cancelled=lambda: True), GapKind.CANCELLED)],
)
def test_every_service_can_be_stopped(service, limits, kind):
    result = getattr(Reasoner(HARD), service)(*SERVICES[service], limits=limits)
    assert result.stopped
    assert [gap.kind for gap in result.gaps] == [kind]
    assert getattr(result, "holds", None) is None


def test_a_reasoner_that_was_stopped_can_be_asked_again():
    reasoner = Reasoner(parse("SubClassOf(:A ObjectUnionOf(:C :D)) SubClassOf(:C :B) SubClassOf(:D :B)"))
    assert reasoner.classify(limits=Limits(cancelled=lambda: True)).stopped
    hierarchy = reasoner.classify()
    assert hierarchy.complete
    assert hierarchy.ancestors[A] == {B}
