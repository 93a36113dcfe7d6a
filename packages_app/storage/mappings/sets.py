"""A mapping set is a package whose last file was in SSSOM."""

from collections.abc import Collection, Iterable

from packages_app.models import Mention, PageVersion, Upload, key_of
from packages_app.models.prepared import Prepared
from packages_app.storage.files.uploads import last_format
from reasoner.syntax import Format

_formats = Prepared(
    lambda: (
        Upload.objects.filter(package__in=Upload.objects.filter(format=Format.SSSOM.value).values("package"))
        .values_list("package", "format")
        .distinct()
    )
)


def set_ids() -> set[int]:
    rows = list(_formats())
    mixed = {pk for pk, format in rows if format != Format.SSSOM}
    return {pk for pk, _ in rows if pk not in mixed or last_format(pk) == Format.SSSOM}


def versions_naming(
    packages: Collection[int], terms: Iterable[str], *, ever: bool = False, as_ends: bool = False
) -> set[int]:
    """The ids of the current versions, or of all, that are about one of the terms or name one.

    `as_ends` passes over those that only have one in another column, as every row may have its author.
    """
    keys = set(map(key_of, terms))
    versions = (PageVersion.objects.published() if ever else PageVersion.objects.live()).filter(
        package__within=packages
    )
    naming = versions.filter(pk__in=Mention.objects.filter(key__among=keys).values("version"))
    naming = naming.filter(links__target__among=keys) if as_ends else naming
    return {pk for chosen in (versions.filter(key__among=keys), naming) for pk in chosen.values_list("pk", flat=True)}
