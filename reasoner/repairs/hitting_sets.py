"""Minimal sets of axioms that take one from every explanation (Reiter 1987), with explanations found as needed."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from reasoner.owl import Axiom

# Given what is removed, the axioms that may be changed in one explanation that is left; None if none is left.
Explain = Callable[[frozenset[Axiom]], Sequence[Axiom] | None]

# With more branches open than this, the search stops going through the sets by size, and follows one branch down.
_MOST_OPEN = 300


def removals(
    first: Sequence[Axiom], explain: Explain, check: Callable[[], None], *, monotonic: bool
) -> Iterator[frozenset[Axiom]]:
    """The smaller first, as long as there aren't too many to go through. Each is minimal either way.

    Unless the logic is `monotonic`, an explanation that is left whole may no longer hold, and some sets are missed.
    """
    known, found = [first], list[frozenset[Axiom]]()
    paths = deque([frozenset[Axiom]()])
    seen = set(paths)

    def left_by(removed: frozenset[Axiom]) -> Sequence[Axiom] | None:
        label = next((each for each in known if removed.isdisjoint(each)), None)
        if label is None and (label := explain(removed)) is not None:
            known.append(label)
        return label

    while paths:
        check()
        removed = paths.pop() if len(paths) > _MOST_OPEN else paths.popleft()
        if any(each <= removed for each in found):
            continue
        if (label := left_by(removed)) is not None:
            branches = [path for axiom in label if (path := removed | {axiom}) not in seen]
            seen.update(branches)
            paths += branches
            continue
        left = left_by if monotonic else explain
        while spare := next((each for each in _in_order(removed, known) if left(removed - {each}) is None), None):
            removed -= {spare}
        found.append(removed)
        yield removed


def _in_order(axioms: frozenset[Axiom], known: list[Sequence[Axiom]]) -> list[Axiom]:
    return list(dict.fromkeys(axiom for each in known for axiom in each if axiom in axioms))
