"""The earlier versions of saved queries, and the queries that were deleted."""

from collections.abc import Iterable

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import EarlierQuery, Package, QueryVersion, SavedQuery
from packages_app.sparql.datasets import prefixes_in
from reasoner.sparql.queries import named_in

MOST_DELETED_LISTED = 20


def versions_of(gate: Gate, package: Package, name: str) -> list[QueryVersion]:
    """The newest first. One that names a hidden term is left out, and all are if the newest does."""
    package = gate.readable(package)
    found: list[QueryVersion] = [
        *SavedQuery.objects.filter(package=package, name=name).select_related("author"),
        *EarlierQuery.objects.filter(package=package, name=name)
        .select_related("author", "deleted_by")
        .order_by("-version"),
    ]
    visible = _visible(gate, package, found)
    if not visible or visible[0] is not found[0]:
        raise NotFound(f"{package.name} has no saved query of that name.")
    return visible


def deleted_in(gate: Gate, package: Package) -> list[QueryVersion]:
    """The last versions of the queries that were deleted most recently, and haven't been saved again."""
    package = gate.readable(package)
    names = SavedQuery.objects.filter(package=package).values("name")
    deleted = EarlierQuery.objects.filter(package=package, deleted__isnull=False).exclude(name__in=names)
    last = {each.name: each for each in deleted.order_by("version")}
    recent = sorted(last.values(), key=lambda each: each.deleted or each.time, reverse=True)
    return _visible(gate, package, recent)[:MOST_DELETED_LISTED]


def _visible(gate: Gate, package: Package, versions: Iterable[QueryVersion]) -> list[QueryVersion]:
    hidden, prefixes = gate.hidden(package.pk), prefixes_in(gate, package)
    return hidden.visible_by(lambda each: tuple(named_in(each.text, prefixes)), versions) if hidden else list(versions)
