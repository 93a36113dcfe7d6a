"""Whether a file keeps its parts in order."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

_SORTED_SHARE = 0.9


def is_mostly_sorted(keys: Sequence[Any]) -> bool:
    """A few may have been added by hand, out of place."""
    in_order: int = sum(first <= second for first, second in pairwise(keys))
    return in_order >= _SORTED_SHARE * (len(keys) - 1)
