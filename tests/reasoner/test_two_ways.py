"""One random ontology, said in two ways, gives the same answers."""

import pytest

from reasoner import owl
from reasoner.clauses.program import Program
from reasoner.distributed import Party
from reasoner.ranking import weakening
from reasoner.rules.materialisation import Materialisation
from reasoner.tableau.rules import RuleRound
from tests.generators import pairs
from tests.generators.two_ways import can_fail, check


def test_cardinalities_as_constraints():
    check(pairs.cardinalities_as_constraints, 100)


def test_inclusions_as_rules():
    check(pairs.inclusions_as_rules, 100)


def test_with_an_idle_ranking():
    check(pairs.with_an_idle_ranking, 100)


def test_sealed():
    check(pairs.sealed, 60)


def test_by_materialisation():
    check(pairs.by_materialisation, 100)


def _without_what_owners_use(check):
    return lambda *arguments: (check(*arguments)[0], [])


@pytest.mark.parametrize(
    ("pair", "owner", "name", "broken"),
    [
        (pairs.cardinalities_as_constraints, Program, "constrained_letters", lambda _: lambda program: 0),
        (pairs.inclusions_as_rules, RuleRound, "_reached", lambda f: lambda self, node, role: f(self, node, role & ~1)),
        (pairs.with_an_idle_ranking, weakening, "applications", lambda _: lambda axiom: [owl.THING]),
        (pairs.sealed, Party, "check", _without_what_owners_use),
        (pairs.by_materialisation, Materialisation, "gaps_for", lambda _: lambda facts, pattern: []),
    ],
)
def test_a_fault_is_noticed(pair, owner, name, broken, monkeypatch):
    monkeypatch.setattr(owner, name, broken(getattr(owner, name)))
    assert can_fail(pair, 200)
