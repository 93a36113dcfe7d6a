"""Shapes as tables: a row for each property, with its limits."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from packages_app.reading.shapes.states import PackageState
from reasoner.limits import Budget
from reasoner.shapes import Shapes
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import RdfTerm, above, is_named, members, reachable, values
from reasoner.shapes.paths import PropertyPath
from reasoner.shapes.syntax_rules import text_of
from reasoner.syntax.rdf_terms import TRUE, TYPE

MOST_SHAPES = 50
_LAST = float("inf")


@dataclass(frozen=True)
class PropertyLimits:
    """`limits` are all but the counts, the classes and the datatype, in words."""

    shape: str
    path: PropertyPath
    name: str
    description: str = ""
    group: str = ""
    least: int = 0
    most: int | None = None
    classes: list[str] = field(default_factory=list)
    datatype: str = ""
    choices: list[RdfTerm] | None = None
    limits: list[str] = field(default_factory=list)
    is_active: bool = True
    # Its node kind rules out literals.
    takes_terms: bool = False
    # By group, and then within it.
    place: tuple[float, str, float, str] = (0, "", 0, "")

    @property
    def how_many(self) -> str:
        if self.most is None:
            return f"at least {self.least}" if self.least else "any number"
        if self.least == self.most:
            return f"exactly {self.most}" if self.most else "none"
        return f"{self.least} to {self.most}" if self.least else f"at most {self.most}"


@dataclass(frozen=True)
class ShapeTable:
    """`limits` are on the node itself. `targets` pairs a property of SHACL's with its value."""

    shape: str
    targets: list[tuple[str, RdfTerm]]
    rows: list[PropertyLimits]
    limits: list[str]
    problems: list[str]
    is_active: bool


def tables_for(state: PackageState, term: str) -> list[ShapeTable]:
    """The term's own if it is a shape, then those of the shapes that target it or a class above it."""
    shapes = state.shapes
    if not shapes.uses:
        return []
    classes = above(state.data(Budget()), [term])
    own = [term] * (term in shapes.uses)
    targeting = sorted(shape for shape, targets in shapes.targets.items() if (sh.TARGET_CLASS, term) in targets)
    found = list(dict.fromkeys([*own, *targeting, *shapes.of_classes(classes)]))
    return [table_of(state, shape) for shape in found[:MOST_SHAPES]]


def table_of(state: PackageState, shape: str) -> ShapeTable:
    shapes, words = state.shapes, state.words
    is_property = shape in shapes.paths
    return ShapeTable(
        shape,
        shapes.targets[shape],
        rows_of(state, [shape] if is_property else values(shapes.graph, shape, sh.PROPERTY)),
        [] if is_property else words.limits(shape, (sh.PROPERTY,)),
        [words.problem(each) for each in shapes.problems if shape in (each.shape, shapes.owner(each.shape))],
        TRUE not in values(shapes.graph, shape, sh.DEACTIVATED),
    )


def fields_for(state: PackageState, term: str, classes: Sequence[str]) -> list[PropertyLimits]:
    """The limits on single properties that hold for a member of the classes, in the order of a form."""
    shapes = state.shapes
    if not shapes.active:
        return []
    found = shapes.of_classes(above(state.data(Budget()), classes))
    found += [shape for shape in sorted(shapes.active) if (sh.TARGET_NODE, term) in shapes.targets[shape]]
    rows = rows_of(state, reachable(found, lambda shape: _also_holding(shapes, str(shape))))
    return [row for row in rows if row.is_active and isinstance(row.path, str) and row.path != TYPE]


def _also_holding(shapes: Shapes, shape: str) -> list[str]:
    if shape in shapes.paths or shape in shapes.inactive:
        return []
    return [other for name, other in shapes.uses[shape] if name in sh.named("property node and")]


def rows_of(state: PackageState, nodes: Iterable[RdfTerm]) -> list[PropertyLimits]:
    paths = {str(node): state.shapes.paths[str(node)] for node in nodes if node in state.shapes.paths}
    state.names.describe([path for path in paths.values() if isinstance(path, str)])
    return sorted((_row(state, node, path) for node, path in paths.items()), key=lambda row: row.place)


def _row(state: PackageState, shape: str, path: PropertyPath) -> PropertyLimits:
    graph, words = state.shapes.graph, state.words

    def one(name: str) -> RdfTerm:
        return [*values(graph, shape, name), ""][0]

    def number(node: RdfTerm, name: str) -> float:
        with suppress(ValueError, IndexError):
            return found if (found := float(text_of(values(graph, node, name)[0]))) == found else _LAST
        return _LAST

    name, group = words.preferred(values(graph, shape, sh.NAME)) or words.path(path), one(sh.GROUP)
    heading = words.label_in(graph, group) or (words.term(group) if group and is_named(group) else "")
    least, most = number(shape, sh.MIN_COUNT), number(shape, sh.MAX_COUNT)
    return PropertyLimits(
        shape,
        path,
        name,
        words.preferred(values(graph, shape, sh.DESCRIPTION)),
        heading,
        0 if abs(least) == _LAST else int(least),
        None if abs(most) == _LAST else int(most),
        [str(each) for each in values(graph, shape, sh.CLASS) if is_named(each)],
        text_of(one(sh.DATATYPE)),
        members(graph, one(sh.IN)) if one(sh.IN) else None,
        words.limits(shape, (sh.MIN_COUNT, sh.MAX_COUNT, sh.CLASS, sh.DATATYPE)),
        shape not in state.shapes.inactive,
        one(sh.SH + "nodeKind") in sh.named("IRI BlankNodeOrIRI"),
        (number(group, sh.ORDER) if heading else -_LAST, heading, number(shape, sh.ORDER), name.casefold()),
    )
