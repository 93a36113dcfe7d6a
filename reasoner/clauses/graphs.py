"""Walks over graphs that may be too deep for recursion."""

from collections.abc import Callable, Iterable, Iterator, Mapping


def reachable(starts: Iterable[int], edges: Mapping[int, Iterable[int]]) -> set[int]:
    """The starts and all that can be reached from them."""
    seen = set(starts)
    stack = list(seen)
    while stack:
        for following in edges.get(stack.pop(), ()):
            if following not in seen:
                seen.add(following)
                stack.append(following)
    return seen


def dependencies_first(starts: Iterable[int], dependencies: Callable[[int], Iterable[int]]) -> Iterator[int]:
    """All that can be reached, each after what it depends on, but for the edge that closes a cycle."""
    seen: set[int] = set()
    for start in starts:
        if start in seen:
            continue
        seen.add(start)
        stack = [(start, iter(dependencies(start)))]
        while stack:
            for following in stack[-1][1]:
                if following not in seen:
                    seen.add(following)
                    stack.append((following, iter(dependencies(following))))
                    break
            else:
                yield stack.pop()[0]
