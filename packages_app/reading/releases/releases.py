"""Releases, their notes, and the differences between them, as a viewer may see them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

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
# The ids of the versions of one term's pages, before and after.
_Versions = tuple[list[int], list[int]]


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


@dataclass(frozen=True)
class ReleaseComparison:
    """`counts` are the lengths of its `Notes`, and `pairs` has one for each term that differs."""

    counts: dict[str, int]
    pairs: list[_Versions]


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


def _live(snapshot: Snapshot, without: Collection[int] = ()) -> QuerySet[PageVersion]:
    return PageVersion.objects.live(snapshot.at).filter(package__among=set(snapshot.packages) - set(without))


def _changed_keys(old: QuerySet[PageVersion], new: QuerySet[PageVersion], most: int | None = None) -> set[int]:
    """The database finds them, so that only what differs is read. `most` bounds each side."""
    before, after = old.values_list("key", "pk"), new.values_list("key", "pk")
    return {key for only in (before.difference(after), after.difference(before)) for key, _ in only[:most]}


def _not_own(snapshot: Snapshot) -> dict[int, str]:
    """A project's extracts and mapping sets, with their roles."""
    files = ProjectFile.objects.filter(project__in=snapshot.own, role__in=[FileRole.IMPORT, FileRole.MAPPINGS])
    return dict(files.values_list("package", "role"))


def _extracted(snapshot: Snapshot | None, keys: Collection[int]) -> set[int]:
    """Those that have a page in an extract."""
    if snapshot is None:
        return set()
    extracts = [pk for pk, role in _not_own(snapshot).items() if role == FileRole.IMPORT]
    return set(_live(snapshot).filter(package__in=extracts, key__among=keys).values_list("key", flat=True))


def _hidden(old: Snapshot | None, new: Snapshot) -> Hidden:
    return new.hidden | old.hidden if old else new.hidden


def differ_in_at_most(count: int, old: Snapshot, new: Snapshot) -> bool:
    return len(_changed_keys(_live(old), _live(new), count + 1)) <= count


def compare(gate: Gate, old: Snapshot, new: Snapshot) -> ReleaseComparison:
    """Term by term, so a page that only moved to another package is no difference."""
    changed = _changed_keys(_live(old), _live(new))
    by_key: dict[int, _Versions] = {}
    for side, snapshot in enumerate((old, new)):
        for key, pk in _live(snapshot).filter(key__among=changed).order_by("pk").values_list("key", "pk"):
            by_key.setdefault(key, ([], []))[side].append(pk)
    pairs = [pair for pair, _ in _steps(gate, _hidden(old, new), list(by_key.values()))]
    return ReleaseComparison({kind: len(noted) for kind, noted in vars(notes_between(old, new)).items()}, pairs)


def differences(
    gate: Gate, old: Snapshot, new: Snapshot, found: ReleaseComparison, offset: int = 0, limit: int = 50
) -> Listing[PageDiff]:
    steps = [step for _, step in _steps(gate, _hidden(old, new), found.pairs[offset : offset + limit])]
    return Listing(diffs_of(gate, steps), len(found.pairs) > offset + limit)


def _steps(gate: Gate, hidden: Hidden, pairs: list[_Versions]) -> Iterator[tuple[_Versions, PageStep]]:
    """Of those whose visible lines differ."""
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
                yield pair, PageStep(gate.graph.packages[page.package], page.iri, was, now)


def notes_between(old: Snapshot | None, new: Snapshot) -> Notes:
    """Of a project, only its own terms."""
    hidden, after = _hidden(old, new), _live(new, _not_own(new))
    before = _live(old, _not_own(old)) if old else PageVersion.objects.none()
    changed = _changed_keys(before, after) - hidden.keys - {key_of(PACKAGE_PAGE)}
    was, now = (_terms(side.filter(key__among=changed), hidden) for side in (before, after))
    # Protégé declares in a file whatever it uses, so only a label makes a term of an extract the project's own.
    imported = _extracted(old, changed) | _extracted(new, changed)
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


def _terms(versions: QuerySet[PageVersion], hidden: Hidden) -> dict[str, _Named]:
    """From the index, but for the pages that name a hidden term: their label may stand in a hidden line."""
    chosen = versions.exclude(page__iri__startswith=PATTERN_PAGES)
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
