"""One stretch of a long list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Listing(Generic[T]):
    items: list[T]
    more: bool = False

    def __iter__(self) -> Iterator[T]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)


def cut(items: Sequence[T], offset: int, limit: int) -> Listing[T]:
    offset = max(offset, 0)
    return Listing(list(items[offset : offset + limit]), len(items) > offset + limit)
