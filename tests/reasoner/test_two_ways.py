"""One random ontology, said in two ways, gives the same answers."""

from tests.support import pairs
from tests.support.two_ways import check


def test_cardinalities_as_constraints():
    check(pairs.cardinalities_as_constraints, 100)


def test_inclusions_as_rules():
    check(pairs.inclusions_as_rules, 100)


def test_with_an_idle_ranking():
    check(pairs.with_an_idle_ranking, 100)


def test_sealed():
    check(pairs.sealed, 60)
