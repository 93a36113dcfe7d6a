"""Finding repairs, checking each, and putting them in order."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from enum import StrEnum
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from reasoner import owl
from reasoner.arguments.prover import CONTRADICTION
from reasoner.errors import OutOfTime, Stopped
from reasoner.front import Reasoner
from reasoner.limits import Budget, Limits
from reasoner.modules import logical_terms
from reasoner.owl.vocabulary import WIKINT_AXIOM
from reasoner.ranking import is_ranking, ranking
from reasoner.ranking.order import ids_of
from reasoner.repairs.hitting_sets import removals
from reasoner.repairs.losses import Consequences, as_statements, consequences, joined, without
from reasoner.repairs.remainders import Remainders
from reasoner.repairs.weakenings import weakenings
from reasoner.services.results import Explanations, Gap, Result, gap_for_stop, raise_if_stopped
from reasoner.services.strict import StrictReasoner

# With more axioms than this, losses are looked for only among the terms that the statement depends on.
MOST_AXIOMS_COMPARED = 3000
# Each of these is the time for one of the stages that can only add to a result that stands without it.
SECONDS_FOR_MORE = 8.0
SECONDS_FOR_LOSSES = 6.0
_MOST_WEAKENINGS_TRIED = 12
_MOST_RANKINGS = 2


class Way(StrEnum):
    """From the gentlest to the harshest."""

    RANK = "rank"
    WEAKEN = "weaken"
    REMOVE = "remove"


class Amendment(msgspec.Struct, frozen=True):
    """`axiom` is removed, gives its place to `replacement`, or is ranked below `stronger`."""

    way: Way
    axiom: owl.Axiom
    replacement: tuple[owl.Axiom, ...] = ()
    stronger: owl.Axiom | None = None


class Repair(msgspec.Struct, frozen=True):
    """Amendments that are enough together, and of which each is needed.

    `lost` are the other parents and types that no longer follow, or None if there wasn't time to tell. Of what is in a
    conflict anything follows now, so there `forgone` has those that another of the repairs would keep.
    `mended` are the classes that can have members again.
    """

    amendments: tuple[Amendment, ...]
    lost: tuple[owl.Axiom, ...] | None = None
    forgone: tuple[owl.Axiom, ...] = ()
    mended: tuple[owl.Class, ...] = ()

    def applied_to(self, axioms: Iterable[owl.Axiom]) -> list[owl.Axiom]:
        gone = {each.axiom for each in self.amendments if each.way is not Way.RANK}
        added = [axiom for each in self.amendments for axiom in each.replacement]
        added += [ranking(_iri(each.stronger), _iri(each.axiom)) for each in self.amendments if each.stronger]
        return [*(axiom for axiom in axioms if axiom not in gone), *added]


class Repairs(Result, frozen=True):
    """The gentlest first. `follows` is None if even that couldn't be told. `exhausted`: no other removal is minimal.

    `all_compared`: losses were looked for among all terms, and not just those that the statement depends on.
    """

    follows: bool | None
    repairs: tuple[Repair, ...] = ()
    exhausted: bool = False
    all_compared: bool = False


def gentleness(ways: Sequence[Way], lost: int, forgone: int) -> tuple[int, ...]:
    """What repairs are sorted by. Rankings that lose as much stay in their order, the most plausible first."""
    return lost, max(map(list(Way).index, ways)), len(ways), 0 if Way.RANK in ways else forgone


def find_repairs(
    reasoner: Reasoner,
    statement: owl.Axiom | str | None = None,
    count: int = 5,
    *,
    may_change: Callable[[owl.Axiom], bool] = lambda axiom: True,
    wider: Sequence[owl.Axiom] = (),
    on_first: Callable[[Repairs], None] | None = None,
    limits: Limits | None = None,
) -> Repairs:
    """Repairs for up to `count` sets of axioms: removing each set, weakening it where that is enough, and rankings.

    Without a statement, they are for an inconsistency. Axioms that `may_change` refuses are left as they are.
    If the reasoner has only a module, `wider` may give all axioms, in which to look for what a repair loses.
    `on_first` is given the result for the first set, before more are looked for.
    """
    goal = None if statement is None else owl.without_annotations(reasoner.terms.axiom(statement))
    whole = list(wider) or reasoner.axioms
    search = _Search(reasoner, None if goal == CONTRADICTION else goal, may_change, whole, Budget(limits))
    first = search.explained(reasoner)
    if not first.sets:
        return Repairs(None if first.stopped else False, exhausted=not first.stopped, gaps=first.gaps)
    gaps: list[Gap] = list(first.gaps)
    try:
        search.run(first, count, on_first)
    except Stopped as stop:
        if not (search.found and isinstance(stop, OutOfTime)):
            gaps.append(gap_for_stop(stop))
    return search.result(gaps)


def _iri(axiom: owl.Axiom) -> str:
    return next(iter(ids_of(axiom)), WIKINT_AXIOM + owl.digest(owl.without_annotations(axiom)))


_NO_REPAIR = Repair(())


class _Scope(NamedTuple):
    """Axioms among which losses are looked for, and what is known to follow from them after each repair."""

    axioms: list[owl.Axiom]
    is_all: bool
    after: dict[Repair, Consequences]


class _Search:
    def __init__(
        self,
        reasoner: Reasoner,
        goal: owl.Axiom | None,
        may_change: Callable[[owl.Axiom], bool],
        whole: list[owl.Axiom],
        budget: Budget,
    ) -> None:
        self._reasoner, self._goal, self._may_change, self._whole = reasoner, goal, may_change, whole
        self._whole_budget = self._budget = budget
        self._involved = set(owl.signature(goal) if goal else ())
        self.found: list[Repair] = []
        self.exhausted = False

    @cached_property
    def _module(self) -> list[owl.Axiom]:
        """It has all that the statement can follow from, also once some of it is removed or weakened."""
        return self._reasoner.module(owl.signature(self._goal) if self._goal else [], limits=self._budget.left())

    @property
    def _is_plain(self) -> bool:
        """Whether there is no ranking, sealed package or the like, so that a prover can stand in for a reasoner."""
        return self._module is not self._reasoner.axioms

    @cached_property
    def _remainders(self) -> Remainders:
        return Remainders(self._module)

    @cached_property
    def _core(self) -> list[owl.Axiom]:
        """The part of the module that has all explanations."""
        if not self._is_plain:
            return self._module
        return self._remainders.index.star(owl.signature(self._goal) if self._goal else [])

    def explained(self, reasoner: Reasoner) -> Explanations:
        if self._goal is None:
            return reasoner.explain_inconsistency(limits=self._budget.left())
        return reasoner.explain(self._goal, limits=self._budget.left())

    def run(self, first: Explanations, count: int, on_first: Callable[[Repairs], None] | None) -> None:
        clash = first.sets[0]
        monotonic = not self._reasoner.order.above
        for number, removed in enumerate(
            removals(self._changeable(clash), self._left_by, self._check, monotonic=monotonic)
        ):
            removal = Repair(
                tuple(Amendment(Way.REMOVE, axiom) for axiom in dict.fromkeys(self._core) if axiom in removed)
            )
            self.found.append(removal)
            if not number:
                self._budget = self._whole_budget.at_most(SECONDS_FOR_MORE)
                self.found += islice(self._rankings(clash), _MOST_RANKINGS)
            if (gentler := self._weakened(removal)) != removal:
                self.found.append(gentler)
            if number + 1 == count:
                return
            if on_first and not number:
                # Its losses have a time of their own.
                seconds = self._budget.left().seconds or 0
                on_first(self.result(first.gaps))
                self._budget = self._whole_budget.at_most(seconds)
        self.exhausted = monotonic

    def _check(self) -> None:
        self._budget.report("Looking for repairs")

    def _changeable(self, axioms: Sequence[owl.Axiom]) -> list[owl.Axiom]:
        self._involved.update(term for axiom in axioms if not _is_long(axiom) for term in owl.signature(axiom))
        return [axiom for axiom in axioms if axiom in self._stated and self._may_change(axiom)]

    @cached_property
    def _stated(self) -> set[owl.Axiom]:
        return set(self._core)

    def _left_by(self, removed: frozenset[owl.Axiom]) -> list[owl.Axiom] | None:
        rest = [axiom for axiom in self._core if axiom not in removed]
        if self._is_plain:
            left = self._remainders.reason(rest, self._goal, self._budget)
            return None if left is None else self._changeable(left)
        found = self.explained(self._reasoner.over(rest))
        raise_if_stopped(found)
        return self._changeable(found.sets[0]) if found.sets else None

    def _follows(self, statements: Sequence[owl.Axiom], axioms: list[owl.Axiom]) -> bool:
        if self._is_plain and not any(map(is_ranking, axioms)):
            return all(self._remainders.entails(axioms, each, self._budget) for each in statements or [CONTRADICTION])
        reasoner, limits = self._reasoner.over(axioms), self._budget.left()
        decision = reasoner.entails(statements, limits=limits) if statements else reasoner.consistent(limits=limits)
        raise_if_stopped(decision)
        return bool(decision.holds) == bool(statements)

    def _works(self, repair: Repair) -> bool:
        return not self._follows([self._goal] if self._goal else [], repair.applied_to(self._module))

    def _rankings(self, clash: Sequence[owl.Axiom]) -> Iterator[Repair]:
        """A ranking resolves a conflict. What follows without one would go on following by default."""
        match self._goal:
            case None:
                empty = None
            case owl.SubClassOf(owl.Class() as empty, owl.NOTHING):
                pass
            case _:
                return
        if self._stated.issuperset(clash):
            for stronger, weaker in self._reasoner.resolving(clash, empty, limits=self._budget.left()):
                repair = Repair((Amendment(Way.RANK, weaker, stronger=stronger),))
                if self._may_change(weaker) and self._may_change(stronger) and self._works(repair):
                    yield repair

    def _weakened(self, removal: Repair) -> Repair:
        """Puts back as much of each axiom as can be found to do no harm."""
        ranked = {axiom for axioms in self._reasoner.order.named.values() for axiom in axioms}
        best = removal
        for at, axiom in enumerate(each.axiom for each in removal.amendments):
            # What becomes of a ranking when its axiom is edited is for an editor to say.
            if axiom in ranked:
                continue
            rest = best.applied_to(self._module)
            parents = self._remainders.parents([each for each in rest if each not in self._reasoner.order.above])
            options = weakenings(owl.without_annotations(axiom), parents, self._involved)
            for replacement in islice(options, _MOST_WEAKENINGS_TRIED):
                amendments = list(best.amendments)
                amendments[at] = Amendment(Way.WEAKEN, axiom, replacement)
                if self._works(tried := Repair(tuple(amendments))) and not self._follows(replacement, rest):
                    best = tried
                    break
        # With rankings, more axioms can entail less, so an amendment may have become needless.
        parts = (Repair((*best.amendments[:at], *best.amendments[at + 1 :])) for at in range(len(best.amendments)))
        return removal if ranked and best != removal and any(map(self._works, parts)) else best

    def result(self, gaps: Iterable[Gap]) -> Repairs:
        """What is found so far."""
        repairs, all_compared = self._with_losses()
        repairs.sort(key=lambda r: gentleness([each.way for each in r.amendments], len(r.lost or ()), len(r.forgone)))
        return Repairs(True, tuple(repairs), self.exhausted, all_compared, gaps=tuple(dict.fromkeys(gaps)))

    @cached_property
    def _scopes(self) -> list[_Scope]:
        """Where to look for losses, the widest first. One for which there wasn't time is dropped."""
        whole = self._whole
        size = sum(1 for _ in islice(filter(_is_logical, whole), MOST_AXIOMS_COMPARED + 1))
        if self._module is whole or sum(map(_is_logical, self._module)) == size <= MOST_AXIOMS_COMPARED:
            return [_Scope(whole, True, {})]
        return [_Scope(whole, True, {})] * (size <= MOST_AXIOMS_COMPARED) + [_Scope(self._module, False, {})]

    def _with_losses(self) -> tuple[list[Repair], bool]:
        while self.found and self._scopes:
            with suppress(Stopped):
                scope = self._scopes[0]
                return self._compared(scope, self._whole_budget.at_most(SECONDS_FOR_LOSSES)), scope.is_all
            del self._scopes[0]
        return list(self.found), False

    def _compared(self, scope: _Scope, budget: Budget) -> list[Repair]:
        for repair in (_NO_REPAIR, *self.found):
            if repair not in scope.after:
                scope.after[repair] = self._following(scope.axioms, repair, budget) or Consequences({}, frozenset())
        now, after = scope.after[_NO_REPAIR], [scope.after[repair] for repair in self.found]
        possible = without(joined(each.placings for each in after), now.placings)
        compared = []
        for repair, then in zip(self.found, after, strict=True):
            meant = {self._goal, *(owl.without_annotations(each.axiom) for each in repair.amendments)}
            lost, forgone = (
                tuple(each for each in as_statements(without(some, then.placings)) if each not in meant)
                for some in (now.placings, possible)
            )
            mended = tuple(sorted(now.empty - then.empty, key=owl.identity))
            compared.append(replace(repair, lost=lost, forgone=forgone, mended=mended))
        return compared

    def _following(self, axioms: list[owl.Axiom], repair: Repair, budget: Budget) -> Consequences | None:
        is_strict = self._is_plain and all(each.way is not Way.RANK for each in repair.amendments)
        over: Callable[[Iterable[owl.Axiom]], StrictReasoner] = StrictReasoner if is_strict else self._reasoner.over
        if repair.amendments:
            # A term stays to be compared though a repair takes the last axiom that names it.
            terms = dict.fromkeys(term for each in repair.amendments for term in logical_terms(each.axiom))
            return consequences(over([*repair.applied_to(axioms), *map(owl.Declaration, terms)]), budget)
        found = consequences(self._reasoner if axioms is self._reasoner.axioms else over(axioms), budget)
        return found or consequences(over(each for each in axioms if not isinstance(each, owl.Assertion)), budget)


def _is_logical(axiom: owl.Axiom) -> bool:
    return isinstance(axiom, owl.LogicalAxiom)


def _is_long(axiom: owl.Axiom) -> bool:
    return len(getattr(axiom, "operands", ())) > 2
