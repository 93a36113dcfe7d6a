"""The last file of a package."""

import hashlib

from django.db.models import Q

from packages_app.models import Change, PageVersion, Upload
from packages_app.models.prepared import LATEST, Prepared

_last_undoing = Prepared(
    lambda change, at: Change.objects.filter(undoes=change, number__lte=at).order_by("-number").values_list("pk")[:1]
)
_formats = Prepared(lambda pk: Upload.objects.filter(package=pk).order_by("-pk").values_list("change", "format"))


def last_upload(package: int, at: int | None = None) -> Upload | None:
    """Now, or as of a change. An upload that was undone doesn't count, so the same file can be applied again."""
    uploads = Upload.objects.filter(package=package)
    if at is not None:
        uploads = uploads.filter(Q(change__number__lte=at) | Q(change=None, at__lte=at))
    for upload in uploads.defer("differences").order_by("-pk"):
        if not _is_undone(upload.change_id, at):
            return upload
    return None


def last_format(package: int) -> str | None:
    """That of `last_upload`."""
    return next((format for change, format in _formats(package) if not _is_undone(change, None)), None)


def began_as_a_file(package: int) -> bool:
    """Whether its first pages came from an upload, which may have been undone since."""
    first = PageVersion.objects.published().filter(package=package).order_by("since").values("change")[:1]
    return Upload.objects.filter(package=package, change__in=first).exists()


def _is_undone(change: int | None, at: int | None) -> bool:
    undone = False
    while change is not None:
        change = next(iter(_last_undoing.flat(change, LATEST if at is None else at)), None)
        undone ^= change is not None
    return undone


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
