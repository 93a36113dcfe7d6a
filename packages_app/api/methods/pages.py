"""Pages and their locks. Each method takes the gate, then its parameters; its types and docstring are its reference."""

from datetime import datetime
from typing import Annotated

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.pages import locks, page_edit, project_edit
from packages_app.api import schemas
from packages_app.api.checks import Check, CheckedChange, DryRun, carry_out, dry_run
from packages_app.api.page_names import PageName, page_named
from packages_app.api.paging import Cursor, Limit, Paged, by_number, by_offset, from_list
from packages_app.api.registry import method
from packages_app.api.schemas import Changed, Done, Force, KindName, PackageName, Summary, Term, Version
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE, Topic
from packages_app.reading.history.history import page_history
from packages_app.reading.pages.locks import LockView, locks_in
from packages_app.reading.pages.pages import list_pages
from packages_app.reading.pages.scripts import read_script, write_script
from packages_app.reading.projects.term_files import project_around, term_files, term_version
from packages_app.reading.proposals.topics import find_topic
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.redirects import fate_of

Branch = Annotated[bool, Meta(description="Whether the lock covers all that is below the class too.")]
BaseVersion = Annotated[
    Version | None, Meta(description="The version that the script started from; null for a new page.")
]


class PageScript(msgspec.Struct):
    script: str
    version: int | None


class Saved(msgspec.Struct):
    version: int
    proposal: Annotated[int | None, Meta(description="Set if the edit went to a proposal.")] = None
    warnings: schemas.Warnings = []
    unchecked: schemas.Unchecked = None


class Lease(msgspec.Struct):
    expires: datetime


class HeldLock(msgspec.Struct):
    term: str
    holder: str
    branch: bool
    expires: datetime


@method("page.get")
def get_page(
    gate: Gate,
    package: PackageName,
    term: PageName,
    proposal: Annotated[Version | None, Meta(description="Gives the page as this proposal would leave it.")] = None,
) -> PageScript:
    """The script of a page, and the version to pass when saving it."""
    if proposal:
        gate = gate.in_proposal(find_topic(gate, proposal, Topic.Kind.PROPOSAL))
    script = read_script(gate, *(page := page_named(gate, package, term)))
    if script.version is None and term != PACKAGE_PAGE:
        raise NotFound(f"{package} has no page for this term. {fate_of(gate, *page)[0]}".strip())
    return PageScript(script.text, script.version)


@method("page.list")
def list_terms(
    gate: Gate, package: PackageName, kind: KindName | None = None, cursor: Cursor = None, limit: Limit = 100
) -> Paged[Term]:
    """The terms that have a page in a package, by label."""
    within, wanted = gate.package(package), schemas.kind_named(kind)
    return by_offset(cursor, limit, lambda offset: list_pages(gate, within, wanted, offset, limit), schemas.term_of)


@method("page.save", proposes=True)
def save_page(
    gate: Gate,
    package: PackageName,
    term: PageName,
    script: str,
    base_version: BaseVersion,
    summary: Summary = "",
    force: Force = False,
) -> Saved:
    """Applies the difference between the script and the version that it started from. Edits to other axioms merge."""
    result = page_edit.save_page(gate, *page_named(gate, package, term), script, base_version, summary, force)
    return Saved(result.version, gate.proposal.pk if gate.proposal else None, *schemas.cautions(result))


class FileScript(msgspec.Struct):
    package: str
    path: str
    script: str
    read_only: Annotated[str | None, Meta(description="Why it can't be changed by saving the term.")]


class TermScript(PageScript):
    files: Annotated[list[FileScript], Meta(description="In an ODK project: what each file says of the term.")]


@method("term.script")
def get_term_script(
    gate: Gate,
    package: PackageName,
    term: PageName,
    proposal: Annotated[Version | None, Meta(description="Gives the term as this proposal would leave it.")] = None,
) -> TermScript:
    """As `page.get`, but in an ODK project the script has what its edit file and its components say of the term."""
    if proposal:
        gate = gate.in_proposal(find_topic(gate, proposal, Topic.Kind.PROPOSAL))
    within, iri = page_named(gate, package, term)
    if (project := project_around(gate, within, iri)) is None:
        page = get_page(gate, package, term)
        return TermScript(page.script, page.version, [])
    version = term_version(gate, project, iri)
    if not (files := term_files(gate, project, iri, version or 0)):
        raise NotFound(f"{package} has no page for this term. {fate_of(gate, within, iri)[0]}".strip())
    names = WikiNames(gate, project.edit, editing=True)
    own = [file for file in files if file.is_open]
    listed = [
        FileScript(
            file.package.name,
            file.path,
            write_script(iri, file.lines, names),
            None if file in own else f"It {file.origin}.",
        )
        for file in files
    ]
    return TermScript(write_script(iri, [line for file in own for line in file.lines], names), version, listed)


