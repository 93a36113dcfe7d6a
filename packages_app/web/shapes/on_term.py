"""What a term's page shows of shapes: tables for a shape or a class, and violations for their targets."""

from dataclasses import dataclass, field, replace

from packages_app.access.gate import Gate
from packages_app.content.shape_lines import lines_of_shape, triple_of
from packages_app.models import Kind, Package
from packages_app.reading.pages.pages import PageView
from packages_app.reading.shapes.phrases import TARGET_WORDS
from packages_app.reading.shapes.states import PackageState
from packages_app.reading.shapes.tables import PropertyLimits, ShapeTable, tables_for
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.shapes.foresight import violations_of
from packages_app.reasoning.shapes.shown import ShownViolation
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import is_named
from reasoner.shapes.words import DATATYPES


@dataclass(frozen=True)
class ShapesOnTerm:
    """`rest` is the page without the lines that its own table stands for."""

    rest: PageView
    tables: list[dict[str, object]] = field(default_factory=list)
    violations: list[ShownViolation] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    rules: int = 0


def shapes_on(gate: Gate, package: Package, page: PageView) -> ShapesOnTerm:
    state, iri = PackageState.in_workspace(gate, package), page.term.iri
    if not state.shapes.uses:
        return ShapesOnTerm(page)
    lines = [stated.line for stated in (*page.lines, *page.elsewhere)]
    own = lines_of_shape(iri, lines) if iri in state.shapes.uses else set()
    kept = [[each for each in some if each.line not in own] for some in (page.lines, page.elsewhere)]
    tables = tables_for(state, iri) if iri in state.shapes.uses or Kind.CLASS in page.term.kinds else []
    return ShapesOnTerm(
        replace(page, lines=kept[0], elsewhere=kept[1]),
        [_shown(state, table, iri) for table in tables],
        *violations_of(state, iri),
        sum(triple[:2] == (iri, sh.SH + "rule") for triple in filter(None, map(triple_of, own))),
    )


def _shown(state: PackageState, table: ShapeTable, iri: str) -> dict[str, object]:
    names = state.names
    names.describe([table.shape, *(each for row in table.rows for each in row.classes)])
    shape: Term | None = names.term(table.shape) if is_named(table.shape) else None
    home = shape and (shape.package or state.source)

    def row(limits: PropertyLimits) -> dict[str, object]:
        datatype = limits.datatype and (DATATYPES.get(limits.datatype) or names.term(limits.datatype).label)
        term = names.term(limits.path) if isinstance(limits.path, str) else None
        return {"limits": limits, "property": term, "classes": list(map(names.term, limits.classes)), "type": datatype}

    return {
        "table": table,
        "name": state.words.term(table.shape),
        "home": home,
        "may_edit": home and state.gate.may_propose(home),
        "is_own": table.shape == iri,
        "is_direct": table.shape == iri or (sh.TARGET_CLASS, iri) in table.targets,
        "targets": [
            (TARGET_WORDS[kind], names.term(str(value)) if is_named(value) else None, state.words.term(value))
            for kind, value in table.targets[:20]
        ],
        "rows": list(map(row, table.rows)),
    }
