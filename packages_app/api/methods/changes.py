"""Changes to many pages, single axioms, and the history."""

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.commit import recheck as commit_recheck
from packages_app.actions.commit.plans import Plan
from packages_app.actions.pages.batch_edit import BatchEdit, BatchScript
from packages_app.actions.pages.undo import undoing
from packages_app.actions.pages.undo_reach import answering_for
from packages_app.api import schemas
from packages_app.api.checks import CheckedChange, DryRun, carry_out
from packages_app.api.methods.pages import BaseVersion
from packages_app.api.page_names import PageName, page_named
from packages_app.api.paging import (
    Cursor,
    Limit,
    Paged,
    Position,
    by_number,
    by_offset,
    cursor_for,
    from_list,
    place_in,
)
from packages_app.api.registry import method
from packages_app.api.schemas import Axiom, Change, Force, PackageName, Statement, Summary, TermIri, Version
from packages_app.content.lines import standard_text
from packages_app.models import Package
from packages_app.reading.history import change_feed
from packages_app.reading.history.history import PageDiff, authors_on_page, read_change, recent_changes
from packages_app.reading.pages.axioms import find_axiom
from packages_app.reading.pages.listing import Listing
from packages_app.reading.pages.pages import read_page
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.checks.flags import states_of, why_unchecked
from reasoner import owl

MOST_AT_ONCE = 10_000
Statements = Annotated[tuple[Statement, ...], Meta(max_length=MOST_AT_ONCE)]


class PageText(msgspec.Struct, forbid_unknown_fields=True):
    term: TermIri
    script: str
    base_version: BaseVersion = None
    package: Annotated[str | None, Meta(description="If it is another than that of the call.")] = None


class Written(msgspec.Struct):
    axiom: Axiom
    change: Annotated[Change | None, Meta(description="The one that put it on its page.")]


class Followed(msgspec.Struct):
    """The lines are in functional syntax, or N-Triples."""

    change: int
    package: str
    term: str
    added: list[str]
    removed: list[str]


class Since(msgspec.Struct):
    items: list[Followed]
    next: Annotated[str, Meta(description="The cursor for the next call, now or at any later time.")]
    more: Annotated[bool, Meta(description="There may be more at once.")]
    restart: Annotated[
        bool, Meta(description="What the caller may see of the past has changed: empty the mirror first.")
    ]


class Status(msgspec.Struct):
    state: Annotated[
        Literal["unchecked", "failed", "forced", "conflict"] | None,
        Meta(
            description="Its check is still to be finished, or was given up; it was saved despite a conflict, or one "
            "was found later. Null if it bears no mark."
        ),
    ]
    reason: Annotated[str, Meta(description="Why it is unchecked, or why the check failed.")]


def _applied_to(gate: Gate, arguments: dict[str, Any]) -> list[Package]:
    others = [each.package for each in arguments["pages"] if each.package]
    return [gate.package(name) for name in (arguments["package"], *others)]


def _undone_in(gate: Gate, arguments: dict[str, Any]) -> list[Package]:
    return answering_for(gate, read_change(gate, arguments["change"], limit=1).number)


@method("change.apply", proposes=True, edited=_applied_to)
def apply(
    gate: Gate,
    package: PackageName,
    pages: Annotated[tuple[PageText, ...], Meta(max_length=MOST_AT_ONCE)] = (),
    add: Statements = (),
    remove: Annotated[Statements, Meta(description="Axioms written out, or their IRIs.")] = (),
    summary: Summary = "",
    force: Force = False,
    dry_run: DryRun = False,
) -> CheckedChange:
    """Saves scripts, adds axioms and removes others: all as one change, or nothing. Name a new term by its IRI."""
    within, batch = gate.package(package), BatchEdit(gate)
    packages = {name: gate.package(name or package) for name in {each.package for each in pages}}
    batch.take_scripts(
        [BatchScript(packages[each.package], each.term, each.script, each.base_version) for each in pages]
    )
    batch.take_axioms(within, add, remove)
    return carry_out(gate, Plan(batch.edits, summary), force, dry_run)


