"""What backtracking would forget. A label that keeps being built and thrown away is tried once on its own.

If it has a model, that model's patterns block it from then on. If not, the atoms to blame are kept as a nogood.
Without nominals a node's descendants depend on nothing else, so both hold wherever the label turns up.
"""

from collections import Counter
from collections.abc import Callable, Iterable

from reasoner.clauses.program import Atom

Label = frozenset[Atom]

_DISCARDS_BEFORE_TRIAL = 3
_DEEPEST_TRIAL = 20
_MOST_LABELS = 200_000


class Lessons:
    def __init__(self) -> None:
        self._discards: Counter[Label] = Counter()
        self._tried: set[Label] = set()
        self._nogoods: dict[Atom, list[Label]] = {}
        self._depth = 0

    def note_discarded(self, labels: Iterable[Label]) -> None:
        if len(self._discards) > _MOST_LABELS:
            self._discards.clear()
        self._discards.update(labels)

    def nogood_in(self, label: Label) -> Label | None:
        for atom in self._nogoods.keys() & label:
            for nogood in self._nogoods[atom]:
                if nogood <= label:
                    return nogood
        return None

    def try_if_due(self, label: Label, culprits: Callable[[Label], Label | None]) -> bool:
        """Whether there was a trial. `culprits` gives a part of the label that has no model, or None."""
        if self._discards[label] < _DISCARDS_BEFORE_TRIAL or label in self._tried or self._depth >= _DEEPEST_TRIAL:
            return False
        self._tried.add(label)
        self._depth += 1
        nogood = culprits(label)
        self._depth -= 1
        if nogood:
            self._nogoods.setdefault(max(nogood), []).append(nogood)
        return True
