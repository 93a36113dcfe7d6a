"""The JSON-RPC methods. Each takes the gate, then its named parameters; its types and docstring are its reference."""

from datetime import datetime
from typing import Annotated, Literal

import msgspec
from django.conf import settings
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions import jobs, locks, pages
from packages_app.api.registry import method
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE
from packages_app.reading.scripts import read_script
from packages_app.reasoning.jobs import Asked, read_job
from reasoner.syntax.manchester import render_text

# How much longer than its own time limit a question may wait for a worker.
_SECONDS_IN_QUEUE = 30

PackageName = Annotated[str, Meta(description="The name of a package.")]
TermIri = Annotated[str, Meta(description="The IRI of a term, or the empty string for the package's own page.")]
Branch = Annotated[bool, Meta(description="Whether the lock covers all that is below the class too.")]


class PageScript(msgspec.Struct):
    script: str
    version: int | None


class Saved(msgspec.Struct):
    version: int


class Lease(msgspec.Struct):
    expires: datetime


class Released(msgspec.Struct):
    pass


class Verdict(msgspec.Struct):
    answer: Literal["yes", "no", "unknown", "conflict"]
    complete: bool
    pages_loaded: int
    gaps: Annotated[list[str], Meta(description="Why the result is incomplete.")]
    by_default: Annotated[bool, Meta(description="It holds unless a ranked exception applies, not strictly.")] = False
    messages: Annotated[int, Meta(description="How many messages went to the owners of sealed packages.")] = 0
    packages_loaded: list[str] = []


@method("page.get")
def get_page(gate: Gate, package: PackageName, term: TermIri) -> PageScript:
    """The script of a page, and the version to pass when saving it."""
    script = read_script(gate, gate.package(package), term)
    if script.version is None and term != PACKAGE_PAGE:
        raise NotFound(f"{package} has no page for this term.")
    return PageScript(script.text, script.version)


@method("page.save")
def save_page(
    gate: Gate,
    package: PackageName,
    term: TermIri,
    script: str,
    base_version: Annotated[
        int | None, Meta(description="The version that the script started from; null for a new page.")
    ],
    summary: str = "",
    force: Annotated[bool, Meta(description="Save even if that brings a new conflict.")] = False,
) -> Saved:
    """Applies the difference between the script and the version that it started from. Edits to other axioms merge."""
    return Saved(pages.save_page(gate, gate.package(package), term, script, base_version, summary, force))


@method("page.lock")
def lock_page(gate: Gate, package: PackageName, term: TermIri, branch: Branch = False) -> Lease:
    """Takes a lease on a page, or renews it. Nobody else can write there until it ends."""
    return Lease(locks.take_lock(gate, gate.package(package), term, branch).expires)


@method("page.unlock")
def unlock_page(
    gate: Gate,
    package: PackageName,
    term: TermIri,
    branch: Annotated[bool | None, Meta(description="Which of the two kinds of lock to end; both if left out.")] = None,
) -> Released:
    """Ends the caller's lease."""
    locks.release_lock(gate, gate.package(package), term, branch)
    return Released()


@method("reason.ask")
def ask(
    gate: Gate,
    package: PackageName,
    statement: Annotated[str, Meta(description="An axiom in functional or Manchester syntax.")],
) -> Verdict:
    """Whether a statement follows from a package and all that it imports."""
    job = jobs.start_ask(gate, gate.package(package), statement)
    if not jobs.wait_for(job, settings.WIKINT_QUESTION_SECONDS + _SECONDS_IN_QUEUE):
        jobs.cancel_job(gate, job.pk)
    gate.refresh()
    view = read_job(gate, job.pk)
    if not isinstance(view.result, Asked):
        return Verdict("unknown", False, 0, [view.error or "No worker answered in time."])
    asked = view.result
    gaps = [
        f"{gap.reason}: {render_text(gap.axiom.line, asked.names)}" if gap.axiom else gap.reason for gap in asked.gaps
    ]
    verdict = {"answer": asked.answer, "complete": asked.complete, "pages_loaded": view.loaded.pages, "gaps": gaps}
    verdict["packages_loaded"] = [each.name for each in view.loaded.packages]
    return msgspec.convert(verdict | {"by_default": asked.by_default, "messages": asked.messages}, Verdict)
