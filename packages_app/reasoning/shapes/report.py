"""All violations of a package: worked out once, and after that only for the nodes that edits can affect."""

from dataclasses import replace
from hashlib import blake2b

import msgspec

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.models import Change, Package, PageVersion
from packages_app.reading.shapes.states import PackageState
from packages_app.reasoning.checks.edit_check import Deadline
from packages_app.reasoning.shapes.validation import ShapeFindings, Validator
from reasoner.errors import OutOfMemory, OutOfTime
from reasoner.limits import Budget, Limits

# Beyond so many pages or nodes, a worker validates everything.
MOST_AT_ONCE = 1000
MOST_REMEMBERED = 12


class ShapeReport(msgspec.Struct, frozen=True):
    """As of change `at`, for any viewer of whom `report_key` gives `key`. Others must not see it."""

    key: str
    at: int
    stamp: str
    findings: ShapeFindings


_remembered: dict[str, ShapeReport] = {}


def report_key(state: PackageState) -> str:
    """The same for all who see the same of the package and its shapes."""
    scope, own = state.shape_scope, conventions_of(state.package)
    hidden = [sorted(each.iris) for each in (scope.hidden, *map(state.gate.hidden, scope.shown))]
    facts = scope.roots, state.gate.scope(state.package).shown, scope.shown, hidden, own.shapes_inferred
    return blake2b(repr(facts).encode(), digest_size=16).hexdigest()


def whole_report(gate: Gate, package: Package, limits: Limits) -> ShapeReport:
    while True:
        key = report_key(state := PackageState.live(gate, package))
        try:
            findings = Validator(state, Budget(limits)).everything()
        except (OutOfTime, OutOfMemory) as stop:
            findings = ShapeFindings(stopped=str(stop))
        if key == report_key(PackageState.live(gate, package)):
            return ShapeReport(key, state.at, state.stamp, findings)


def report_at_once(state: PackageState) -> ShapeReport | None:
    """What this process has, brought up to date, or a new one of a small package. None if it takes a worker."""
    if (known := _remembered.get(report_key(state))) and (report := up_to_date(state, known)):
        return report
    pages = PageVersion.objects.live().filter(package__within=state.gate.scope(state.package).shown)
    if state.shapes.active and pages[MOST_AT_ONCE:].exists():
        return None
    report = whole_report(state.gate, state.package, Deadline().limits())
    return None if report.findings.stopped else _remember(report)


def up_to_date(state: PackageState, report: ShapeReport) -> ShapeReport | None:
    """None if it isn't for this viewer, or if so much has changed that a whole report is needed."""
    earlier, old = replace(state, at=report.at), report.findings
    if report.key != report_key(state) or report.stamp != earlier.stamp:
        return None
    since = Change.objects.filter(number__gt=report.at, number__lte=state.at).values("pk")
    written = PageVersion.objects.filter(package__within=state.shape_scope.shown, change__in=since)
    pages = list(written.values_list("package", "page__iri").distinct()[: MOST_AT_ONCE + 1])
    if not pages:
        return _remember(report)
    if len(pages) > MOST_AT_ONCE or old.stopped or old.problems:
        return None
    budget = Budget(Deadline().limits())
    try:
        now = Validator(state, budget)
        nodes = now.affected_since(
            Validator(earlier, budget), [p for p in pages if p[1] not in state.shape_scope.hidden]
        )
        new = now.of(nodes) if len(nodes) <= MOST_AT_ONCE else None
    except (OutOfTime, OutOfMemory):
        return None
    if new is None or new.stopped or report.key != report_key(PackageState.live(state.gate, state.package)):
        return None
    again = set(nodes)
    kept = [each for each in old.violations if each.found.target not in again]
    findings = msgspec.structs.replace(new, violations=[*kept, *new.violations])
    return _remember(ShapeReport(report.key, state.at, state.stamp, findings))


def _remember(report: ShapeReport) -> ShapeReport:
    _remembered.pop(report.key, None)
    _remembered[report.key] = report
    for key in list(_remembered)[:-MOST_REMEMBERED]:
        _remembered.pop(key, None)
    return report
