"""Who stated an axiom, and when. Unfiltered: the caller has passed the axiom through the gate."""

from packages_app.models import Change, PageVersion, key_of
from packages_app.storage.pages.unfiltered import UnfilteredPage

_VERSIONS_AT_A_TIME = 20


def adding_change(package: int, page: str, line: str) -> Change | None:
    """The change since which the page has had this stored line. None if it doesn't have it now."""
    versions = PageVersion.objects.published().filter(package=package, key=key_of(page)).order_by("-since")
    since, start = None, 0
    while batch := UnfilteredPage.load(versions[start : start + _VERSIONS_AT_A_TIME]):
        lacking = next((n for n, stored in enumerate(batch) if line not in stored.text.split("\n")), len(batch))
        since = batch[lacking - 1].since if lacking else since
        if lacking < len(batch):
            break
        start += _VERSIONS_AT_A_TIME
    return Change.objects.select_related("revision__user").filter(number=since).first() if since else None