@method("term.save", proposes=True)
def save_term(
    gate: Gate,
    package: PackageName,
    term: PageName,
    script: str,
    base_version: BaseVersion,
    summary: Summary = "",
    force: Force = False,
    dry_run: DryRun = False,
) -> CheckedChange:
    """Saves a script from `term.script`. Each difference goes to the file where it belongs, all as one change."""
    opened = project_edit.open_term(gate, *page_named(gate, package, term), base_version)
    revision = page_edit.with_script(opened, script, WikiNames(gate, opened.package, editing=True))
    return carry_out(gate, project_edit.revising_term(gate, revision, summary), force, dry_run)


@method("page.check", proposes=True)
def check_page(gate: Gate, package: PackageName, term: PageName, script: str, base_version: BaseVersion) -> Check:
    """What saving the script would do. Nothing is saved."""
    revision = page_edit.from_script(gate, *page_named(gate, package, term), script, base_version)
    return dry_run(gate, page_edit.revising(gate, revision, ""))


@method("page.delete", proposes=True)
def delete_page(
    gate: Gate, package: PackageName, term: PageName, base_version: Version, summary: Summary = ""
) -> Changed:
    """Empties a page. Axioms that name the term on other pages stay; `term.delete` takes those too."""
    plan = page_edit.emptying(gate, *page_named(gate, package, term), base_version, summary)
    return schemas.changed(pipeline.save(gate, plan))


@method("page.restore", proposes=True)
def restore_page(
    gate: Gate, package: PackageName, term: PageName, version: Version, base_version: BaseVersion, force: Force = False
) -> Changed:
    """Makes a page show what it did at an earlier version, also if it has been deleted."""
    plan = page_edit.restoring(gate, *page_named(gate, package, term), version, base_version)
    return schemas.changed(pipeline.save(gate, plan, force))


@method("page.history")
def history(
    gate: Gate, package: PackageName, term: PageName, cursor: Cursor = None, limit: Limit = 50
) -> Paged[schemas.Change]:
    """The changes to a page, the newest first, each with its difference there."""
    within, iri = page_named(gate, package, term)
    return by_number(
        cursor,
        lambda before: page_history(gate, within, iri, before, limit),
        lambda each: each.number,
        schemas.change_of,
    )


@method("page.lock", writes=True)
def lock_page(gate: Gate, package: PackageName, term: PageName, branch: Branch = False) -> Lease:
    """Takes a lease on a page, or renews it. Nobody else can write there until it ends."""
    return Lease(locks.take_lock(gate, *page_named(gate, package, term), branch).expires)


@method("page.unlock", writes=True)
def unlock_page(
    gate: Gate,
    package: PackageName,
    term: PageName,
    branch: Annotated[bool | None, Meta(description="Which of the two kinds of lock to end; both if left out.")] = None,
) -> Done:
    """Ends the caller's lease."""
    locks.release_lock(gate, *page_named(gate, package, term), branch)
    return Done()


@method("lock.list")
def list_locks(gate: Gate, package: PackageName, cursor: Cursor = None, limit: Limit = 100) -> Paged[HeldLock]:
    """The leases that are held in a package."""

    def show(lock: LockView) -> HeldLock:
        return HeldLock(lock.term.iri if lock.term else "", lock.holder, lock.branch, lock.expires)

    return from_list(cursor, limit, locks_in(gate, gate.package(package)), show)


@method("lock.break", writes=True)
def break_lock(gate: Gate, package: PackageName, term: PageName, branch: Branch = False) -> Done:
    """Ends somebody else's lease, on the record. For managers."""
    locks.break_lock(gate, *page_named(gate, package, term), branch)
    return Done()
