"""Index entries as a viewer may see them.

The indexes are built from whole pages. For the few pages that name a hidden term, what they hold is worked out again
from the lines that the viewer may see.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.texts import packed
from packages_app.content.summary import Summary, summarise
from packages_app.content.thesauri import IN_THESAURI
from packages_app.models import PACKAGE_PAGE, Kind, Mention, PageVersion, key_of
from packages_app.models.pages import PageVersions
from packages_app.models.prepared import Prepared
from packages_app.reading.thesauri.labels import owners_of, preferred_labels
from packages_app.storage.pages.store import Stored

_COLUMNS = ("pk", "package", "key", "page__iri", "kinds", "declared", "label", "deprecated", "visibility", "labels")
_IN_THESAURI = int(IN_THESAURI)
_with_ids = Prepared(
    lambda packages, ids: (
        PageVersion.objects.live()
        .filter(package__within=packages, pk__among=ids)
        .exclude(key=key_of(PACKAGE_PAGE))
        .values_list(*_COLUMNS)
    )
)
_of_keys = Prepared(
    lambda packages, keys: (
        PageVersion.objects.live().filter(package__within=packages, key__among=keys).values_list(*_COLUMNS)
    )
)
_naming = Prepared(lambda keys, ids: Mention.objects.filter(key__among=keys, version__among=ids).values_list("version"))


@dataclass
class IndexEntry:
    """The page of a term in one package. `redone` is set when part of the page is hidden."""

    version: int
    package: int
    key: int
    iri: str
    kinds: int
    declared: bool
    label: str
    deprecated: bool
    visibility: str
    labels: str | None
    redone: Summary | None = None


def term_pages(gate: Gate, packages: Collection[int]) -> PageVersions:
    """The current versions of the pages in these readable packages, without the pages of hidden terms."""
    versions = PageVersion.objects.live().filter(package__within=packages).exclude(key=key_of(PACKAGE_PAGE))
    return versions.exclude(of_hidden_terms(gate, packages))


def of_hidden_terms(gate: Gate, packages: Iterable[int]) -> Q:
    """Selects the versions whose subject is hidden in their package."""
    alike: dict[frozenset[int], list[int]] = {}
    for package in packages:
        if hidden := gate.hidden(package):
            alike.setdefault(hidden.keys, []).append(package)
    selection = Q(pk__in=[])
    for keys, group in alike.items():
        selection |= Q(package__among=group, key__among=keys)
    return selection


def naming_hidden_terms(gate: Gate, packages: Iterable[int]) -> QuerySet[Mention, int] | None:
    """The ids of the versions, past ones too, that may have hidden lines. None if nothing is hidden."""
    keys = _hidden_keys(gate, packages)
    return Mention.objects.filter(key__among=keys).values_list("version", flat=True) if keys else None


def _hidden_keys(gate: Gate, packages: Iterable[int]) -> frozenset[int]:
    return frozenset[int]().union(*(gate.hidden(package).keys for package in packages))


def entries(gate: Gate, versions: QuerySet[PageVersion]) -> list[IndexEntry]:
    """`versions` are of readable packages. Pages of hidden terms, or with no line to show, are dropped."""
    return _visible(gate, versions.values_list(*_COLUMNS))


def entries_of(gate: Gate, packages: Collection[int], keys: Collection[int]) -> list[IndexEntry]:
    """The current ones of the terms with these keys, in readable packages."""
    return _visible(gate, _of_keys(packages, set(keys) - {key_of(PACKAGE_PAGE)})) if keys else []


def entries_with_ids(gate: Gate, packages: Collection[int], versions: Collection[int]) -> list[IndexEntry]:
    """Those of the versions that are current pages of terms in these readable packages."""
    return _visible(gate, _with_ids(packages, versions)) if versions else []


def _visible(gate: Gate, rows: Iterable[Any]) -> list[IndexEntry]:
    found = {row[0]: IndexEntry(*row) for row in rows}
    if keys := _hidden_keys(gate, {entry.package for entry in found.values()}):
        found = {pk: entry for pk, entry in found.items() if not gate.hidden(entry.package).hides(entry.iri)}
        for stored in Stored.with_ids(set(_naming.flat(keys, found))):
            if lines := gate.hidden(stored.package).visible_lines(stored):
                entry = found[stored.id]
                entry.redone = summary = summarise(entry.iri, lines, conventions_of(gate.graph.packages[entry.package]))
                entry.kinds, entry.declared = summary.kinds, summary.declared
                entry.label, entry.labels, entry.deprecated = summary.label, packed(summary), summary.deprecated
            else:
                del found[stored.id]
    _add_xl_labels(gate, [entry for entry in found.values() if not entry.label and entry.kinds & _IN_THESAURI])
    return list(found.values())


def _add_xl_labels(gate: Gate, bare: Sequence[IndexEntry]) -> None:
    for package in {entry.package for entry in bare}:
        own = {entry.version: entry for entry in bare if entry.package == package}
        labels = preferred_labels(
            gate, package, {page.iri: page.lines for page in restrict(gate, Stored.with_ids(own))}
        )
        for entry in own.values():
            if said := labels.get(entry.iri):
                entry.label, entry.labels = said.label, packed(said)


def with_owners(gate: Gate, packages: Collection[int], found: Sequence[IndexEntry]) -> list[list[IndexEntry]]:
    """For each entry itself or, if it is of a SKOS-XL label that is in use, those of the terms that have the label."""
    owners = owners_of(gate, packages, [entry.key for entry in found if entry.kinds & Kind.LABEL.value])
    of_owners = entries_of(gate, packages, set[int]().union(*owners.values()))
    return [
        [each for each in of_owners if each.key in owners[entry.key]] if entry.key in owners else [entry]
        for entry in found
    ]
