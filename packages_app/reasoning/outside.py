"""Packages whose axioms are not read from this site's pages. Loading asks here about every package in reach."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from packages_app.models import Package
from reasoner import Reasoner, owl
from reasoner.limits import Limits
from reasoner.services.results import Gap


class Fetched(NamedTuple):
    axioms: Sequence[owl.Axiom]
    pages: int = 0
    gaps: Sequence[Gap] = ()


class Outside(Protocol):
    """Stands in for the pages of one package. Whoever learns that it has changed raises its `logic_changed`."""

    def module(self, terms: Sequence[owl.Entity] | None, limits: Limits) -> Fetched:
        """The ⊥-module of the terms, with its assertions and rankings; for None, all axioms and declarations.

        It is asked again, with all the terms so far, whenever other packages have added some.
        """


def outside(package: Package) -> Outside | None:
    return None


def reasoner_for(
    axioms: Iterable[owl.Axiom], missing_imports: Sequence[str], gaps: Sequence[Gap], others: Sequence[Outside]
) -> Reasoner:
    """`others` are the outside packages in reach; `axioms` include what they handed over."""
    return Reasoner(axioms, missing_imports=missing_imports, gaps=gaps)
