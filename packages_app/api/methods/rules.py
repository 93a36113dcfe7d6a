"""Rule sets, standing queries, and restrictions that are checked as written."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.rules import rule_sets, standing_queries
from packages_app.api import schemas
from packages_app.api.checks import CheckedChange, DryRun, carry_out
from packages_app.api.methods.files import in_a_reply
from packages_app.api.methods.reasoning import Wait
from packages_app.api.paging import Cursor, Limit, Paged, Position, cursor_for, from_list, place_in
from packages_app.api.registry import method
from packages_app.api.schemas import Done, Force, PackageName, Version
from packages_app.errors import Busy, Invalid
from packages_app.jobs import waits
from packages_app.reading.rules.rules import rules_in
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.downloads.download_jobs import obtain
from packages_app.reasoning.downloads.orders import ProgramOrder
from packages_app.reasoning.downloads.subjects import Exportable
from packages_app.reasoning.rules import standing_jobs, standing_views
from packages_app.reasoning.rules.standing_views import Shown, Standing
from reasoner.owl.rules import is_off
from reasoner.rules.sets import set_of
from reasoner.syntax.manchester import read_name, render_text


class SwrlRule(msgspec.Struct):
    axiom: schemas.Axiom
    set: str
    on: bool


class Program(msgspec.Struct):
    text: str
    warnings: Annotated[list[str], Meta(description="What it couldn't carry.")]


class Registered(msgspec.Struct):
    number: int
    package: str
    name: str
    question: str
    columns: list[str]


class Value(msgspec.Struct):
    kind: Annotated[str, Meta(description="individual, value, stand_in or anonymous.")]
    text: Annotated[str, Meta(description="An individual's label, or a value.")]
    iri: str | None
    datatype: Annotated[str, Meta(description="A value's datatype, or its language.")]


class RowsSince(msgspec.Struct):
    """Apply `removed` first."""

    removed: list[list[Value]]
    added: list[list[Value]]
    next: Annotated[str, Meta(description="The cursor for the next call, now or at any later time.")]
    more: bool
    restart: Annotated[bool, Meta(description="What the caller may see has changed: drop all rows first.")]
    current: Annotated[bool, Meta(description="False while a worker has yet to take in the newest change.")]
    consistent: bool
    gaps: schemas.Gaps


class Lack(msgspec.Struct):
    individual: schemas.Term
    restriction: str
    least: int
    most: int | None
    found: list[Value]


class Proposed(msgspec.Struct):
    proposal: int


def _values(cells: list[Shown]) -> list[Value]:
    return [Value(each.kind, each.text, each.term.iri if each.term else None, each.detail) for each in cells]


def _registered(view: Standing) -> Registered:
    return Registered(view.query.pk, view.query.package.name, view.query.name, view.question, view.columns)


@method("rule.list")
def list_rules(gate: Gate, package: PackageName, cursor: Cursor = None, limit: Limit = 200) -> Paged[SwrlRule]:
    """The SWRL rules of a package and its imports, each with its set."""
    within = gate.package(package)
    found, names = rules_in(gate, within), WikiNames(gate, within)
    return from_list(
        cursor, limit, found, lambda it: SwrlRule(schemas.stated_axiom(it[1], names), set_of(it[0]), not is_off(it[0]))
    )


@method("rule.place", proposes=True)
def place(gate: Gate, package: PackageName, iri: str, name: str, force: Force = False) -> CheckedChange:
    """Puts a rule, given by its IRI, in the set of that name; with "", in none."""
    return carry_out(gate, rule_sets.placing(gate, gate.package(package), iri, name), force, False)


@method("rule.switch", proposes=True)
def switch(
    gate: Gate,
    package: PackageName,
    on: tuple[str, ...] = (),
    off: tuple[str, ...] = (),
    force: Force = False,
    dry_run: DryRun = False,
) -> CheckedChange:
    """Switches some rule sets on and others off, as one change."""
    return carry_out(gate, rule_sets.switching(gate, gate.package(package), on, off), force, dry_run)


@method("rule.export")
def export(
    gate: Gate,
    package: PackageName,
    format: Literal["pl", "ruleml"] = "pl",
    queries: Annotated[list[str] | None, Meta(description="For Prolog: only what these terms can need.")] = None,
) -> Program:
    """A package and its imports as a Prolog program, or as Datalog RuleML."""
    within = gate.package(package)
    names = WikiNames(gate, within, editing=True)
    iris = None if queries is None else [read_name(each, names) for each in queries]
    ready = obtain(gate, Exportable(within), ProgramOrder(format, iris))
    (content,) = in_a_reply(gate, ready).values()
    return Program(content.decode(), ready.warnings)


@method("standing.create", writes=True)
def create(
    gate: Gate, package: PackageName, name: str, expression: str | None = None, query: str | None = None
) -> Registered:
    """Registers a class expression, or a SPARQL SELECT, whose rows a worker keeps current."""
    if (expression is None) == (query is None):
        raise Invalid("Give either `expression` or `query`.")
    made = standing_queries.register(gate, gate.package(package), name, expression or query or "", query is not None)
    return _registered(standing_views.find_query(gate, made.pk))


@method("standing.list")
def list_queries(gate: Gate, cursor: Cursor = None, limit: Limit = 100) -> Paged[Registered]:
    """The caller's standing queries."""
    return from_list(cursor, limit, standing_views.own_queries(gate), _registered)


