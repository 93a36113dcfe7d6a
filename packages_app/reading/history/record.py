"""The record of changes to roles, visibility, locks and settings."""

from dataclasses import dataclass

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Package, Record, Role
from packages_app.reading.pages.listing import Listing
from packages_app.reading.terms.terms import Term, describe

# The first words of the actions that belong to each topic.
TOPICS = {
    "roles": ("role ", "group ", "invitation "),
    "visibility": ("visibility ", "readers ", "hidden ", "home "),
    "locks": ("lock ",),
    "accounts": ("account", "admission ", "login ", "token "),
}


@dataclass(frozen=True)
class ShownRecord:
    record: Record
    term: Term | None

    @property
    def number(self) -> int:
        return self.record.pk


def records(
    gate: Gate, package: Package | None = None, before: int | None = None, limit: int = 100, topic: str = ""
) -> Listing[Record]:
    """A package's record, for those with a role in it; or the whole site's, for admins. `before` is an entry's id."""
    found = Record.objects.select_related("actor", "package").order_by("-pk")
    if package is not None:
        package = gate.require(package, Role.READER)
        found = found.filter(package=package)
        if hidden := gate.hidden(package.pk):
            named = set(found.values_list("pk", "term").exclude(term=""))
            found = found.exclude(pk__among=[pk for pk, _ in named.difference(hidden.visible(named))])
    elif not gate.is_admin:
        raise Forbidden("Only an admin may read the whole site's record.")
    if topic:
        if topic not in TOPICS:
            raise Invalid(f"The topic is one of {', '.join(TOPICS)}.")
        found = found.filter(Q.create([("action__startswith", word) for word in TOPICS[topic]], Q.OR))
    listed = list((found if before is None else found.filter(pk__lt=before))[: limit + 1])
    return Listing(listed[:limit], len(listed) > limit)


def with_terms(gate: Gate, listed: Listing[Record]) -> Listing[ShownRecord]:
    iris: dict[Package, list[str]] = {}
    for each in listed:
        if each.package and each.term:
            iris.setdefault(each.package, []).append(each.term)
    terms = {package: describe(gate, package, named) for package, named in iris.items()}
    entries = [
        ShownRecord(each, terms[each.package].get(each.term) if each.package and each.term else None) for each in listed
    ]
    return Listing(entries, listed.more)
