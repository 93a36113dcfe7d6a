"""The short way to read pages: each as the viewer may see it in its own package."""

from collections.abc import Iterable, Iterator

from django.db.models import QuerySet

from packages_app.access.gate import Gate, Scope
from packages_app.access.hiding import Hidden, VisiblePage
from packages_app.models import PageVersion
from packages_app.storage.pages.store import Stored


def restrict(
    gate: Gate, pages: QuerySet[PageVersion] | Iterable[Stored], scope: Scope | None = None
) -> Iterator[VisiblePage]:
    """Leaves out unreadable packages, the pages of hidden terms, and hidden lines; also what is hidden in `scope`."""
    filters: dict[int, Hidden | None] = {}
    for stored in Stored.load(pages) if isinstance(pages, QuerySet) else pages:
        if stored.package not in filters:
            filters[stored.package] = _filter_of(gate, stored.package, scope)
        if (hidden := filters[stored.package]) is not None and (page := hidden.page(stored)):
            yield page


def packages_showing(gate: Gate, term: str, packages: Iterable[int]) -> list[int]:
    """Those in which the term isn't hidden from the viewer."""
    return [pk for pk in packages if term not in gate.hidden(pk)]


def _filter_of(gate: Gate, pk: int, scope: Scope | None) -> Hidden | None:
    package = gate.graph.packages.get(pk)
    if package is None or not gate.may_read(package):
        return None
    return scope.hidden | gate.hidden(pk) if scope else gate.hidden(pk)
