"""What follows from some axioms about their named classes and individuals, to compare before and after a repair."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.front import Reasoner
from reasoner.limits import Budget
from reasoner.services.results import raise_if_stopped

# A class or an individual, and a class that it is in.
Placing = tuple[owl.Class | owl.NamedIndividual, owl.Class]


class Consequences(NamedTuple):
    """Strict or by default. A class that can have no member is in `empty`, and in no placing."""

    placings: set[Placing]
    empty: frozenset[owl.Class]


def consequences(reasoner: Reasoner, budget: Budget) -> Consequences | None:
    """None if the axioms are inconsistent. Raises `Stopped` at a limit."""
    hierarchy = reasoner.classify(limits=budget.left())
    raise_if_stopped(hierarchy)
    if not hierarchy.consistent:
        return None
    realisation = reasoner.realise(limits=budget.left())
    raise_if_stopped(realisation)
    placings: set[Placing] = set()
    tables: list[Mapping[Any, frozenset[owl.Class]]] = [hierarchy.ancestors, realisation.types]
    for result in (hierarchy, realisation):
        tables += [result.defaults, result.withheld, result.withheld_defaults]
    for table in tables:
        placings.update((term, above) for term, classes in table.items() for above in classes)
    return Consequences(placings, frozenset(hierarchy.unsatisfiable))


def as_statement(placing: Placing) -> owl.Axiom:
    term, above = placing
    return owl.SubClassOf(term, above) if isinstance(term, owl.Class) else owl.ClassAssertion(above, term)
