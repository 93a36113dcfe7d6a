"""Taking back what a change did to an extract or a pin."""

from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import extracts
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.content.lines import Imports, Line
from packages_app.content.mentions import terms_in
from packages_app.errors import EditConflict
from packages_app.models import PACKAGE_PAGE, CopyStep, PageVersion, key_of
from packages_app.reading.terms.terms import describe
from packages_app.storage.pages.store import pages_at
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import owl
from reasoner.limits import Limits


def steps_of(number: int) -> list[CopyStep]:
    return list(CopyStep.objects.filter(change__number=number).select_related("copy__package", "old_release"))


def taking_back(gate: Gate, step: CopyStep, plan: Plan) -> Plan:
    """Adds to the plan that undoes the rest of the change. Terms that were borrowed later stay."""
    copy = step.copy
    importer, source = require_editable(gate, copy.importer), gate.readable(copy.source)
    terms = sorted(set(copy.terms).difference(step.added).union(step.removed))
    importing = Imports(copy.package.iri)
    if copy.terms and not terms:
        # The extract keeps its pages, for the undoing of this.
        return plan.and_also([PageEdit(importer, PACKAGE_PAGE, remove=[importing])])
    is_refresh = step.at != step.old_at or not (step.added or step.removed)
    if is_refresh and copy.at != step.at:
        raise EditConflict(f"{importer.name} has taken another version of {source.name} since. Undo that first.")
    at, release = (step.old_at, step.old_release) if is_refresh else (copy.at, copy.release)
    if gate.proposing and is_refresh and step.at != step.old_at:
        return plan.joined(extracts.ordering_version(importer, source, at, release))
    lines = extracts.content(gate, copy, at, release, terms, Limits())
    if (at, release) == (step.old_at, step.old_release):
        lines = _with_earlier_record(step, lines)
    lacking = set(terms).difference(step.removed, terms_in(*lines))
    # One that the copy had before the change wasn't borrowed since: its source has lost it.
    earlier = PageVersion.objects.filter(package=copy.pk, key__among=map(key_of, lacking), since__lt=step.change.number)
    had = set(earlier.values_list("key", flat=True))
    missing = gate.hidden(copy.pk).visible(sorted(term for term in lacking if key_of(term) not in had))
    for term in describe(gate, importer, missing).values():
        if term.package == copy.package:
            raise EditConflict(f"'{term.label}' was borrowed since, and the older version lacks it. Undo that first.")
    if terms:
        kept = [replace(edit, remove=[line for line in edit.remove if line != importing]) for edit in plan.edits()]
        plan = replace(plan, edits=lambda: kept)
    return plan.joined(extracts.filling(gate, copy, lines, "", {"at": at, "release": release, "terms": terms}))


def _with_earlier_record(step: CopyStep, lines: list[Line]) -> list[Line]:
    """The copy's record of its version names the source as it was called then."""
    headers = pages_at([(step.copy_id, PACKAGE_PAGE)], (step.change.number or 0) - 1).values()
    record = [line for page in headers for line in UnfilteredPage.of(page).lines if isinstance(line, owl.Annotation)]
    return [*record, *(line for line in lines if not isinstance(line, owl.Annotation))] if record else lines
