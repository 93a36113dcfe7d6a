"""The record of changes to roles, visibility, locks and settings."""

from packages_app.access.gate import Gate
from packages_app.errors import Forbidden
from packages_app.models import Package, Record, Role
from packages_app.reading.listing import Listing


def records(gate: Gate, package: Package | None = None, before: int | None = None, limit: int = 100) -> Listing[Record]:
    """A package's record, for those with a role in it; or the whole site's, for admins. `before` is an entry's id."""
    found = Record.objects.select_related("actor", "package").order_by("-pk")
    if package is not None:
        package = gate.require(package, Role.READER)
        found = found.filter(package=package)
        if hidden := gate.hidden(package.pk):
            named = found.values_list("pk", "term").exclude(term="")
            found = found.exclude(pk__among=[pk for pk, term in named if term in hidden])
    elif not gate.is_admin:
        raise Forbidden("Only an admin may read the whole site's record.")
    listed = list((found if before is None else found.filter(pk__lt=before))[: limit + 1])
    return Listing(listed[:limit], len(listed) > limit)
