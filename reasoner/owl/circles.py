"""Terms that are stated to be below each other."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def circles(links: Iterable[tuple[T, T]]) -> list[set[T]]:
    """The strongly connected components that hold a link, by Kosaraju's algorithm. A link is a child and its parent."""
    above, below = defaultdict[T, list[T]](list), defaultdict[T, list[T]](list)
    for child, parent in links:
        above[child].append(parent)
        below[parent].append(child)
    seen, placed = set[T](), set[T]()
    order = [term for start in above if start in below for term in _postorder(start, above, seen)]
    groups = ((start, set(_postorder(start, below, placed, seen))) for start in reversed(order))
    return [group for start, group in groups if len(group) > 1 or (group and start in above.get(start, ()))]


def _postorder(start: T, links: Mapping[T, list[T]], seen: set[T], among: Collection[T] | None = None) -> Iterator[T]:
    if start in seen:
        return
    seen.add(start)
    path = [(start, iter(links.get(start, ())))]
    while path:
        for term in path[-1][1]:
            if term not in seen and (among is None or term in among):
                seen.add(term)
                path.append((term, iter(links.get(term, ()))))
                break
        else:
            yield path.pop()[0]
