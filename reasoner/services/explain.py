"""Minimal sets of axioms that entail a statement, found by asking a reasoner about subsets (Horridge 2011)."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence

from reasoner.modules import ModuleIndex, logical_terms
from reasoner.owl import Axiom
from reasoner.services.explain_chains import chains_in
from reasoner.services.explain_order import as_argument, by_relevance

# Must be monotone, and may raise Stopped.
Entails = Callable[[Sequence[Axiom]], bool]

_FIRST_TRY = 16


def minimal_sets(
    axioms: Iterable[Axiom] | ModuleIndex,
    goal: Axiom | None,
    entails: Entails,
    check: Callable[[], None] = lambda: None,
) -> Iterator[tuple[Axiom, ...]]:
    """Every minimal set that entails the goal (or is inconsistent, for None), lazily, in the order of an argument.

    A goal that holds without any axiom has one set, the empty one. `check` may raise to stop the search.
    """
    search = ExplanationSearch(axioms if isinstance(axioms, ModuleIndex) else ModuleIndex(axioms), goal, entails)
    module = search.module()
    inner = {axiom for chain in search.chains(module) for axiom in chain[1:]}
    # Reiter's hitting-set tree: any other set must do without an axiom of each set found so far.
    found: list[list[Axiom]] = []
    dead_ends: list[frozenset[Axiom]] = []
    paths = deque([frozenset[Axiom]()])
    seen = set(paths)
    while paths:
        check()
        removed = paths.popleft()
        if any(dead_end <= removed for dead_end in dead_ends):
            continue
        label = next((known for known in found if removed.isdisjoint(known)), None)
        if label is None:
            label = search.one_set([axiom for axiom in module if axiom not in removed], first=not found)
            if label is None:
                dead_ends.append(removed)
                continue
            found.append(label)
            yield as_argument(label, goal)
        for axiom in label:
            if axiom not in inner and (path := removed | {axiom}) not in seen:
                seen.add(path)
                paths.append(path)


class ExplanationSearch:
    """Finds one minimal set at a time. Every set is cut down to its module first, and tested at most once."""

    def __init__(self, index: ModuleIndex, goal: Axiom | None, entails: Entails) -> None:
        self._index = index
        self._terms = logical_terms(goal) if goal else []
        self._goal = goal
        self._entails = entails
        self._answers: dict[frozenset[Axiom], bool] = {}

    def module(self, among: Iterable[Axiom] | None = None) -> list[Axiom]:
        return self._index.star(self._terms, among)

    def chains(self, axioms: Sequence[Axiom]) -> list[list[Axiom]]:
        return chains_in(axioms, self._terms, self._index.terms_of)

    def one_set(self, axioms: list[Axiom], *, first: bool = True) -> list[Axiom] | None:
        """A minimal subset, or None. Later searches mostly fail, so they try all the axioms before a few."""
        if not first and self._sufficient(axioms) is None:
            return None
        ranked = by_relevance(axioms, self._goal, self._index.terms_of)
        size = _FIRST_TRY
        while (enough := self._sufficient(ranked[:size])) is None:
            if size >= len(ranked):
                return None
            size *= 2
        return self._contracted(enough)

    def _contracted(self, axioms: list[Axiom]) -> list[Axiom]:
        """Drops ever smaller runs of axioms, the least relevant first, down to single ones or single chains."""
        run = len(axioms)
        while True:
            before = self.chains(axioms)
            run = (min(run, len(before)) + 1) // 2 or 1
            for start in reversed(range(0, len(before), run)):
                dropped = {axiom for chain in before[start : start + run] for axiom in chain}
                rest = [axiom for axiom in axioms if axiom not in dropped]
                if len(rest) < len(axioms) and (enough := self._sufficient(rest)) is not None:
                    axioms = enough
            if run == 1:
                return axioms

    def _sufficient(self, axioms: list[Axiom]) -> list[Axiom] | None:
        """The part of the axioms that can matter, in the same order, if it entails the goal."""
        module = self.module(axioms)
        key = frozenset(module)
        if key not in self._answers:
            self._answers[key] = self._entails(module)
        return [axiom for axiom in axioms if axiom in key] if self._answers[key] else None
