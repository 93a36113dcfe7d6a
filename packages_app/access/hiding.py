"""Protected and private terms: where each is restricted, which packages may use it, and what it hides."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from packages_app.access.graph import PackageGraph
from packages_app.content.lines import Line, difference, read_line, write_text
from packages_app.content.mentions import terms_in
from packages_app.models import PageVersion, Visibility, key_of
from packages_app.storage.pages.store import Stored
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import owl

# The IRI of a term, a line, or several of them. A number among them, such as a package's id, hides nothing.
Hideable = str | owl.Value | set[str] | tuple[int | str | owl.Value, ...]
H = TypeVar("H", bound=Hideable)
T = TypeVar("T")


@dataclass(frozen=True)
class Hidden:
    """The terms that one viewer may not see in one place, and the one filter that takes them out of what is stored."""

    iris: frozenset[str] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.iris)

    def __contains__(self, iri: str) -> bool:
        return iri in self.iris

    def __or__(self, other: "Hidden") -> "Hidden":
        return Hidden(self.iris | other.iris)

    @cached_property
    def keys(self) -> frozenset[int]:
        return frozenset(map(key_of, self.iris))

    def hides(self, item: Hideable) -> bool:
        """An axiom is as hidden as its most hidden term, and several things as the most hidden of them."""
        if not self.iris:
            return False
        if isinstance(item, str):
            return item in self.iris
        if isinstance(item, tuple | set):
            return any(self.hides(part) for part in item if not isinstance(part, int))
        return not self.iris.isdisjoint(terms_in(item))

    def visible(self, items: Iterable[H]) -> list[H]:
        """Those of the IRIs, lines or tuples that the viewer may see, in their order."""
        return [item for item in items if not self.hides(item)] if self.iris else list(items)

    def visible_by(self, key: Callable[[T], Hideable], items: Iterable[T]) -> list[T]:
        """The same for other things, such as watches, by what each names."""
        return [item for item in items if not self.hides(key(item))]

    def page(self, stored: Stored) -> "VisiblePage | None":
        """None for the page of a hidden term."""
        page = UnfilteredPage.of(stored)
        return None if page.iri in self.iris else VisiblePage(page, self)

    def restrict(self, pages: Iterable[Stored]) -> Iterator["VisiblePage"]:
        return filter(None, map(self.page, pages))

    def visible_lines(self, stored: Stored | None) -> list[Line]:
        return page.lines if stored and (page := self.page(stored)) else []

    def seen_of_difference(self, before: Stored | None, after: Stored) -> list[bool]:
        """For each line that was added or removed, whether the viewer may see it."""
        added, removed = difference(UnfilteredPage.of(before).lines if before else [], UnfilteredPage.of(after).lines)
        return [not self.hides(line) for line in (*added, *removed)]


class VisiblePage:
    """A version of a visible term's page, with the lines that one viewer may see. Only `Hidden` makes one."""

    def __init__(self, page: UnfilteredPage, hidden: Hidden) -> None:
        self._page, self._hidden = page, hidden
        self.id, self.package, self.iri, self.since = page.id, page.package, page.iri, page.since
        self.is_deleted = not page.text

    @cached_property
    def lines(self) -> list[Line]:
        return self._hidden.visible(self._page.lines)

    @property
    def text(self) -> str:
        return write_text(self.lines) if self._hidden else self._page.text

    def lines_starting(self, *starts: str) -> list[Line]:
        """Those whose stored text starts so. The others aren't parsed."""
        return self._hidden.visible(read_line(text) for text in self._page.text.split("\n") if text.startswith(starts))

    def holds_at(self, at: int) -> bool:
        return self._page.holds_at(at)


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
