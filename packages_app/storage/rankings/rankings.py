"""The rankings that hold in some packages, and the axioms that they name.

A package's rankings are on its own page, since they may be about axioms of any package that it imports.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet

from packages_app.content.lines import read_line
from packages_app.models import PACKAGE_PAGE, PageVersion, key_of
from packages_app.models.prepared import LATEST, Prepared
from packages_app.storage.pages.store import COLUMNS
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.rankings.axiom_pages import pages_with_axioms
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_STRONGER_THAN
from reasoner.ranking import AxiomNames, ends_of, is_ranking


class Placed(NamedTuple):
    package: int
    page: str
    axiom: owl.Axiom


@Prepared
def _ranking_pages(at: int, packages: list[int]) -> QuerySet[PageVersion, Any]:
    pages = PageVersion.objects.live(at).filter(
        key=key_of(PACKAGE_PAGE), package__within=packages, mentions__key=key_of(WIKINT_STRONGER_THAN)
    )
    return pages.order_by("package").values_list(*COLUMNS)


class PlacedRanking(NamedTuple):
    package: int
    axiom: owl.AnnotationAssertion


class Rankings:
    """As of change `at`, or now. `packages` are ids: as a rule, a package's closure."""

    def __init__(self, packages: Iterable[int], at: int | None = None) -> None:
        self.packages, self.at = list(packages), at
        self._named: dict[str, list[Placed]] = {}

    def __bool__(self) -> bool:
        return bool(self.stated)

    @cached_property
    def stated(self) -> list[PlacedRanking]:
        rows = _ranking_pages(LATEST if self.at is None else self.at, self.packages)
        return [
            PlacedRanking(stored.package, line)
            for stored in UnfilteredPage.from_rows(rows)
            for text in stored.text.split("\n")
            if WIKINT_STRONGER_THAN in text and is_ranking(line := read_line(text))
        ]

    @cached_property
    def iris(self) -> list[str]:
        return list(dict.fromkeys(iri for each in self.stated for iri in ends_of(each.axiom)))

    @cached_property
    def names(self) -> AxiomNames:
        return AxiomNames(self.iris)

    def named(self, iri: str) -> list[Placed]:
        """The axioms that have this IRI: none, one, or copies in several packages."""
        return self.look_up([iri])[iri]

    def look_up(self, iris: Collection[str]) -> dict[str, list[Placed]]:
        if missing := [iri for iri in iris if iri not in self._named]:
            self._named |= axioms_named(self.packages, missing, self.at)
        return {iri: self._named[iri] for iri in iris}

    def above(self, axioms: Iterable[owl.Axiom]) -> list[Placed]:
        """What a module must take in with these axioms: the rankings over them and the stronger axioms, to the top."""
        found: dict[Placed, None] = {}
        seen: set[str] = set()
        while self and (weaker := {iri for axiom in axioms for iri in self._weaker_names.of(axiom)} - seen):
            seen |= weaker
            over = [each for iri in sorted(weaker) for each in self._by_weaker[iri]]
            stronger = self.look_up([ends_of(each.axiom)[0] for each in over])
            for each in over:
                if ends := stronger[ends_of(each.axiom)[0]]:
                    found |= dict.fromkeys([Placed(each.package, PACKAGE_PAGE, each.axiom), *ends])
            axioms = [end.axiom for ends in stronger.values() for end in ends]
        return list(found)

    @cached_property
    def _by_weaker(self) -> dict[str, list[PlacedRanking]]:
        found = defaultdict(list)
        for each in self.stated:
            found[ends_of(each.axiom)[1]].append(each)
        return found

    @cached_property
    def _weaker_names(self) -> AxiomNames:
        return AxiomNames(self._by_weaker)


def axioms_named(packages: Collection[int], iris: Collection[str], at: int | None = None) -> dict[str, list[Placed]]:
    names = AxiomNames(iris)
    found: dict[str, list[Placed]] = {iri: [] for iri in iris}
    for stored in UnfilteredPage.stream_ids(pages_with_axioms(packages, iris, at)):
        for line in stored.lines:
            if isinstance(line, owl.Axiom):
                for iri in names.of(line):
                    found[iri].append(Placed(stored.package, stored.iri, line))
    return found
