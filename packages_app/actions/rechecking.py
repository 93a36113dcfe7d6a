"""The check that a worker finishes after a save.

A change is to blame for a conflict that is there now and would go if the change were taken back. That also finds two
changes that were each harmless alone.
"""

from collections.abc import Callable, Iterator
from datetime import timedelta

from django.utils import timezone

from packages_app.access.graph import PackageGraph
from packages_app.actions.changes import PageEdit
from packages_app.actions.flagging import flag, open_conflicts
from packages_app.actions.notifying import tell_of_conflict
from packages_app.actions.writing import turn
from packages_app.errors import CheckFailed
from packages_app.models import Change, Flag, Package, PageVersion, key_of
from packages_app.reading import store
from packages_app.reading.authorship import adding_change
from packages_app.reading.lines import difference
from packages_app.reasoning.checking import EVERYTHING, affected, emptiness
from packages_app.reasoning.effects import effects_of
from packages_app.reasoning.loading import Source, knowledge_for
from reasoner.limits import Limits

# An edit this much older than the one that completes a conflict is taken as its other half, not as settled knowledge.
RECENT = timedelta(hours=1)

Page = tuple[int, str]


def recheck(package: Package, limits: Callable[[], Limits]) -> None:
    waiting = Flag.objects.filter(package=package, state=Flag.State.UNCHECKED).order_by("change__number")
    while (first := waiting.select_related("change").first()) is not None:
        _recheck(first.change, first.seen or 0, limits)
    for within in affected(PackageGraph(), [package.pk]):
        _settle(within, limits)


def _recheck(change: Change, seen: int, limits: Callable[[], Limits]) -> None:
    graph = PackageGraph()
    undoing = list(_undoing(change, graph))
    for within in affected(graph, (edit.package.pk for edit in undoing)):
        effects = effects_of(within, undoing, limits())
        if effects.stopped:
            raise CheckFailed(f"Change {change.number} could not be checked within the limits of a job.")
        if effects.mended or (effects.consistent and not effects.was_consistent):
            own = {edit.term for edit in undoing}
            term = min(effects.mended, key=lambda iri: iri not in own, default=EVERYTHING)
            _blame(change, seen, undoing, within, term, _explanation(within, term, limits))
            return
    with turn():
        change.flags.filter(state=Flag.State.UNCHECKED).delete()


def _undoing(change: Change, graph: PackageGraph) -> Iterator[PageEdit]:
    versions = PageVersion.objects.filter(change=change)
    earlier = store.stream(PageVersion.objects.filter(pk__in=versions.values("previous")))
    before = {(stored.package, stored.iri): stored.lines for stored in earlier}
    for stored in store.stream(versions):
        add, remove = difference(stored.lines, before.get((stored.package, stored.iri), []))
        yield PageEdit(graph.packages[stored.package], stored.iri, add, remove)


def _explanation(within: Package, term: str, limits: Callable[[], Limits]) -> list[Source]:
    statement = emptiness(term)
    knowledge = knowledge_for(within, [statement] if statement else [], limits())
    if statement is None:
        found = knowledge.reasoner.explain_inconsistency(limits=limits())
    else:
        found = knowledge.reasoner.explain(statement, limits=limits())
    return [knowledge.source(axiom) for axioms in found.sets[:1] for axiom in axioms]


def _blame(
    change: Change, seen: int, undoing: list[PageEdit], within: Package, term: str, sources: list[Source]
) -> None:
    pages: dict[Change, set[Page]] = {}
    for source in sources:
        if author := _recently_added(source, change, seen):
            pages.setdefault(author, set()).add((source.package, source.page))
    pages.setdefault(change, {(edit.package.pk, edit.term) for edit in undoing[:1]})
    others = [each for each in pages if each != change]
    with turn():
        change.flags.filter(state=Flag.State.UNCHECKED).delete()
        told = set(open_conflicts(within.pk).filter(change__in=pages).values_list("change", flat=True))
        news = {each: its_pages for each, its_pages in pages.items() if each.pk not in told}
        for each, its_pages in news.items():
            other = change if each != change else next(iter(others), None)
            keys = [(package, key_of(page)) for package, page in its_pages]
            flag(each, keys, Flag.State.CONFLICT, within=within, term=term, other=other)
            tell_of_conflict(each)


def _recently_added(source: Source, change: Change, seen: int) -> Change | None:
    """The change that put the axiom on its page, if that is `change` or one made at about the same time."""
    adding = adding_change(source.package, source.page, source.line)
    if adding is None or adding == change or (adding.number or 0) > seen:
        return adding
    is_recent = timezone.now() - adding.revision.date_created < RECENT
    return adding if is_recent and adding.kind != Change.Kind.IMPORT else None


def _settle(within: Package, limits: Callable[[], Limits]) -> None:
    for term in set(open_conflicts(within.pk).values_list("term", flat=True)):
        statement, now = emptiness(term), store.newest_change()
        reasoner = knowledge_for(within, [statement] if statement else [], limits()).reasoner
        if statement is None:
            is_gone = reasoner.consistent(limits=limits()).holds is True
        else:
            is_gone = reasoner.entails(statement, limits=limits()).holds is False
        if is_gone:
            with turn():
                open_conflicts(within.pk).filter(term=term, change__number__lte=now).update(settled=now)
