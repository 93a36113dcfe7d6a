"""From one of a job's repairs to a plan for the pipeline."""

from collections.abc import Iterator
from uuid import UUID

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.questions.advice_jobs import REPAIRS
from packages_app.actions.rankings.ranking_edit import ranking_by_iris
from packages_app.content.axiom_ids import AXIOM_NAMESPACE
from packages_app.content.home_pages import place
from packages_app.errors import Invalid, NotFound
from packages_app.jobs.results import JobView, find_finished, read_job
from packages_app.reading.pages.axioms import Stated
from packages_app.reasoning.checks.edit_check import Check, Deadline
from packages_app.reasoning.loading.loader import knowledge_for
from packages_app.reasoning.questions.repairs import ShownAmendment, ShownRepair
from packages_app.storage.rankings.rankings import axioms_named
from reasoner import owl
from reasoner.errors import Stopped
from reasoner.owl.vocabulary import WIKINT_ID
from reasoner.repairs import Way

_OUTDATED = "There have been edits since this repair was worked out, so it may no longer be enough."


def chosen_repair(gate: Gate, job: UUID | str, number: int) -> tuple[JobView, ShownRepair]:
    view = read_job(gate, find_finished(gate, job, REPAIRS, "That job has no repairs.").pk)
    for repair in view.result.repairs:
        if repair.number == number:
            return view, repair
    raise NotFound(f"That job has no repair {number}.")


def repairing(gate: Gate, job: UUID | str, number: int, summary: str = "") -> Plan:
    view, repair = chosen_repair(gate, job, number)
    ways = list(dict.fromkeys(each.way for each in repair.amendments))
    # A summary is seen by all who see the change, so it names no term.
    what = "two axioms" if ways == [Way.RANK] else "an axiom" if len(repair.amendments) == 1 else "axioms"
    aim = "a contradiction" if view.result.statement is None else "an inference"
    return Plan(
        lambda: combined(edit for each in repair.amendments for edit in _edits(gate, each)),
        summary or f"{' and '.join(ways).capitalize()} {what} to undo {aim}",
        Operation.RANK if ways == [Way.RANK] else Operation.EDIT,
        Options(notes=[_OUTDATED] * view.outdated),
    )


def _edits(gate: Gate, amendment: ShownAmendment) -> Iterator[PageEdit]:
    packages = [require_editable(gate, package) for package in amendment.packages]
    if amendment.stronger:
        yield ranking_by_iris(packages[0], amendment.stronger.iri, amendment.stated.iri)
        return
    for package, stated in zip(packages, amendment.copies, strict=True):
        line = _still_stated(stated)
        yield PageEdit(package, stated.page, remove=[line])
        sources = tuple(each for each in line.annotations if each.property.iri != WIKINT_ID)
        weaker = [replace(axiom, annotations=sources) for axiom in amendment.replacement]
        yield from (PageEdit(package, page, add=lines) for page, lines in place(weaker, stated.page).items())


def _still_stated(stated: Stated) -> owl.Axiom:
    iri = AXIOM_NAMESPACE + stated.id
    for each in axioms_named([stated.package.pk], [iri])[iri]:
        if each.axiom == stated.line:
            return each.axiom
    raise Invalid(
        f"An axiom of this repair has been edited or removed in {stated.package.name} since. Ask for repairs again."
    )


def would_still_follow(job: JobView, check: Check) -> bool | None:
    """Asks again of the pages as the checked edits would leave them. None if there wasn't time to tell."""
    statement, deadline = job.result.statement, Deadline()
    assert job.origin is not None
    try:
        reasoner = knowledge_for(
            job.origin, [statement] if statement else [], deadline.limits(), check.what_if.edits
        ).reasoner
    except Stopped:
        return None
    if statement is not None:
        return reasoner.entails(statement, limits=deadline.limits()).holds
    consistent = reasoner.consistent(limits=deadline.limits()).holds
    return None if consistent is None else not consistent
