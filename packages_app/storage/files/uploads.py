"""The last file of a package."""

from packages_app.models import Change, Upload


def last_upload(package: int) -> Upload | None:
    """An upload that was undone doesn't count, so the same file can be applied again."""
    for upload in Upload.objects.filter(package=package).defer("differences").order_by("-pk"):
        if not _is_undone(upload.change_id):
            return upload
    return None


def _is_undone(change: int | None) -> bool:
    undone = False
    while change is not None:
        undoings = Change.objects.filter(undoes=change, number__isnull=False).order_by("-number")
        change = undoings.values_list("pk", flat=True).first()
        undone ^= change is not None
    return undone
