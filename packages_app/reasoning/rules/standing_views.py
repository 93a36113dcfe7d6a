"""Standing queries and shortfalls, as their viewer may see them now."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import msgspec
from django.db.models import Q, QuerySet
from django.utils.crypto import salted_hmac

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change
from packages_app.content.mentions import terms_in
from packages_app.errors import NotFound
from packages_app.models import Job, Package, Round, Shortfalls, StandingQuery, StandingRow
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.redirects import out_of_use
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.loading.loader import StoredGap
from packages_app.reasoning.questions.result_filter import ResultFilter, ShownGap
from packages_app.reasoning.rules.standing import Cell, Shortfall, pattern_for
from packages_app.reasoning.rules.standing_jobs import STANDING
from reasoner import owl
from reasoner.services.results import GapKind
from reasoner.syntax.functional import read_axiom
from reasoner.syntax.manchester import render_text

_STALLED = ShownGap(
    GapKind.CANCELLED, "the job that takes in the newest change failed or was cancelled; the next edit starts it again"
)


@dataclass(frozen=True)
class Shown:
    """A cell. Only an individual has a `term`."""

    kind: str
    text: str
    term: Term | None = None
    detail: str = ""


@dataclass(frozen=True)
class StandingDifference:
    """The rows that go come first. With `restart`, the rows so far are void, and `added` starts from nothing."""

    removed: list[list[Shown]]
    added: list[list[Shown]]
    next: tuple[int, int, int, str]
    more: bool
    restart: bool


def own_queries(gate: Gate, package: Package | None = None) -> list["Standing"]:
    own = StandingQuery.objects.filter(owner=gate.user.pk if gate.user else 0).select_related("package").order_by("pk")
    found = (each for each in (own.filter(package=package) if package else own) if gate.may_read(each.package))
    return [Standing(gate, each) for each in found]


def find_query(gate: Gate, number: int) -> "Standing":
    for each in own_queries(gate):
        if each.query.pk == number:
            return each
    raise NotFound("You have no such standing query.")


def _has_stalled(package: Package) -> bool:
    states = STANDING.jobs(package=package).order_by("-created").values_list("state", flat=True)
    return states.first() in (Job.State.FAILED, Job.State.CANCELLED)


def _iris(cell: Cell) -> list[str]:
    if cell.kind == "stand_in":
        return list(terms_in(*map(read_axiom, [cell.text, *filter(None, cell.detail.split("\n"))])))
    return [cell.text] if cell.kind == "individual" else []


def _shown(cell: Cell, names: WikiNames) -> Shown:
    if cell.kind == "individual":
        return Shown(cell.kind, (term := names.term(cell.text)).label, term)
    if cell.kind == "stand_in" and isinstance(said := read_axiom(cell.text), owl.ClassAssertion):
        whose = "something unnamed, by way of " * bool(cell.detail) + render_text(said.individual, names)
        return Shown(cell.kind, f"unnamed, for {whose}: {render_text(said.class_expression, names)}")
    return Shown(cell.kind, cell.text, None, cell.detail) if cell.kind == "value" else Shown(cell.kind, "unnamed")


class Standing:
    """If the query names a term that its owner may no longer see, it shows nothing."""

    def __init__(self, gate: Gate, query: StandingQuery) -> None:
        self.query, self._gate, self._result_filter = query, gate, ResultFilter(gate, query.package)
        self._pattern = pattern_for(query.text, query.is_sparql)
        named = set(terms_in(self._pattern))
        self.is_barred = gate.scope(query.package).hidden.hides(tuple(named))
        self.is_current = query.at is not None and query.at >= last_logic_change(gate.graph, query.package)
        self.has_stalled = not self.is_current and _has_stalled(query.package)
        self.columns = [each.iri for each in self._pattern.columns]

    @property
    def question(self) -> str:
        if self.is_barred or self.query.is_sparql:
            return "" if self.is_barred else self.query.text
        [[atom]] = self._pattern.alternatives
        assert isinstance(atom, owl.ClassAtom)
        return render_text(atom.class_expression, WikiNames(self._gate, self.query.package))

    @property
    def gaps(self) -> list[ShownGap]:
        if self.is_barred:
            return [ShownGap("left out", "the query names a term that you may no longer use")]
        retired = out_of_use(self._gate, self.query.package, terms_in(self._pattern))
        return [
            *[_STALLED] * self.has_stalled,
            *(ShownGap("left out", f"the query names a term that is out of use: {each}") for each in retired),
            *self._result_filter.gaps(msgspec.convert(self.query.gaps, list[StoredGap])),
        ]

    def since(self, place: tuple[int, int, int, str] | None, limit: int) -> StandingDifference:
        """A place is two rounds, the last row that was given of their difference, and a digest of the first round."""
        start, end, after, digest = place or (0, 0, 0, "")
        if restart := bool(place) and digest != self._digest(start, end, after):
            start = after = 0
        end = end if after else self._rounds().values_list("pk", flat=True).first() or 0
        changed = self._visible(self._between(start, end).filter(pk__gt=after))
        some, more = changed[:limit], len(changed) > limit
        there = (start, end, some[-1][0]) if more else (end, end, 0)
        sides = ([row for _, since, row in some if (since > start) == is_new] for is_new in (False, True))
        removed, added = map(self._show, sides)
        return StandingDifference(removed, added, (*there, self._digest(*there)), more, restart)

    def history(self, rounds: int, rows: int) -> list[tuple[int, datetime, list[list[Shown]], list[list[Shown]]]]:
        """The newest rounds that the viewer can tell from no change, each with its rows removed and added."""
        found = []
        for each in self._rounds()[:rounds]:
            sides = (self._visible(self._rows().filter(side)) for side in (Q(until=each.pk), Q(since=each.pk)))
            removed, added = (self._show(row for _, _, row in side[:rows]) for side in sides)
            found += [(each.pk, each.time, removed, added)] if removed or added else []
        return found

    def _rounds(self) -> QuerySet[Round]:
        return Round.objects.filter(query=self.query).order_by("-pk")

    def _rows(self) -> QuerySet[StandingRow]:
        return StandingRow.objects.filter(query=self.query).order_by("pk")

    def _between(self, start: int, end: int) -> QuerySet[StandingRow]:
        came = Q(since__gt=start, since__lte=end) & (Q(until=None) | Q(until__gt=end))
        return self._rows().filter(came | Q(since__lte=start, until__gt=start, until__lte=end))

    def _digest(self, start: int, end: int, after: int) -> str:
        """Of the rows that the viewer has been given, as they may see them now. So a hidden row never alters it."""
        given = self._between(0, start) | self._between(start, end).filter(pk__lte=after)
        is_whole = self._result_filter.sees_all and not self.is_barred
        numbers = list(given.values_list("pk", flat=True)) if is_whole else [row[0] for row in self._visible(given)]
        return salted_hmac("wikint.standing", repr((self.query.pk, numbers)), algorithm="sha256").hexdigest()[:16]

    def _visible(self, rows: QuerySet[StandingRow]) -> list[tuple[int, int, list[Cell]]]:
        stored = () if self.is_barred else rows.values_list("pk", "since", "cells")
        found = [(pk, since, msgspec.json.decode(cells, type=list[Cell])) for pk, since, cells in stored]
        return [
            row
            for row, is_seen in zip(found, _seen(self._result_filter, [r[2] for r in found]), strict=True)
            if is_seen
        ]

    def _show(self, rows: Iterable[list[Cell]]) -> list[list[Shown]]:
        rows = list(rows)
        iris = (iri for row in rows for cell in row for iri in _iris(cell))
        names = WikiNames(self._gate, self.query.package).preload([], iris)
        return [[_shown(cell, names) for cell in row] for row in rows]


def _seen(result_filter: ResultFilter, rows: list[list[Cell]]) -> list[bool]:
    if result_filter.sees_all:
        return [True] * len(rows)
    named = [{iri for cell in row for iri in _iris(cell)} for row in rows]
    visible = result_filter.visible(set[str]().union(*named))
    # An anonymous individual may be one that only an unreadable package speaks of.
    is_plain = (
        all(cell.kind != "anonymous" and "_:" not in cell.text * (cell.kind == "stand_in") for cell in row)
        for row in rows
    )
    return [iris <= visible and plain for iris, plain in zip(named, is_plain, strict=True)]


@dataclass(frozen=True)
class ShownShortfall:
    """`axiom` is None if it is hidden."""

    individual: Term
    lacking: owl.ClassExpression
    least: int
    most: int | None
    found: list[Shown]
    axiom: Stated | None


def shortfalls(gate: Gate, package: Package) -> tuple[list[ShownShortfall], list[ShownGap]] | None:
    """None while they are being checked."""
    since = last_logic_change(gate.graph, gate.readable(package))
    if (stored := Shortfalls.objects.filter(package=package, at__gte=since).first()) is None:
        return ([], [_STALLED]) if _has_stalled(package) else None
    result_filter, found = ResultFilter(gate, package), msgspec.convert(stored.found, list[Shortfall])
    seen = _seen(result_filter, [[Cell("stand_in", each.lacking), *each.found] for each in found])
    names, shown = WikiNames(gate, package).preload(read_axiom(each.lacking) for each in found), []
    for each in (each for each, is_seen in zip(found, seen, strict=True) if is_seen):
        said, stated = read_axiom(each.lacking), each.source and result_filter.stated(each.source)
        assert isinstance(said, owl.ClassAssertion)
        who = names.term(said.individual.iri) if type(said.individual) is owl.NamedIndividual else Term("", "unnamed")
        has, axiom = [_shown(cell, names) for cell in each.found], stated if isinstance(stated, Stated) else None
        shown.append(ShownShortfall(who, said.class_expression, each.least, each.most, has, axiom))
    shown.sort(key=lambda each: each.individual.order)
    return shown, result_filter.gaps(msgspec.convert(stored.gaps, list[StoredGap]))
