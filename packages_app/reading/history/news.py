"""What has changed since a page was drawn."""

from packages_app.access.gate import Gate
from packages_app.models import ChangedPackage, Package
from packages_app.reading.history.history import ChangeView, changes_among, page_history
from packages_app.reading.history.timeline import page_version
from packages_app.storage.pages import store

_MOST_LOOKED_AT = 50
_MOST_TOLD = 5


def newest_change() -> int:
    return store.newest_change()


def has_news(gate: Gate, package: Package, since: int) -> bool:
    """Whether the viewer can see a later change to the package, or to one that is linked to it."""
    later = ChangedPackage.objects.filter(package__among=gate.scope(package).linked, change__number__gt=since)
    numbers = later.order_by("-change__number").values_list("change__number", flat=True).distinct()
    found = [number for number in numbers[:_MOST_LOOKED_AT] if number]
    return bool(found and changes_among(gate, found, pages=1))


def news_of(gate: Gate, package: Package, term: str, since: int, until: int) -> list[ChangeView]:
    """The latest changes to the term's page, in any of its project's files. The oldest comes first."""
    files = (gate.graph.packages[pk] for pk in gate.graph.own_files(package.pk))
    changed = [each for each in files if gate.may_read(each) and page_version(gate, each.pk, term) > since]
    found = (change for each in changed for change in page_history(gate, each, term, until + 1, _MOST_TOLD))
    return sorted((change for change in found if change.number > since), key=lambda change: change.number)
