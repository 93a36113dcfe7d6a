"""Who stated an axiom, and when. Unfiltered: the caller has passed the axiom through the gate."""

from packages_app.models import Change, PageVersion, key_of
from packages_app.storage.pages.unfiltered import UnfilteredPage

_FIRST_BATCH, _LARGEST_BATCH = 20, 500


def adding_change(package: int, page: str, line: str) -> Change | None:
    """The change since which the page has had this stored line. None if it doesn't have it now."""
    versions = PageVersion.objects.published().filter(package=package, key=key_of(page)).order_by("-since")
    since, size = None, _FIRST_BATCH
    while batch := UnfilteredPage.load((versions.filter(since__lt=since) if since else versions)[:size]):
        lacking = next((n for n, stored in enumerate(batch) if line not in stored.text.split("\n")), len(batch))
        since = batch[lacking - 1].since if lacking else since
        if lacking < len(batch):
            break
        size = min(2 * size, _LARGEST_BATCH)
    return Change.objects.select_related("revision__user").filter(number=since).first() if since else None
