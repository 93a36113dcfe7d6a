"""Repairs: what a worker finds for whoever asked, and what a viewer may see and apply of it now."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import msgspec

from packages_app.access.gate import Gate
from packages_app.access.origins import roots_of
from packages_app.content.axiom_ids import AXIOM_NAMESPACE, axiom_id
from packages_app.content.lines import write_line
from packages_app.jobs.stored import origin_of, statement_of
from packages_app.models import Job, Origin, Package
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.loading.loader import Knowledge, Loader, Source, StoredGap
from packages_app.reasoning.questions.result_filter import ResultFilter, ShownGap
from packages_app.storage.rankings.rankings import axioms_named
from reasoner import owl
from reasoner.repairs import Amendment, Repair, Repairs, Way, find_repairs
from reasoner.repairs.search import MOST_AXIOMS_COMPARED, gentleness
from reasoner.syntax.functional import read_axiom, write_axiom

MOST_LOSSES_KEPT = 500
MOST_LOSSES_SHOWN = 20


class StoredAmendment(msgspec.Struct):
    """`copies` has the axiom in each package that states it."""

    way: Way
    copies: list[Source]
    replacement: list[str] = []
    stronger: Source | None = None


class StoredRepair(msgspec.Struct):
    amendments: list[StoredAmendment]
    lost: list[str] | None
    forgone: list[str]
    mended: list[str]


class StoredRepairs(msgspec.Struct):
    follows: bool | None
    repairs: list[StoredRepair]
    exhausted: bool
    all_compared: bool
    gaps: list[StoredGap]
    pages_loaded: int = 0
    packages_loaded: list[int] = []


def work_out(
    loader: Loader,
    seen_by: ResultFilter,
    statement: owl.Axiom | None,
    count: int,
    on_first: Callable[[StoredRepairs], object] = lambda first: None,
) -> StoredRepairs:
    """Only axioms that the asker may see are changed. All take part in checking that a repair works.

    `on_first` is given those for the first set of axioms, before more are looked for.
    """
    knowledge = loader.everything() if statement is None else loader.about([statement])
    is_whole = statement is None or loader.in_one_piece
    if not is_whole and knowledge.reasoner.consistent(limits=loader.limits()).holds is False:
        # A module holds one contradiction, and a repair has to undo them all.
        knowledge, is_whole = loader.everything(), True
    wider = list(loader.everything().axioms) if not is_whole and loader.size <= MOST_AXIOMS_COMPARED else []
    copies = cache(lambda axiom: _copies(loader, knowledge, axiom))

    def may_change(axiom: owl.Axiom) -> bool:
        return axiom in knowledge.axioms and all(isinstance(seen_by.stated(each), Stated) for each in copies(axiom))

    def to_store(found: Repairs) -> StoredRepairs:
        stored = [_stored(each, knowledge, seen_by, copies) for each in found.repairs if _can_be_written(each, seen_by)]
        # By what the asker sees, so that the order tells nothing of hidden losses.
        stored.sort(key=_place_in_list)
        all_compared = found.all_compared and (is_whole or bool(wider))
        gaps, pages, packages = knowledge.gaps(found.gaps), knowledge.pages_loaded, knowledge.packages_loaded
        return StoredRepairs(found.follows, stored, found.exhausted, all_compared, gaps, pages, packages)

    def tell(first: Repairs) -> None:
        on_first(to_store(first))

    reasoner, limits = knowledge.reasoner, loader.limits()
    return to_store(
        find_repairs(reasoner, statement, count, may_change=may_change, wider=wider, on_first=tell, limits=limits)
    )


def _copies(loader: Loader, knowledge: Knowledge, axiom: owl.Axiom) -> list[Source]:
    first, stated = knowledge.source(axiom), knowledge.axioms[axiom].stated
    # An axiom with a blank node is another one in each package.
    if len(loader.packages) == 1 or stated != axiom:
        return [first]
    iri = AXIOM_NAMESPACE + axiom_id(stated)
    same = (each for each in axioms_named(list(loader.pages.packages), [iri], loader.at)[iri] if each.axiom == stated)
    return list(dict.fromkeys([first, *(Source(write_line(each.axiom), each.package, each.page) for each in same)]))


def _can_be_written(repair: Repair, seen_by: ResultFilter) -> bool:
    added = [axiom for each in repair.amendments for axiom in each.replacement]
    has_blanks = any(isinstance(part, owl.AnonymousIndividual) for axiom in added for part in owl.walk(axiom))
    return not has_blanks and _visible(seen_by, added) == added


def _visible(seen_by: ResultFilter, axioms: Sequence[owl.Axiom]) -> list[owl.Axiom]:
    named = list(map(owl.mentioned_iris, axioms))
    visible = seen_by.visible({iri for iris in named for iri in iris})
    return [axiom for axiom, iris in zip(axioms, named, strict=True) if visible.issuperset(iris)]


def _stored(
    repair: Repair, knowledge: Knowledge, seen_by: ResultFilter, copies: Callable[[owl.Axiom], list[Source]]
) -> StoredRepair:
    def amendment(each: Amendment) -> StoredAmendment:
        stronger = knowledge.source(each.stronger) if each.stronger else None
        return StoredAmendment(each.way, copies(each.axiom), list(map(write_axiom, each.replacement)), stronger)

    def written(axioms: Sequence[owl.Axiom]) -> list[str]:
        return list(map(write_axiom, _visible(seen_by, axioms)[:MOST_LOSSES_KEPT]))

    lost = None if repair.lost is None else written(repair.lost)
    mended = [term.iri for term in repair.mended]
    return StoredRepair(list(map(amendment, repair.amendments)), lost, written(repair.forgone), mended)


def _place_in_list(repair: StoredRepair) -> tuple[tuple[int, ...], list[str]]:
    lines = [each.copies[0].line for each in repair.amendments if each.way is not Way.RANK]
    is_capped = len(repair.lost or ()) == MOST_LOSSES_KEPT
    if is_capped:
        return (MOST_LOSSES_KEPT,), []
    return gentleness([each.way for each in repair.amendments], len(repair.lost or ()), len(repair.forgone)), lines


@dataclass(frozen=True)
class ShownAmendment:
    """`packages` are those that it would edit: for a ranking, the one that would state it."""

    way: Way
    copies: list[Stated]
    replacement: list[owl.Axiom]
    stronger: Stated | None
    packages: list[Package]

    @property
    def stated(self) -> Stated:
        return self.copies[0]


@dataclass(frozen=True)
class Losses:
    """`capped`: there may be more than `count`."""

    some: list[owl.Axiom]
    count: int
    capped: bool


@dataclass(frozen=True)
class ShownRepair:
    """`number` names it within its job. `barred` are the packages in which the viewer can't even propose it."""

    number: int
    amendments: list[ShownAmendment]
    lost: Losses | None
    forgone: Losses
    mended: list[Term]
    barred: list[Package]
    is_proposed: bool

    @property
    def packages(self) -> list[Package]:
        return list(dict.fromkeys(package for each in self.amendments for package in each.packages))

    @property
    def values(self) -> Iterator[owl.Value]:
        for each in self.amendments:
            yield from (stated.line for stated in (each.stated, each.stronger) if stated)
            yield from each.replacement
        yield from (*(self.lost.some if self.lost else ()), *self.forgone.some)


