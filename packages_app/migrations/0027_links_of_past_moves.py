from collections import defaultdict
from typing import Any

from django.db import migrations

from packages_app.models.fields import key_of


def link_past_moves(apps: Any, editor: Any) -> None:
    """Goes through the moves of pages and of homes in their order, and makes the links that each makes now."""
    model = {name: apps.get_model("packages_app", name) for name in ("Import", "PageVersion", "Record", "TermLink")}
    versions = model["PageVersion"].objects
    mentions = apps.get_model("packages_app", "Mention").objects
    imports = defaultdict(set)
    for package, target in model["Import"].objects.exclude(target=None).values_list("package", "target"):
        imports[package].add(target)

    def imported_by(package: int) -> set[int]:
        found = {package}
        while more := {target for each in found for target in imports[each]} - found:
            found |= more
        return found

    def with_pages(packages: set[int], keys: set[int], at: int) -> set[int]:
        pages = versions.filter(package__in=packages, key__among=keys, size__gt=0, since__lte=at)
        return set(pages.exclude(until__lte=at).values_list("key", flat=True))

    # The time, the source, the target, the term's key if its home moved, and the keys of the terms that were named.
    moves: list[tuple[Any, int, int, int | None, set[int]]] = []
    arrivals = versions.filter(moved__isnull=False, size__gt=0, since__isnull=False)
    for page in arrivals.select_related("page", "moved", "previous", "change__revision"):
        if page.previous and page.previous.size > page.size:
            continue
        source, target, at = page.moved_id, page.package_id, page.since - 1
        owns = bool(page.moved.namespace) and page.page.iri.startswith(page.moved.namespace)
        at_home = owns or not with_pages(imported_by(source) - {source}, {page.key}, at)
        named = {*mentions.filter(version=page.pk).values_list("key", flat=True), *([] if at_home else [page.key])}
        named = set() if source in imported_by(target) else named - with_pages(imported_by(target), named, at)
        moves.append((page.change.revision.date_created, source, target, page.key if at_home else None, named))
    records = model["Record"].objects.exclude(package=None).order_by("pk")
    for away, here in zip(*(records.filter(action=f"home moved {way}") for way in ("away", "here")), strict=False):
        moves.append((here.time, away.package_id, here.package_id, key_of(here.term), set()))

    follows: dict[tuple[int, int], set[int]] = defaultdict(set)
    homes: dict[int, int] = {}
    for _, source, target, key, named in sorted(moves, key=lambda move: move[0]):
        if key is not None:
            homes[key] = target
            follows[key, target].clear()
            follows[key, source].add(target)
        for other in named:
            if homes.get(other) != target:
                follows[other, target].add(source)
    model["TermLink"].objects.bulk_create(
        model["TermLink"](key=key, package_id=package, follows_id=each)
        for (key, package), followed in follows.items()
        for each in followed
    )


class Migration(migrations.Migration):
    dependencies = [
        ("packages_app", "0026_redirects"),
    ]

    operations = [
        migrations.RunPython(link_past_moves, migrations.RunPython.noop),
    ]
