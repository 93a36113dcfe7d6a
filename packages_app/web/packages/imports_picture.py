"""Lays out who imports whom as an arc diagram: a list of packages, each above what it imports, joined by arrows.

Unlike boxes in layers, a list stays readable with fifty packages and on a phone.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

ROW = 26
CHARACTER = 8
WIDEST_ARC = 150


class Labelled(Protocol):
    @property
    def name(self) -> str: ...


# A package as a rule. The order of ranked axioms is drawn in the same way.
N = TypeVar("N", bound=Labelled)


class Arc(NamedTuple):
    path: str
    # "back" closes a cycle; "implied" also follows from the other arcs.
    kind: str


class PictureRow(NamedTuple, Generic[N]):
    package: N
    y: int
    arcs: list[Arc]
    imports: list[N]


class Picture(NamedTuple, Generic[N]):
    rows: list[PictureRow[N]]
    x: int
    width: int
    height: int


def draw(edges: Sequence[tuple[N, N]]) -> Picture[N] | None:
    if not edges:
        return None
    imports: dict[N, list[N]] = defaultdict(list)
    for importer, imported in sorted(set(edges), key=lambda edge: (edge[0].name, edge[1].name)):
        imports[importer].append(imported)
    order = _importers_first(imports)
    position = {package: number for number, package in enumerate(order)}
    x = 12 + max(_reach(abs(position[a] - position[b]), len(order)) for a, b in edges)

    rows = []
    below: dict[N, set[N]] = {}
    for package in reversed(order):
        downward = [other for other in imports[package] if position[other] > position[package]]
        indirect = {far for other in downward for far in below[other]}
        below[package] = indirect.union(downward)
        arcs = [
            Arc(
                _path(x - 5, position[package], position[other], len(order)),
                "implied" if other in indirect else "" if other in downward else "back",
            )
            for other in imports[package]
        ]
        rows.append(PictureRow(package, _y(position[package]), arcs, imports[package]))
    width = x + 20 + CHARACTER * max(len(package.name) for package in order)
    return Picture(rows[::-1], x, width, ROW * len(order))


def _importers_first(imports: dict[N, list[N]]) -> list[N]:
    """Reverse postorder of a depth-first search, in which only the arcs that close a cycle point upward."""
    imported = {other for others in imports.values() for other in others}
    finished: list[N] = []
    seen: set[N] = set()
    stack = [(package, False) for package in sorted(imports, key=lambda package: package not in imported)]
    while stack:
        package, is_done = stack.pop()
        if is_done:
            finished.append(package)
        elif package not in seen:
            seen.add(package)
            stack += [(package, True), *((other, False) for other in imports[package])]
    return finished[::-1]


def _y(position: int) -> int:
    return position * ROW + ROW // 2


def _reach(distance: int, count: int) -> int:
    return 14 + round(distance * min(12, WIDEST_ARC / count))


def _path(x: int, start: int, end: int, count: int) -> str:
    # A cubic curve gets three quarters of the way to its control points.
    control = x - _reach(abs(start - end), count) * 4 // 3
    return f"M{x} {_y(start) + 2}C{control} {_y(start) + 2} {control} {_y(end) - 2} {x} {_y(end) - 2}"
