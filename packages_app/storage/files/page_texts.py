"""The whole texts of a package's pages, as they are and as its last file had them. No file has a pattern's."""

from packages_app.models import PageVersion, Upload
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.subjects import is_pattern_page


def page_texts(package: int, at: int) -> dict[str, str]:
    return {
        stored.iri: stored.text
        for stored in UnfilteredPage.stream(PageVersion.objects.live(at).filter(package=package))
        if not is_pattern_page(stored.iri)
    }


def uploaded_texts(upload: Upload, current: dict[str, str], now: int) -> dict[str, str]:
    """The pages as the file had them. `current` are the package's pages as of change `now`."""
    versions = PageVersion.objects.filter(package=upload.package_id)
    edited = versions.filter(since__gt=upload.at, since__lte=now).values_list("page__iri", flat=True)
    replaced = UnfilteredPage.stream(versions.live(upload.at).filter(until__lte=now))
    differences: dict[str, str] = upload.differences
    texts = current | dict.fromkeys(edited, "") | {stored.iri: stored.text for stored in replaced} | differences
    return {term: text for term, text in texts.items() if not is_pattern_page(term)}
