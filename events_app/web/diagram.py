"""Lays out a structure from top to bottom: a box for each rule, and a lozenge for each split and join."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from textwrap import shorten
from typing import NamedTuple

from events_app.language.checks import parts_in_order
from events_app.language.programs import Connector

WIDTH, HEIGHT, GAP, ROW = 190, 30, 16, 58


class DiagramNode(NamedTuple):
    """`x` and `y` are those of its centre. A connector has no IRI."""

    x: int
    y: int
    label: str
    iri: str


class Diagram(NamedTuple):
    nodes: list[DiagramNode]
    arrows: list[str]
    width: int
    height: int


def draw(connectors: Sequence[Connector], label: Callable[[str], str]) -> Diagram:
    into = {part: connector for connector in connectors for part in connector.targets}
    level: dict[object, int] = {}
    edges: list[tuple[object, object]] = []

    def join(sources: Sequence[object], target: object) -> None:
        level[target] = 1 + max(level[source] for source in sources)
        for source in sources:
            # An arrow that passes a row has a place of its own in it, so that it crosses no box.
            for row in range(level[source] + 1, level[target]):
                level[waypoint := (source, target, row)] = row
                edges.append((source, waypoint))
                source = waypoint
            edges.append((source, target))

    for part in parts_in_order(connectors, label):
        if (connector := into.get(part)) is None:
            level[part] = 0
            continue
        if connector.kind != "link" and connector not in level:
            join(connector.sources, connector)
        join(connector.sources if connector.kind == "link" else [connector], part)
    rows: dict[int, list[object]] = defaultdict(list)
    for node, row in level.items():
        rows[row].append(node)
    width, place = max(map(len, rows.values())) * (WIDTH + GAP), dict[object, tuple[int, int]]()
    for row, nodes in sorted(rows.items()):
        nodes.sort(key=lambda node: min((place[a][0] for a, b in edges if b == node), default=0))
        left = (width - (len(nodes) - 1) * (WIDTH + GAP)) // 2
        place |= {node: (left + at * (WIDTH + GAP), HEIGHT // 2 + 2 + row * ROW) for at, node in enumerate(nodes)}
    arrows = []
    for source, target in edges:
        (x, y), (to_x, to_y) = place[source], place[target]
        start, end = y + HEIGHT // 2, to_y - HEIGHT // 2
        arrows.append(
            f"M{x} {y if isinstance(source, tuple) else start}V{start}L{to_x} {end}"
            + (f"V{to_y}" if isinstance(target, tuple) else "")
        )
    nodes_drawn = [
        DiagramNode(*place[node], *_words(node, label)) for node in level if isinstance(node, str | Connector)
    ]
    return Diagram(nodes_drawn, arrows, width, (len(rows) - 1) * ROW + HEIGHT + 4)


def _words(node: str | Connector, label: Callable[[str], str]) -> tuple[str, str]:
    if isinstance(node, str):
        return shorten(label(node), 28, placeholder="…") if " " in label(node)[:27] else label(node)[:28], node
    return {"split": "split", "and-join": "all"}.get(node.kind, f"any {node.count} of {len(node.sources)}"), ""