@method("change.undo", proposes=True, edited=_undone_in)
def undo(gate: Gate, change: Version, force: Force = False, dry_run: DryRun = False) -> CheckedChange:
    """Takes back one change, however old, or says which later one is in the way."""
    return carry_out(gate, undoing(gate, change), force, dry_run)


@method("change.status")
def status(gate: Gate, change: Version) -> Status:
    """What has come of the reasoner's check of a change."""
    read_change(gate, change, 0, 1)
    state: Any = states_of(gate, [change]).get(change)
    mark = why_unchecked(gate, change)
    return Status(state, mark.reason if mark else "")


@method("change.recheck", writes=True)
def recheck(gate: Gate, change: Version) -> schemas.Done:
    """Hands a change whose check has failed to a worker again. For editors."""
    commit_recheck.check_again(gate, change)
    return schemas.Done()


@method("change.list")
def list_changes(
    gate: Gate, package: PackageName | None = None, author: str | None = None, cursor: Cursor = None, limit: Limit = 50
) -> Paged[Change]:
    """The newest first, each with its first few pages."""
    within = None if package is None else gate.package(package)
    return by_number(
        cursor,
        lambda before: recent_changes(gate, within, author, before, limit),
        lambda each: each.number,
        schemas.change_of,
    )


@method("change.get")
def get_change(gate: Gate, change: Version, cursor: Cursor = None, limit: Limit = 100) -> Paged[schemas.PageDifference]:
    """What one change did to each page."""

    def read(offset: int) -> Listing[PageDiff]:
        found = read_change(gate, change, offset, limit)
        return Listing(found.pages, offset + limit < found.page_count)

    return by_offset(cursor, limit, read, schemas.difference_of)


@method("change.since")
def since(gate: Gate, cursor: Cursor = None, limit: Limit = 500) -> Since:
    """Every difference that the caller may see, the oldest first. Applying them in order makes a mirror."""
    place = (
        change_feed.FeedCursor(*place_in(cursor, tuple[Position, Position, Position, str]))
        if cursor
        else change_feed.FeedCursor()
    )
    found, packages = change_feed.since(gate, place, limit), gate.graph.packages
    items = [
        Followed(each.change, packages[each.package].name, each.term, *([*map(standard_text, side)] for side in sides))
        for each in found.differences
        for sides in [(each.added, each.removed)]
    ]
    return Since(items, cursor_for(found.next), found.more, found.restart)


@method("axiom.list")
def list_axioms(
    gate: Gate, package: PackageName, term: PageName, cursor: Cursor = None, limit: Limit = 200
) -> Paged[Axiom]:
    """All that the package, and those linked to it, say on a term's page."""
    page = read_page(gate, *page_named(gate, package, term))
    return from_list(cursor, limit, [*page.lines, *page.elsewhere], lambda each: schemas.stated_axiom(each, page.names))


@method("axiom.get")
def get_axiom(gate: Gate, iri: str) -> Written:
    """An axiom by its IRI, with who wrote it and when."""
    stated = find_axiom(gate, iri)
    change = authors_on_page(gate, stated.package, stated.page).get(owl.identity(stated.line))
    axiom = schemas.stated_axiom(stated, WikiNames(gate, stated.package))
    return Written(axiom, schemas.change_of(change) if change else None)


@method("axiom.add", proposes=True)
def add_axiom(
    gate: Gate,
    package: PackageName,
    axiom: Statement,
    summary: Summary = "",
    force: Force = False,
    dry_run: DryRun = False,
) -> CheckedChange:
    """Puts an axiom on the page of its subject."""
    return apply(gate, package, add=(axiom,), summary=summary, force=force, dry_run=dry_run)


@method("axiom.remove", proposes=True)
def remove_axiom(
    gate: Gate,
    package: PackageName,
    axiom: Statement,
    summary: Summary = "",
    force: Force = False,
    dry_run: DryRun = False,
) -> CheckedChange:
    """Takes an axiom from a package. It is written out, without its sources, or given by its IRI."""
    return apply(gate, package, remove=(axiom,), summary=summary, force=force, dry_run=dry_run)
