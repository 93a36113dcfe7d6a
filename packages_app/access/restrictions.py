"""Protected and private terms: where each is restricted, and which packages may use it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from packages_app.access.graph import PackageGraph
from packages_app.models import PageVersion, Visibility


@dataclass(frozen=True)
class Restriction:
    iri: str
    key: int
    home: int
    visibility: str
    deleted: bool
    moved_to: int | None


class Restrictions:
    """All of a site's restricted terms, now or as of a change."""

    def __init__(self, graph: PackageGraph, at: int | None = None) -> None:
        self._graph = graph
        self._by_home: dict[int, list[Restriction]] = defaultdict(list)
        rows = PageVersion.objects.newest(at).exclude(visibility=Visibility.PUBLIC)
        for iri, key, home, visibility, size, moved in rows.values_list(
            "page__iri", "key", "package", "visibility", "size", "moved"
        ):
            self._by_home[home].append(Restriction(iri, key, home, visibility, not size, None if size else moved))
        views = [package.pk for package in graph.packages.values() if package.is_view]
        self._in_views: list[tuple[int, int]] = []
        if views and self._by_home:
            keys = {restriction.key for group in self._by_home.values() for restriction in group}
            pages = PageVersion.objects.live().filter(package__among=views, key__among=keys)
            self._in_views = list(pages.values_list("package", "key"))

    def over(self, graph: PackageGraph) -> "Restrictions":
        """The same terms, among packages that are linked as in another graph."""
        other = object.__new__(Restrictions)
        other._graph, other._by_home, other._in_views = graph, self._by_home, self._in_views
        return other

    def __bool__(self) -> bool:
        return bool(self._by_home)

    def within(self, roots: Iterable[int]) -> list[Restriction]:
        if not self._by_home:
            return []
        guards = self._graph.guards(roots)
        # Once a page has moved to a package in reach, that package decides.
        return [
            restriction
            for home in guards
            for restriction in self._by_home.get(home, ())
            if restriction.moved_to not in guards
        ]

    def may_use(self, package: int, restriction: Restriction) -> bool:
        if package == restriction.home:
            return True
        if restriction.visibility == Visibility.PROTECTED and restriction.home in self._graph.lineage(package):
            return True
        views = self._views.get((restriction.home, restriction.key))
        return views is not None and not views.isdisjoint(self._graph.granted([package]))

    def audience(self, restriction: Restriction) -> tuple[int, str, frozenset[int]]:
        """Equal for two restrictions only if the same packages may use both."""
        views = self._views.get((restriction.home, restriction.key), ())
        return restriction.home, restriction.visibility, frozenset(views)

    @cached_property
    def _views(self) -> dict[tuple[int, int], set[int]]:
        """For a package and a term, the views of that package that offer the term."""
        offered = defaultdict(set)
        for view, key in self._in_views:
            for source in self._graph.imports(view):
                offered[source, key].add(view)
        return dict(offered)
