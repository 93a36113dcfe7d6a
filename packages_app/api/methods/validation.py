"""SHACL shapes, and what violates them."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.shapes.report_jobs import violations_or_job
from packages_app.actions.shapes.shape_choice import choose_shapes
from packages_app.api.methods.reasoning import Wait
from packages_app.api.paging import Cursor, Limit, from_list
from packages_app.api.registry import method
from packages_app.api.schemas import PackageName
from packages_app.content.conventions import conventions_of
from packages_app.errors import Busy
from packages_app.jobs.waits import wait_for
from packages_app.models import Job
from packages_app.reading.shapes.states import PackageState
from packages_app.reading.shapes.tables import PropertyLimits, tables_for
from packages_app.reasoning.shapes.shown import ShownViolation, all_gaps, in_order, shown
from reasoner.shapes.graphs import is_named
from reasoner.shapes.paths import path_text
from reasoner.sparql.triples import n_term

Path = Annotated[str, Meta(description="A property path as SPARQL writes it; empty if there is none.")]
Node = Annotated[str, Meta(description="As N-Triples writes it; empty if there is none.")]


class Violated(msgspec.Struct):
    level: Literal["violation", "warning", "note"]
    focus: Node
    label: Annotated[str, Meta(description="What to call the focus node.")]
    term: Annotated[str, Meta(description="The IRI of the page to edit; empty for a literal.")]
    path: Path
    value: Node
    message: str
    component: Annotated[str, Meta(description="The IRI of SHACL's constraint component.")]
    shape: Annotated[str, Meta(description="The named shape of which the broken one is a part.")]


class Validated(msgspec.Struct):
    conforms: bool
    complete: bool
    gaps: list[str]
    total: int
    items: list[Violated]
    next: str | None


class LimitedProperty(msgspec.Struct):
    path: Path
    name: str
    group: str
    min_count: int
    max_count: int | None
    classes: list[str]
    datatype: str
    choices: list[Node] | None
    limits: Annotated[list[str], Meta(description="All but the counts, the classes and the datatype, in words.")]


class DescribedShape(msgspec.Struct):
    shape: Annotated[str, Meta(description="Its IRI; empty if it has none.")]
    properties: list[LimitedProperty]
    limits: Annotated[list[str], Meta(description="On the node itself, in words.")]
    problems: Annotated[list[str], Meta(description="Why it or a part of it is left out.")]


class ChosenShapes(msgspec.Struct):
    source: str | None
    inferences: bool


@method("shapes.validate")
def validate(gate: Gate, package: PackageName, wait: Wait = 20, cursor: Cursor = None, limit: Limit = 200) -> Validated:
    """What violates the package's SHACL shapes, the gravest first. While a worker is at it, it is busy."""
    found = violations_or_job(gate, own := gate.package(package))
    if isinstance(found, Job) and wait_for(found, wait):
        found = violations_or_job(gate, own)
    if isinstance(found, Job):
        raise Busy(f"The package is being validated in job {found.pk}. Ask again later.", 5)
    state, findings = found[0], found[1].findings
    some, gaps = from_list(cursor, limit, in_order(findings.violations), lambda each: each), all_gaps(state, findings)
    items = list(map(_violated, shown(state, some.items)))
    return Validated(not findings.violations, not gaps, gaps, len(findings.violations), items, some.next)


def _violated(each: ShownViolation) -> Violated:
    found = each.found
    path, value = path_text(found.path) if found.path else "", "" if found.value is None else n_term(found.value)
    place = n_term(found.focus), each.who, each.term.iri if each.term else ""
    return Violated(each.level, *place, path, value, each.message, found.component, each.shape)


@method("shapes.get")
def get(gate: Gate, package: PackageName, term: str) -> list[DescribedShape]:
    """The shape with this IRI, and those that hold for the members of the class with this IRI."""

    def limited(row: PropertyLimits) -> LimitedProperty:
        choices = None if row.choices is None else list(map(n_term, row.choices))
        facts = row.name, row.group, row.least, row.most, row.classes, row.datatype
        return LimitedProperty(path_text(row.path), *facts, choices, row.limits)

    return [
        DescribedShape(each.shape * is_named(each.shape), list(map(limited, each.rows)), each.limits, each.problems)
        for each in tables_for(PackageState.live(gate, gate.package(package)), term)
    ]


@method("shapes.choose", writes=True)
def choose(gate: Gate, package: PackageName, source: str | None = None, inferences: bool = False) -> ChosenShapes:
    """Names a package whose shapes count beside the package's own and its imports', and which data is validated."""
    own = choose_shapes(gate, gate.package(package), gate.package(source) if source else None, inferences)
    named = PackageState.live(gate, own).source
    return ChosenShapes(named.name if named else None, conventions_of(own).shapes_inferred)
