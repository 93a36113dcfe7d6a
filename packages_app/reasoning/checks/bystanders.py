"""The importers that need no check of their own, since edits do there just what they do in an edited package.

The edits' modules are extracted once, from all the importers together. A module only shrinks when packages are taken
away, so a package that gives no page to that one gives none to any importer's.
"""

from collections.abc import Sequence

from packages_app.access.graph import PackageGraph
from packages_app.models import Flag, HouseRule, Package
from packages_app.reasoning.inferences.findings import part_of
from packages_app.reasoning.loading.loader import Loader
from packages_app.reasoning.loading.reach import few, reach_of_changes
from packages_app.reasoning.loading.source import Edit, PageSource
from packages_app.storage.pages import store
from reasoner.errors import OutOfMemory, OutOfTime
from reasoner.limits import Budget, Limits

# For fewer, finding out costs as much as it can save.
FEWEST_IMPORTERS = 2


def bystanders(graph: PackageGraph, affected: Sequence[Package], edits: Sequence[Edit], limits: Limits) -> set[int]:
    """The edits must not alter any imports."""
    edited = {edit.package.pk for edit in edits}
    closures = {package.pk: frozenset(graph.closure([package.pk])) for package in affected}
    importers = [pk for pk in closures.keys() - edited if all(_is_whole(graph, each) for each in closures[pk])]
    if len(importers) < FEWEST_IMPORTERS:
        return set()
    try:
        involved = _involved(graph, sorted(edited.union(*map(closures.__getitem__, importers))), edits, limits)
    except (OutOfTime, OutOfMemory):
        return set()
    if involved is None:
        return set()
    involved |= edited
    found = {
        pk
        for pk in importers
        if any(own in closures[pk] and involved.isdisjoint(closures[pk] - closures[own]) for own in edited)
    }
    # These read what the check finds in their own package.
    found -= set(Flag.objects.filter(within__among=found, settled=None).values_list("within", flat=True))
    return found - set(HouseRule.objects.filter(package__among=found).values_list("package", flat=True))


def _is_whole(graph: PackageGraph, pk: int) -> bool:
    """Whether all that it says and imports is in this site's pages."""
    package = graph.packages[pk]
    return not (package.sealed or package.site_id) and all(link.target_id for link in graph.links(pk))


def _involved(graph: PackageGraph, packages: list[int], edits: Sequence[Edit], limits: Limits) -> set[int] | None:
    """Those whose pages can bear on what the edits do. None if any may."""
    old = Loader.as_of(store.newest_change(), packages, Budget(limits), graph)
    new = Loader(graph, PageSource(packages, old.at, old.pages.budget, edits, old.pages.reads), ())
    reach = reach_of_changes(old, new, new.pages.changed, few(old))
    if reach is None or reach.individuals is None:
        return None
    for state in (old, new):
        data = state.islands().around(reach.individuals).assertions if state.classes_are_apart else None
        part_of(state, reach.terms, data)
    return {*old.pages.loaded.values(), *new.pages.loaded.values()}
