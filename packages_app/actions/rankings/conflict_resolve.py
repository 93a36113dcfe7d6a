"""Finding an origin's conflicts, and the ways out of one: ranking two axioms, or removing one."""

from dataclasses import dataclass, field

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline, precheck
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.errors import NotFound
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import NoParameters
from packages_app.models import Job, Origin, Package
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.checks.edit_check import Check, Deadline
from packages_app.reasoning.loading.loader import knowledge_for
from packages_app.reasoning.questions.result_filter import ResultFilter
from packages_app.reasoning.rankings import conflicts
from packages_app.reasoning.rankings.ranked import MOST_EXCEPTIONS_SHOWN
from packages_app.storage.rankings.rankings import axioms_named
from reasoner.errors import Stopped


def start_survey(gate: Gate, origin: Origin) -> Job:
    return dispatch.share(gate, conflicts.SURVEY, origin, NoParameters())


def removal(gate: Gate, package: Package, iri: str) -> PageEdit:
    """The edit that takes the axiom with this IRI from the package."""
    package, hidden = require_editable(gate, package), gate.hidden(package.pk)
    for each in hidden.visible(axioms_named([package.pk], [iri])[iri]):
        return PageEdit(package, each.page, remove=[each.axiom])
    raise NotFound(f"{package.name} has no such axiom that you may see. It may have been edited or removed.")


def remove_axiom(gate: Gate, package: Package, iri: str, summary: str = "") -> SaveResult:
    summary = summary or "Remove an axiom to resolve a conflict"
    return pipeline.save(gate, Plan(lambda: [removal(gate, package, iri)], summary))


@dataclass
class Foreseen:
    """What a choice would change. The rest is about the origin, and None or empty if there wasn't time."""

    check: Check
    conflicts_left: int | None = None
    exceptions: list[tuple[Stated, list[Term]]] = field(default_factory=list)


def foresee(gate: Gate, origin: Origin, edit: PageEdit) -> Foreseen:
    """It refuses whatever saving would."""
    result_filter, foreseen, deadline = (
        ResultFilter(gate, origin),
        Foreseen(precheck.check(gate, [edit])),
        Deadline(),
    )
    try:
        knowledge = knowledge_for(origin, None, deadline.limits(), foreseen.check.what_if.edits)
    except Stopped:
        return foreseen
    after = conflicts.survey(knowledge, deadline.limits)
    if not deadline.passed:
        foreseen.conflicts_left = len(conflicts.shown_conflicts(gate, origin, after))
        found = conflicts.exceptions(result_filter, after.overridden)
        foreseen.exceptions = [(stated, result_filter.terms(iris[:MOST_EXCEPTIONS_SHOWN])) for stated, iris in found]
    return foreseen
