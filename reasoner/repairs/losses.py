"""What follows from some axioms about their named classes and individuals, to compare before and after a repair."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.limits import Budget
from reasoner.services.results import raise_if_stopped
from reasoner.services.strict import StrictReasoner

# For each class and individual, classes that it is in.
Placings = Mapping[Any, frozenset[owl.Class]]


class Consequences(NamedTuple):
    """Strict or by default. A class that can have no member is in `empty`, and in no placing."""

    placings: Placings
    empty: frozenset[owl.Class]


def consequences(reasoner: StrictReasoner, budget: Budget) -> Consequences | None:
    """None if the axioms are inconsistent. Raises `Stopped` at a limit."""
    hierarchy = reasoner.classify(limits=budget.left())
    raise_if_stopped(hierarchy)
    if not hierarchy.consistent:
        return None
    realisation = reasoner.realise(limits=budget.left())
    raise_if_stopped(realisation)
    tables: list[Placings] = [hierarchy.ancestors, realisation.types]
    for result in (hierarchy, realisation):
        tables += [result.defaults, result.withheld, result.withheld_defaults]
    return Consequences(joined(tables), frozenset(hierarchy.unsatisfiable))


def joined(tables: Iterable[Placings]) -> Placings:
    placings: dict[Any, frozenset[owl.Class]] = {}
    for table in tables:
        for term, classes in table.items():
            placings[term] = placings[term] | classes if term in placings else classes
    return placings


def without(placings: Placings, others: Placings) -> Placings:
    return {term: left for term, classes in placings.items() if (left := classes.difference(others.get(term, ())))}


def as_statements(placings: Placings) -> list[owl.Axiom]:
    """In the order of their IRIs."""
    return [
        owl.SubClassOf(term, above) if isinstance(term, owl.Class) else owl.ClassAssertion(above, term)
        for term in sorted(placings, key=_iri)
        for above in sorted(placings[term], key=_iri)
    ]


def _iri(term: owl.Entity) -> str:
    return term.iri
