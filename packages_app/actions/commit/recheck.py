"""The check that a worker finishes after a save.

A change is to blame for a conflict that is there now and would go if the change were taken back. That also finds two
changes that were each harmless alone.
"""

import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from types import NoneType

from django.db.models import QuerySet
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.graph import PackageGraph
from packages_app.access.snapshot import current_graph
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.flags import JOB, check_later, flag, open_conflicts
from packages_app.actions.commit.import_links import links_before
from packages_app.actions.commit.transactions import writing
from packages_app.actions.notices.notice_send import tell_of_conflict
from packages_app.actions.redirects.redirect_record import renames_in
from packages_app.content.lines import difference
from packages_app.errors import Forbidden
from packages_app.jobs.kinds import JobKind, NoParameters
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import package_of
from packages_app.models import Change, Flag, Job, Package, PageVersion, key_of
from packages_app.reading.history.history import read_change
from packages_app.reasoning.checks.edit_check import EVERYTHING, affected, emptiness
from packages_app.reasoning.checks.effects import WHY_STOPPED, Effects, effects_of, first_emptied, net_of_renames
from packages_app.reasoning.loading.loader import Source, gap_of, knowledge_for
from packages_app.reasoning.rankings.overrides import named, unranked_conflict
from packages_app.storage.history.authorship import adding_change
from packages_app.storage.pages import store
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.write_lock import write_lock
from reasoner.errors import Cancelled, Stopped
from reasoner.limits import Limits
from reasoner.services.results import GapKind

# An edit this much older than the one that completes a conflict is taken as its other half, not as settled knowledge.
RECENT = timedelta(hours=1)

Page = tuple[int, str]


def recheck(package: Package, limits: Callable[[], Limits], begin: Callable[[int | None], object]) -> None:
    """`begin` is told the number of each change whose turn has come, and then None, for `after_job`."""
    started, waiting = time.monotonic(), _waiting(package.pk).select_related("change")
    while (first := waiting.first()) is not None:
        begin(first.change.number)
        try:
            why = _recheck(first.change, first.seen or 0, limits)
        except Stopped as stop:
            why = WHY_STOPPED[gap_of(stop).kind]
        if why == WHY_STOPPED[GapKind.CANCELLED]:
            raise Cancelled("the work was cancelled")
        if why:
            _give_up(first.change_id, why)
        # The next change gets a job of its own, with all of a job's time.
        left = limits().seconds
        if left is not None and time.monotonic() - started > left / 10 and waiting.exists():
            begin(None)
            return
    begin(None)
    for within in affected(current_graph(), [package.pk]):
        _settle(within, limits)


def after_job(job: Job) -> None:
    """A job that failed, was cancelled or lost its worker gives up the change that it was at. The others go on."""
    assert job.package is not None
    waiting = _waiting(job.package.pk)
    if job.state != Job.State.DONE:
        at = waiting if job.result is None else waiting.filter(change__number=job.result["change"] or 0)
        if first := at.first():
            _give_up(first.change_id, "it was cancelled" if job.state == Job.State.CANCELLED else "its job failed")
    if waiting.exists():
        check_later(job.package)


def _run(run: Run, given: NoParameters) -> None:
    package = Package.objects.get(pk=package_of(run.job).pk)
    recheck(package, run.limits, lambda number: run.row.update(result={"change": number}))


CHECK = JobKind(JOB, parameters=NoParameters, result=NoneType, queue=Queue.LONG, run=_run, after=after_job)


def resume() -> None:
    """For unchecked changes that no job is going to take."""
    busy = CHECK.jobs(state__in=Job.UNFINISHED).values("package")
    waiting = Flag.objects.filter(state=Flag.State.UNCHECKED).values("package")
    for package in Package.objects.filter(pk__in=waiting).exclude(pk__in=busy):
        check_later(package)


def check_again(gate: Gate, number: int) -> None:
    """For a change whose check was given up."""
    with writing():
        read_change(gate, number, 0, 1)
        failed = Flag.objects.filter(change__number=number, state=Flag.State.FAILED)
        packages = [gate.graph.packages[pk] for pk in set(failed.values_list("package", flat=True))]
        if packages and not any(map(gate.may_edit, packages)):
            raise Forbidden("Only an editor can have a change checked again.")
        failed.update(state=Flag.State.UNCHECKED)
        for package in packages:
            check_later(package)


def _waiting(package: int) -> QuerySet[Flag]:
    return Flag.objects.filter(package=package, state=Flag.State.UNCHECKED).order_by("change__number")


def _give_up(change: int, why: str) -> None:
    with write_lock():
        flags = Flag.objects.filter(change=change, state=Flag.State.UNCHECKED)
        flags.update(state=Flag.State.FAILED, reason=f"its check in the background stopped when {why}")


