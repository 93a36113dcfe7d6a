"""The marks that a check leaves on pages: unchecked, saved despite a conflict, or found to conflict later."""

from collections.abc import Collection, Iterable

from django.db.models import QuerySet

from packages_app.access.gate import Gate
from packages_app.access.graph import PackageGraph
from packages_app.actions.commit.results import CheckState
from packages_app.actions.commit.transactions import record
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import NoParameters, all_kinds
from packages_app.models import Change, Flag, Job, Package, key_of
from packages_app.models.prepared import Prepared
from packages_app.reasoning.checks.edit_check import EVERYTHING, Check, affected
from packages_app.reasoning.checks.effects import Effects, net_of_renames

# `recheck.CHECK`, which can't be imported here, since it flags pages itself.
JOB = "check"
OVERTAKEN = "another change was saved during its check"
TOO_LARGE = "it is too large to be checked before it is saved"
BRINGS_CONFLICT = "the pages of the conflict that it brings are yet to be found"
NEW_PACKAGE = "a new package is taken as it is"
FETCHED = "it is what another site holds"


def after_check(gate: Gate, check: Check, seen: int, change: Change, graph: PackageGraph) -> tuple[CheckState, str]:
    """Runs as the change is published. `graph` has the packages as they were just before.

    `seen` is the newest change that the check can have taken into account.
    """
    edits = check.what_if.edits
    assert change.number is not None
    number, edited = change.number, {edit.package.pk: edit.package for edit in edits}
    pages = [(edit.package.pk, key_of(edit.term)) for edit in edits]
    for within, effects in check.raw.items():
        _settle(within, effects, number)
    net = {within: net_of_renames(effects, check.what_if.renames) for within, effects in check.raw.items()}
    conflicts = [(within, effects) for within, effects in net.items() if effects.new_conflict]
    for within, effects in conflicts[:1]:
        own = {edit.term for edit in edits}
        term = min(effects.emptied or effects.unranked, key=lambda iri: iri not in own, default=EVERYTHING)
        term = term if effects.consistent else EVERYTHING
        flag(change, pages, Flag.State.FORCED, within_id=within, term=term, unranked=term in effects.unranked)
        for package in edited.values():
            record(gate, "saved despite a conflict", package, detail=f"change {number}")
    in_reach = graph.closure(package.pk for package in affected(graph, edited))
    if conflicts:
        return CheckState.FORCED, ""
    if not check.finished:
        return leave_unchecked(gate, change, pages, seen, f"its check stopped when {check.why_unfinished}")
    if any(graph.packages[pk].logic_changed > seen for pk in in_reach):
        return leave_unchecked(gate, change, pages, seen, OVERTAKEN)
    return CheckState.PASSED, ""


def leave_unchecked(
    gate: Gate, change: Change, pages: Collection[tuple[int, int]], seen: int, reason: str
) -> tuple[CheckState, str]:
    """Marks the pages, and hands the check to a worker."""
    flag(change, pages, Flag.State.UNCHECKED, seen=seen, reason=reason)
    for package in sorted({package for package, _ in pages}):
        check_later(gate.graph.packages[package])
    return CheckState.PENDING, reason


def flag(change: Change, pages: Iterable[tuple[int, int]], state: str, **fields: object) -> None:
    Flag.objects.bulk_create(
        Flag(change=change, package_id=package, key=key, state=state, **fields) for package, key in pages
    )


def open_conflicts(within: int) -> QuerySet[Flag]:
    return Flag.objects.filter(within=within, settled=None)


_open_terms = Prepared(lambda within: open_conflicts(within).values_list("pk", "term"))


def _settle(within: int, effects: Effects, number: int) -> None:
    gone = {
        *effects.mended,
        *effects.no_longer_unranked,
        *([EVERYTHING] if effects.consistent and not effects.stopped else []),
    }
    settled = [pk for pk, term in _open_terms(within) if term in gone]
    if settled:
        Flag.objects.filter(pk__among=settled).update(settled=number)


def settle_later(graph: PackageGraph, edited: Iterable[int]) -> None:
    """After a change that the reasoner doesn't check, a worker looks whether it ended a conflict."""
    for package in affected(graph, edited):
        if open_conflicts(package.pk).exists():
            check_later(package)


def check_later(package: Package) -> None:
    """One job takes all of a package's unchecked changes, so one that still waits is enough."""
    if not Job.objects.filter(kind=JOB, package=package, state=Job.State.QUEUED).exists():
        dispatch.start(Gate.system(), all_kinds()[JOB], package, NoParameters())
