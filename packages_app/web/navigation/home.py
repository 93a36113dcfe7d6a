"""The home page: the site's ontologies, each with its packages folded under it."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime

from django.http import HttpRequest, HttpResponse

from packages_app.access.gate import Gate
from packages_app.content.summary import fold
from packages_app.models import Ontology, Origin, Package
from packages_app.reading.history.history import recent_changes
from packages_app.reading.packages.descriptions import SelfDescription, last_activity, self_descriptions
from packages_app.reading.pages.listing import cut
from packages_app.reading.pages.pages import count_pages
from packages_app.reasoning.inferences.verdicts import BriefVerdict, verdicts_on
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, offset_of, view
from packages_app.web.packages.overview import PackageRow, main_package, nested_rows

LATEST_CHANGES = 8
# A shorter list needs no filter.
FEW = 8


@dataclass
class HomeEntry:
    """An ontology, or a package that is in none. `main` is the package that speaks for all of it, if one does."""

    origin: Origin
    main: Package | None
    packages: list[Package]
    time: datetime | None = None
    about: SelfDescription = field(default_factory=SelfDescription)
    rows: list[PackageRow] = field(default_factory=list)
    verdict: BriefVerdict | None = None

    @property
    def pages(self) -> int:
        return sum(row.pages for row in self.rows)

    @property
    def is_archived(self) -> bool:
        return all(package.archived for package in ([self.main] if self.main else self.packages))


@view
def home(request: HttpRequest, gate: Gate) -> HttpResponse:
    entries, wanted = _entries(gate), request.GET.get("find", "").strip()
    times, has_many = last_activity(gate, gate.packages()), len(entries) > FEW
    for entry in entries:
        entry.time = max((times[each.pk] for each in entry.packages if each.pk in times), default=None)
    entries.sort(key=lambda entry: entry.origin.name.casefold())
    if request.GET.get("order") != "name":
        entries.sort(key=lambda entry: -entry.time.timestamp() if entry.time else 0)
    entries.sort(key=lambda entry: entry.is_archived)
    if wanted:
        _describe(gate, entries)
        entries = [entry for entry in entries if _is_found(entry, fold(wanted))]
    shown = cut(entries, offset_of(request), PAGE_SIZE)
    _describe(gate, shown.items)
    _measure(gate, shown.items)
    changes = recent_changes(gate, limit=LATEST_CHANGES)
    return render(request, "home.html", {"entries": shown, "find": wanted, "has_many": has_many, "changes": changes})


def _entries(gate: Gate) -> list[HomeEntry]:
    readable = {package.pk: package for package in gate.packages()}
    entries = [_of_ontology(gate, ontology) for ontology in gate.ontologies()]
    listing = defaultdict(list)
    for entry in entries:
        for package in entry.packages:
            listing[package.pk].append(entry)
    # A package that no ontology lists goes with the one that it is nested in, so outer ones come first.
    for pk in sorted(readable.keys() - listing.keys(), key=lambda pk: len(gate.graph.lineage(pk))):
        package = readable[pk]
        if not (outer := listing.get(package.parent_id or 0)):
            entries.append(HomeEntry(package, package, []))
            outer = entries[-1:]
        listing[pk] = outer
        for entry in outer:
            entry.packages.append(package)
    return entries


def _of_ontology(gate: Gate, ontology: Ontology) -> HomeEntry:
    """Where the main package imports all the rest, that is where people work, so the entry leads there."""
    main, listed = main_package(gate, ontology), ontology.package_ids
    is_whole = main is not None and set(listed) <= set(gate.graph.closure([main.pk]))
    return HomeEntry(main if main and is_whole else ontology, main, [gate.graph.packages[pk] for pk in listed])


def _describe(gate: Gate, entries: list[HomeEntry]) -> None:
    found = self_descriptions(gate, [entry.main for entry in entries if entry.main])
    for entry in entries:
        if entry.main:
            entry.about = found[entry.main.pk]


def _measure(gate: Gate, entries: list[HomeEntry]) -> None:
    counts = count_pages(gate, {package for entry in entries for package in entry.packages})
    verdicts = verdicts_on(gate, [entry.origin for entry in entries])
    for entry in entries:
        entry.rows, entry.verdict = nested_rows(entry.packages, counts), verdicts.get(entry.origin)


def _is_found(entry: HomeEntry, folded: str) -> bool:
    texts = [entry.origin.name, *(each.text for each in entry.about), *(each.name for each in entry.packages)]
    return any(folded in "".join(map(fold, text.split())) for text in texts)