@method("standing.rows")
def rows(gate: Gate, number: Version, cursor: Cursor = None, limit: Limit = 500, wait: Wait = 30) -> RowsSince:
    """The rows removed and added since the cursor; without one, all. It waits for a worker that is behind."""
    place = place_in(cursor, tuple[Position, Position, Position, str]) if cursor else None
    for _ in waits.polls(wait):
        view = standing_views.find_query(gate, number)
        if view.is_current or view.has_stalled:
            break
    found, gaps = view.since(place, limit), schemas.gaps_of(view.gaps, WikiNames(gate, view.query.package))
    removed, added = ([*map(_values, side)] for side in (found.removed, found.added))
    return RowsSince(
        removed, added, cursor_for(found.next), found.more, found.restart, view.is_current, view.query.consistent, gaps
    )


@method("standing.delete", writes=True)
def delete(gate: Gate, number: Version) -> Done:
    """Ends a standing query."""
    standing_queries.unregister(gate, number)
    return Done()


@method("restriction.set_reading", writes=True)
def set_reading(gate: Gate, package: PackageName, reading: standing_jobs.Reading) -> Done:
    """Whether "must have" and "at most" are read as OWL does, or checked on the data as written. For managers."""
    standing_queries.set_reading(gate, gate.package(package), reading)
    return Done()


@method("restriction.shortfalls")
def shortfalls(gate: Gate, package: PackageName, cursor: Cursor = None, limit: Limit = 200) -> schemas.Inferred[Lack]:
    """The individuals that have too few or too many, where a package checks that."""
    within = gate.package(package)
    if standing_jobs.reading_of(within) == "owl":
        raise Invalid(f"{package} reads restrictions as OWL does. See restriction.set_reading.")
    if (found := standing_views.shortfalls(gate, within)) is None:
        raise Busy("The data is still being checked. Ask again.", 1)

    def show(each: standing_views.ShownShortfall) -> Lack:
        what = render_text(each.lacking, WikiNames(gate, within))
        return Lack(schemas.term_of(each.individual), what, each.least, each.most, _values(each.found))

    return schemas.with_gaps(
        from_list(cursor, limit, found[0], show), schemas.gaps_of(found[1], WikiNames(gate, within))
    )


@method("restriction.propose_missing", writes=True)
def propose_missing(gate: Gate, package: PackageName) -> Proposed:
    """Proposes an individual for each that is missing."""
    return Proposed(standing_queries.propose_missing(gate, gate.package(package)))
