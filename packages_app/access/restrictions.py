"""Protected and private terms: where each is restricted, and which packages may use it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from packages_app.access.graph import PackageGraph
from packages_app.access.trails import Trails
from packages_app.models import PageVersion, Visibility, key_of


@dataclass(frozen=True)
class Restriction:
    """It holds in `places`, and in the packages that they guard. The home is one of them."""

    iri: str
    key: int
    home: int
    visibility: str
    places: frozenset[int]
    # For a page that was moved away, the packages that have had it since.
    moved_to: frozenset[int] = frozenset()
    # For a former IRI, the one that the term has now.
    now_called: str = ""

    def holds_under(self, guards: Iterable[int]) -> bool:
        """Once a page has moved to a package in reach, that package decides."""
        guards = set(guards)
        return not self.places.isdisjoint(guards) and self.moved_to.isdisjoint(guards)


def restricting(trails: Trails, iri: str, home: int, visibility: str) -> list[Restriction]:
    """All that follows from a term's having this visibility: for its IRI, and then for its former ones."""
    return [
        Restriction(each, key_of(each), home, visibility, places, now_called="" if each == iri else iri)
        for each, places in trails.of(iri, home).items()
    ]


class Restrictions:
    """All of a site's restricted terms, now or as of a change."""

    def __init__(self, graph: PackageGraph, at: int | None = None, known: "Restrictions | None" = None) -> None:
        """`known` are of the same generation of hiding."""
        self._graph = graph
        self._by_place: dict[int, list[Restriction]] = defaultdict(list) if known is None else known._by_place
        if known is None:
            self._place_terms(graph, at)
        views = [package.pk for package in graph.packages.values() if package.is_view]
        self._in_views: list[tuple[int, int]] = []
        if views and self._by_place:
            pages = PageVersion.objects.live().filter(package__among=views, key__among=self.keys)
            self._in_views = list(pages.values_list("package", "key"))

    def _place_terms(self, graph: PackageGraph, at: int | None) -> None:
        restricted = PageVersion.objects.newest(at).exclude(visibility=Visibility.PUBLIC)
        rows = list(restricted.values_list("page__iri", "key", "package", "visibility", "size", "moved"))
        trails = Trails(graph, [row[1] for row in rows], at)
        own = {(key, home) for _, key, home, *_ in rows}
        for iri, key, home, visibility, size, moved in rows:
            if moved and not size:
                later = trails.homes_after(key, moved) - {home}
                found = [Restriction(iri, key, home, visibility, frozenset([home]), later)]
            else:
                found = restricting(trails, iri, home, visibility)
            for each in found:
                # A former IRI's own page decides in its home, but doesn't know where the term has been.
                for place in each.places - {home} if each.now_called and (each.key, home) in own else each.places:
                    self._by_place[place].append(each)

    def over(self, graph: PackageGraph) -> "Restrictions":
        """The same terms, among packages that are linked as in another graph."""
        other = object.__new__(Restrictions)
        other._graph, other._by_place, other._in_views = graph, self._by_place, self._in_views
        return other

    def __bool__(self) -> bool:
        return bool(self._by_place)

    @cached_property
    def keys(self) -> frozenset[int]:
        return frozenset(restriction.key for group in self._by_place.values() for restriction in group)

    def within(self, roots: Iterable[int]) -> list[Restriction]:
        if not self._by_place:
            return []
        guards = self._graph.guards(roots)
        found = {id(each): each for place in guards for each in self._by_place.get(place, ())}
        return [each for each in found.values() if not each.moved_to or each.holds_under(guards)]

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