def _recheck(change: Change, seen: int, limits: Callable[[], Limits]) -> str | None:
    """Why it couldn't be finished, if it couldn't."""
    graph = current_graph()
    undoing, links = list(_undoing(change, graph)), links_before(change.number or 0)
    for within in affected(graph, (edit.package.pk for edit in undoing)):
        emptied = first_emptied(within, undoing, limits(), links, undoing=True)
        effects = net_of_renames(effects_of(within, undoing, limits(), links), renames_in(change))
        if effects.stopped:
            if not emptied:
                return effects.why_stopped
            effects = Effects(mended=emptied)
        if effects.mended or (effects.consistent and not effects.was_consistent):
            own = {edit.term for edit in undoing}
            term = min(effects.mended, key=lambda iri: iri not in own, default=EVERYTHING)
            _blame(change, seen, undoing, within, term, _explanation(within, term, limits))
            return None
        for term in effects.no_longer_unranked[:1]:
            knowledge = knowledge_for(within, named(term), limits())
            axioms = [axiom for each in unranked_conflict(knowledge, term, limits).conflicts for axiom in each.axioms]
            _blame(change, seen, undoing, within, term, list(map(knowledge.source, axioms)), unranked=True)
            return None
    with write_lock():
        change.flags.filter(state=Flag.State.UNCHECKED).delete()
    return None


def _undoing(change: Change, graph: PackageGraph) -> Iterator[PageEdit]:
    versions = PageVersion.objects.filter(change=change)
    earlier = UnfilteredPage.stream(PageVersion.objects.filter(pk__in=versions.values("previous")))
    before = {(stored.package, stored.iri): stored.lines for stored in earlier}
    for stored in UnfilteredPage.stream(versions):
        add, remove = difference(stored.lines, before.get((stored.package, stored.iri), []))
        yield PageEdit(graph.packages[stored.package], stored.iri, add, remove)


def _explanation(within: Package, term: str, limits: Callable[[], Limits]) -> list[Source]:
    statement = emptiness(term)
    try:
        knowledge = knowledge_for(within, [statement] if statement else [], limits())
    except Stopped:
        return []
    if statement is None:
        found = knowledge.reasoner.explain_inconsistency(limits=limits())
    else:
        found = knowledge.reasoner.explain(statement, limits=limits())
    return [knowledge.source(axiom) for axioms in found.sets[:1] for axiom in axioms]


def _blame(
    change: Change,
    seen: int,
    undoing: list[PageEdit],
    within: Package,
    term: str,
    sources: list[Source],
    *,
    unranked: bool = False,
) -> None:
    pages: dict[Change, set[Page]] = {}
    for source in sources:
        if author := _recently_added(source, change, seen):
            pages.setdefault(author, set()).add((source.package, source.page))
    pages.setdefault(change, {(edit.package.pk, edit.term) for edit in undoing[:1]})
    others = [each for each in pages if each != change]
    with write_lock():
        change.flags.filter(state=Flag.State.UNCHECKED).delete()
        told = set(open_conflicts(within.pk).filter(change__in=pages).values_list("change", flat=True))
        news = {each: its_pages for each, its_pages in pages.items() if each.pk not in told}
        for each, its_pages in news.items():
            other = change if each != change else next(iter(others), None)
            keys = [(package, key_of(page)) for package, page in its_pages]
            flag(each, keys, Flag.State.CONFLICT, within=within, term=term, other=other, unranked=unranked)
            tell_of_conflict(each)


def _recently_added(source: Source, change: Change, seen: int) -> Change | None:
    """The change that put the axiom on its page, if that is `change` or one made at about the same time."""
    adding = adding_change(source.package, source.page, source.line)
    if adding is None or adding == change or (adding.number or 0) > seen:
        return adding
    is_recent = timezone.now() - adding.revision.date_created < RECENT
    return adding if is_recent and adding.kind != Change.Kind.IMPORT else None


def _settle(within: Package, limits: Callable[[], Limits]) -> None:
    for term, unranked in set(open_conflicts(within.pk).values_list("term", "unranked")):
        statement, now = emptiness(term), store.newest_change()
        knowledge = knowledge_for(within, named(term) if unranked else [statement] if statement else [], limits())
        if statement is None:
            is_gone = knowledge.reasoner.consistent(limits=limits()).holds is True
        else:
            is_gone = knowledge.reasoner.entails(statement, limits=limits()).holds is False
        if is_gone and unranked:
            found = unranked_conflict(knowledge, term, limits)
            is_gone = not (found.conflicts or found.stopped)
        if is_gone:
            with write_lock():
                open_conflicts(within.pk).filter(term=term, change__number__lte=now).update(settled=now)


RESUME = Periodic(60, resume)
