"""Releases, their notes, and the differences between them, as a viewer may see them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice

from django.db.models import QuerySet

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.content.lines import difference, is_said
from packages_app.content.summary import summarise
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE, Ontology, PageVersion, ProjectFile, Release, key_of
from packages_app.reading.files.downloads import UnfilteredInferences
from packages_app.reading.files.export import Snapshot, readable_closure
from packages_app.reading.history.history import PageDiff, PageStep, diffs_of
from packages_app.reading.pages.listing import Listing
from packages_app.storage.pages.store import Stored
from packages_app.subjects import PATTERN_PAGES
from reasoner.projects.roles import FileRole
from reasoner.syntax.names import local_name

_PAGES_A_LOOK = 200


@dataclass(frozen=True)
class Noted:
    """A term under its name at the time. `package` is a package that had its page."""

    iri: str
    label: str
    package: int
    old_label: str = ""


@dataclass(frozen=True)
class Notes:
    new: list[Noted]
    renamed: list[Noted]
    obsoleted: list[Noted]
    removed: list[Noted]


def _releases() -> QuerySet[Release]:
    return Release.objects.defer("parents", "catalogs").select_related("author").order_by("-pk")


def may_read(gate: Gate, release: Release) -> bool:
    return all(gate.may_read(gate.graph.packages[pk]) for pk in release.package_ids)


def find_release(gate: Gate, ontology_name: str, name: str) -> Release:
    release = _releases().filter(ontology_name=ontology_name, name=name).first()
    if release is None or not may_read(gate, release):
        raise NotFound("There is no such release, or you may not read it.")
    return release


def list_releases(gate: Gate, ontology: Ontology | int | None = None) -> list[Release]:
    """The newest first: of one ontology, or of all."""
    found = _releases() if ontology is None else _releases().filter(ontology=ontology)
    return [release for release in found if may_read(gate, release)]


def release_snapshot(gate: Gate, release: Release) -> Snapshot:
    """Without the terms that are hidden from the viewer now, or were then."""
    if not may_read(gate, release):
        raise NotFound("There is no such release, or you may not read it.")
    packages = readable_closure(gate, release.package_ids, release.at)
    hidden = gate.hidden(*release.package_ids)
    for pk in release.package_ids:
        hidden |= gate.hidden_at(pk, release.at)
    files = {int(pk): (path, format) for pk, (path, format) in release.files.items()}
    name = f"{release.ontology_name}-{release.name}"
    uploads = {int(pk): upload for pk, upload in release.uploads.items()}
    own, catalogs = release.own_ids, release.catalogs
    return Snapshot(name, release.at, packages, own, hidden, files, catalogs, uploads, release.version_iri)


def release_inferences(release: Release) -> UnfilteredInferences:
    return UnfilteredInferences(release.parents, release.unsatisfiable, release.complete, release.from_constraints)


def _versions(snapshot: Snapshot | None) -> dict[tuple[int, int], int]:
    """The id of each page's version, by package and key."""
    if snapshot is None:
        return {}
    live = PageVersion.objects.live(snapshot.at).filter(package__among=snapshot.packages)
    return {(package, key): pk for package, key, pk in live.values_list("package", "key", "pk")}


def _own_versions(snapshot: Snapshot | None) -> tuple[dict[tuple[int, int], int], set[int]]:
    """`_versions` without a project's extracts and mapping sets, and the keys of the extracts' pages."""
    versions = _versions(snapshot)
    files = ProjectFile.objects.filter(project__in=snapshot.own if snapshot else [])
    others = dict(files.filter(role__in=[FileRole.IMPORT, FileRole.MAPPINGS]).values_list("package", "role"))
    own = {(package, key): pk for (package, key), pk in versions.items() if package not in others}
    return own, {key for package, key in versions if others.get(package) == FileRole.IMPORT}


def _hidden(old: Snapshot | None, new: Snapshot) -> Hidden:
    return new.hidden | old.hidden if old else new.hidden


def differences(gate: Gate, old: Snapshot, new: Snapshot, offset: int = 0, limit: int = 50) -> Listing[PageDiff]:
    steps = list(islice(_steps(gate, old, new), offset, offset + limit + 1))
    return Listing(diffs_of(gate, steps[:limit]), len(steps) > limit)


