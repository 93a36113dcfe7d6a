"""Whether a term has gone out in a release."""

from packages_app.models import Package, PageVersion, Release, key_of


def is_released(home: Package, term: str) -> bool:
    times = [at for at, ids in Release.objects.values_list("at", "package_ids") if home.pk in ids]
    spans = PageVersion.objects.published().filter(package=home, key=key_of(term), size__gt=0)
    return any(
        (since or 0) <= at and (until is None or at < until)
        for since, until in spans.values_list("since", "until")
        for at in times
    )
