"""Every difference since some point, in order, for a mirror of the site."""

from dataclasses import dataclass

import msgspec
from django.db.models import Q
from django.utils.crypto import salted_hmac

from packages_app.access.gate import Gate
from packages_app.content.lines import Line, difference
from packages_app.models import ChangedPackage, Mention, PageVersion, Role, Visibility, key_of
from packages_app.storage.history.versions import with_previous
from packages_app.storage.pages import store


class FeedCursor(msgspec.Struct, array_like=True):
    """Just after page version `version` of change `change`. The digest is of what the viewer could see at `at`."""

    change: int = 0
    version: int = 0
    at: int = 0
    hiding_digest: str = ""


@dataclass(frozen=True)
class FeedDifference:
    change: int
    package: int
    term: str
    added: list[Line]
    removed: list[Line]


@dataclass(frozen=True)
class Stretch:
    """With `restart`, what the viewer may see of the past has changed, so this starts from the beginning."""

    differences: list[FeedDifference]
    next: FeedCursor
    more: bool
    restart: bool


def since(gate: Gate, place: FeedCursor, limit: int) -> Stretch:
    now = store.newest_change()
    restart = bool(place.hiding_digest) and (
        place.hiding_digest != _hiding_digest(gate, place.at) or _was_hidden_otherwise(gate, place.at)
    )
    place = FeedCursor() if restart else place
    versions = PageVersion.objects.filter(package__within=[each.pk for each in gate.packages()])
    found: list[FeedDifference] = []
    change, version = place.change, place.version
    while len(found) < limit:
        later = Q(change__number__gt=change) | Q(change__number=change, pk__gt=version)
        chosen = versions.filter(later, change__number__gte=change, change__number__lte=now).order_by(
            "change__number", "pk"
        )
        if not (ids := list(chosen.values_list("pk", flat=True)[: limit - len(found)])):
            break
        pairs = sorted(
            with_previous(PageVersion.objects.filter(pk__among=ids)), key=lambda each: (each[2].since, each[2].id)
        )
        for _, before, after in pairs:
            hidden = gate.hidden(after.package)
            if page := hidden.page(after):
                added, removed = difference(hidden.visible_lines(before), page.lines)
                found += (
                    [FeedDifference(page.since, page.package, page.iri, added, removed)] if added or removed else []
                )
            change, version = after.since, after.id
    return Stretch(found, FeedCursor(change, version, now, _hiding_digest(gate, now)), len(found) == limit, restart)


def _hiding_digest(gate: Gate, at: int) -> str:
    """Of the packages that there were by then: which the viewer may read, and where they have a role."""
    old = set(ChangedPackage.objects.filter(change__number__lte=at).values_list("package", flat=True).distinct())
    seen = [(each.pk, (gate.role(each) or 0) >= Role.READER) for each in gate.packages() if each.pk in old]
    return salted_hmac("wikint.following", repr([gate.is_admin, sorted(seen)]), algorithm="sha256").hexdigest()[:16]


def _was_hidden_otherwise(gate: Gate, at: int) -> bool:
    """A term that has been hidden from its first version on changes nothing for the viewer."""
    if gate.is_admin or not PageVersion.objects.published().exclude(visibility=Visibility.PUBLIC).exists():
        return False
    for package in gate.packages():
        keys = set(map(key_of, gate.hidden(package.pk).iris ^ gate.hidden_at(package.pk, at).iris))
        earlier = PageVersion.objects.filter(package=package, since__lte=at)
        naming = Mention.objects.filter(key__among=keys).values("version")
        if keys and earlier.filter(Q(key__among=keys) | Q(pk__in=naming)).exists():
            return True
    return False
