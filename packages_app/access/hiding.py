"""The one filter: what is left of terms, lines and pages for a viewer."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from packages_app.content.lines import Line, difference, read_line, write_text
from packages_app.content.mentions import terms_in
from packages_app.content.patterns.lines import PatternRow
from packages_app.content.patterns.tables import is_remark
from packages_app.content.shape_lines import query_may_name, with_their_parts
from packages_app.models import key_of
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
        """Those of the IRIs, lines or tuples that the viewer may see, in their order.

        Among lines, an unnamed part of a shape counts as one axiom, and so does a shape's query.
        """
        items = list(items)
        if not self.iris:
            return items
        hidden = [self.hides(item) or self._may_name_one(item) for item in items]
        if going := {
            item for item, is_hidden in zip(items, hidden, strict=True) if is_hidden and isinstance(item, Line)
        }:
            parts = with_their_parts([item for item in items if isinstance(item, Line)], going)
            hidden = [
                was or (isinstance(item, Line) and item in parts) for item, was in zip(items, hidden, strict=True)
            ]
        return [item for item, is_hidden in zip(items, hidden, strict=True) if not is_hidden]

    def _may_name_one(self, item: Hideable) -> bool:
        """A pattern's row that was commented out may name a term in any words."""
        if isinstance(item, PatternRow):
            return is_remark(item)
        return isinstance(item, Line) and query_may_name(item, self.iris)

    def unseen(self, lines: Collection[Line]) -> list[Line]:
        """Those that `visible` leaves out. `hides` can't tell that of every line."""
        if not self.iris:
            return []
        seen = set(self.visible(lines))
        return [line for line in lines if line not in seen]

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
        old, new = UnfilteredPage.of(before).lines if before else [], UnfilteredPage.of(after).lines
        (added, removed), unseen = difference(old, new), {*self.unseen(old), *self.unseen(new)}
        return [line not in unseen for line in (*added, *removed)]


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