@dataclass(frozen=True)
class ShownRepairs:
    """`statement` is None for the inconsistency. `count` is how many sets of axioms were asked for."""

    statement: owl.Axiom | None
    follows: bool | None
    repairs: list[ShownRepair]
    exhausted: bool
    all_compared: bool
    count: int
    gaps: list[ShownGap]
    names: WikiNames


def shown(gate: Gate, job: Job, stored: StoredRepairs) -> ShownRepairs:
    origin, statement = origin_of(job), statement_of(job)
    seen_by = ResultFilter(gate, origin)
    repairs = []
    for number, repair in enumerate(stored.repairs, 1):
        amendments = [each for part in repair.amendments if (each := _shown_amendment(gate, origin, seen_by, part))]
        if len(amendments) == len(repair.amendments):
            packages = list(dict.fromkeys(package for each in amendments for package in each.packages))
            lost = None if repair.lost is None else _losses(seen_by, repair.lost)
            barred = [package for package in packages if not gate.may_propose(package)]
            forgone, mended = _losses(seen_by, repair.forgone), seen_by.terms(repair.mended)
            is_proposed = any(map(gate.must_propose, packages))
            repairs.append(ShownRepair(number, amendments, lost, forgone, mended, barred, is_proposed))
    gaps = seen_by.gaps(stored.gaps)
    values = [*(value for each in repairs for value in each.values), *(gap.axiom.line for gap in gaps if gap.axiom)]
    names = WikiNames(gate, origin).preload([*values, *filter(None, [statement])])
    count = job.parameters["count"]
    return ShownRepairs(statement, stored.follows, repairs, stored.exhausted, stored.all_compared, count, gaps, names)


def _shown_amendment(
    gate: Gate, origin: Origin, seen_by: ResultFilter, stored: StoredAmendment
) -> ShownAmendment | None:
    sources = [*stored.copies, *filter(None, [stored.stronger])]
    stated = [each for each in map(seen_by.stated, sources) if isinstance(each, Stated)]
    replacement = list(map(read_axiom, stored.replacement))
    if len(stated) < len(sources) or _visible(seen_by, replacement) != replacement:
        return None
    if stored.stronger is None:
        return ShownAmendment(stored.way, stated, replacement, None, [each.package for each in stated])
    home = _home_of_ranking(gate, origin, [stated[0].package, stated[-1].package])
    return ShownAmendment(stored.way, stated[:-1], [], stated[-1], [home]) if home else None


def _home_of_ranking(gate: Gate, origin: Origin, stating: list[Package]) -> Package | None:
    """A package that has both axioms in reach. An ontology of unrelated packages may have none."""
    candidates = [*(gate.graph.packages[pk] for pk in roots_of(origin)), *stating]
    needed = {package.pk for package in stating}
    homes = [each for each in candidates if gate.may_read(each) and needed.issubset(gate.scope(each).shown)]
    return next(filter(gate.may_propose, homes), homes[0] if homes else None)


def _losses(seen_by: ResultFilter, stored: Iterable[str]) -> Losses:
    axioms = list(map(read_axiom, stored))
    visible = _visible(seen_by, axioms)
    return Losses(visible[:MOST_LOSSES_SHOWN], len(visible), len(axioms) == MOST_LOSSES_KEPT)