def _steps(gate: Gate, old: Snapshot, new: Snapshot) -> Iterator[PageStep]:
    """Term by term, so a page that only moved to another package is no difference."""
    hidden = _hidden(old, new)
    before, after = _versions(old), _versions(new)
    by_key: dict[int, tuple[list[int], list[int]]] = {}
    changed = {key for (_, key), _ in before.items() ^ after.items()}
    for side, versions in enumerate((before, after)):
        for (_, key), pk in sorted(versions.items(), key=lambda pair: pair[1]):
            if key in changed:
                by_key.setdefault(key, ([], []))[side].append(pk)
    pairs = list(by_key.values())
    for start in range(0, len(pairs), _PAGES_A_LOOK):
        some = pairs[start : start + _PAGES_A_LOOK]
        ids = {pk for pair in some for side in pair for pk in side}
        pages = {page.id: page for page in hidden.restrict(Stored.load(PageVersion.objects.filter(pk__among=ids)))}
        for pair in some:
            was, now = (
                [line for pk in side if pk in pages for line in pages[pk].lines if is_said(line)] for side in pair
            )
            if any(difference(was, now)):
                page = pages[next((pk for pk in pair[1] if pk not in pair[0]), None) or (pair[1] or pair[0])[0]]
                yield PageStep(gate.graph.packages[page.package], page.iri, was, now)


def notes_between(old: Snapshot | None, new: Snapshot) -> Notes:
    """Of a project, only its own terms."""
    hidden = _hidden(old, new)
    (before, imported_then), (after, imported_now) = _own_versions(old), _own_versions(new)
    changed = {key for (_, key), _ in before.items() ^ after.items()} - hidden.keys - {key_of(PACKAGE_PAGE)}
    was, now = (_terms([pk for (_, key), pk in side.items() if key in changed], hidden) for side in (before, after))
    # Protégé declares in a file whatever it uses, so only a label makes a term of an extract the project's own.
    imported = imported_then | imported_now
    labelled = {iri for side in (was, now) for iri, term in side.items() if term.label}
    was, now = (
        {iri: term for iri, term in side.items() if iri in labelled or key_of(iri) not in imported}
        for side in (was, now)
    )
    kept = now.keys() & was.keys()
    obsoleted = {iri for iri in kept if now[iri].deprecated and not was[iri].deprecated}
    renamed = {iri for iri in kept - obsoleted if now[iri].name != was[iri].name}

    def listed(iris: Collection[str], terms: dict[str, _Named]) -> list[Noted]:
        found = [
            Noted(iri, terms[iri].name, terms[iri].package, was[iri].name if iri in renamed else "") for iri in iris
        ]
        return sorted(found, key=lambda noted: (noted.label.casefold(), noted.iri))

    return Notes(
        listed(now.keys() - kept, now), listed(renamed, now), listed(obsoleted, now), listed(was.keys() - kept, was)
    )


@dataclass
class _Named:
    iri: str
    package: int
    label: str
    deprecated: bool

    @property
    def name(self) -> str:
        return self.label or local_name(self.iri) or self.iri


def _terms(versions: list[int], hidden: Hidden) -> dict[str, _Named]:
    """From the index, but for the pages that name a hidden term: their label may stand in a hidden line."""
    chosen = PageVersion.objects.filter(pk__among=versions).exclude(page__iri__startswith=PATTERN_PAGES)
    rows = {row[0]: _Named(*row[1:]) for row in chosen.values_list("pk", "page__iri", "package", "label", "deprecated")}
    suspects = Stored.stream(chosen.filter(mentions__key__among=hidden.keys).distinct()) if hidden else ()
    for page in hidden.restrict(suspects):
        summary = summarise(page.iri, page.lines)
        rows[page.id].label, rows[page.id].deprecated = summary.label, summary.deprecated
        if not page.lines:
            del rows[page.id]
    terms: dict[str, _Named] = {}
    for row in sorted(rows.values(), key=lambda row: (not row.label, row.package)):
        terms.setdefault(row.iri, row).deprecated |= row.deprecated
    return terms
