"""A package's file as it came, with the edits since then. The work goes by the pages changed, not by the package."""

import posixpath
import zlib
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.content.home_pages import shared_with, subject_of
from packages_app.content.lines import ontology_of, read_line, read_text
from packages_app.content.mentions import KIND_OF
from packages_app.models import PACKAGE_PAGE, KeptFile, Kind, Package, PageVersion, Upload, key_of
from packages_app.models.pages import PageVersions
from packages_app.reading.files.export import Snapshot, merge, readable_closure, snapshot_of
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.storage.pages.store import Stored
from reasoner import layout, owl, syntax
from reasoner.layout.targets import labels_in
from reasoner.owl.vocabulary import RDFS_LABEL, WIKINT
from reasoner.syntax import Format
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.decoding import as_utf8, gunzipped
from reasoner.syntax.documents import without_collection
from reasoner.syntax.saving import packed

# A property's kind counts also where only its axioms show it.
_TELLS_KIND = Q(declared=True) | Q(kinds__in=[Kind.OBJECT_PROPERTY.value, Kind.DATA_PROPERTY.value])


class PackageFile(NamedTuple):
    """It holds the package's pages as of change `at`, but for `differences`. It was read at the address `base`."""

    package: int
    content: bytes
    path: str
    format: Format
    base: str
    at: int
    differences: dict[str, str]


def file_as_of(gate: Gate, package: Package, at: int | None = None) -> layout.Patched:
    """In the format of its last file by then: that file patched, or else written anew without what is hidden."""
    snapshot = snapshot_of(gate, gate.readable(package), at)
    if patched := kept_file(gate, snapshot, package.pk):
        return patched
    path, format = snapshot.files[package.pk][0], Format(snapshot.files[package.pk][1])
    losses: list[str] = []
    ontology = declared_for(merge(gate, snapshot, [package.pk]), format, from_rdf=package.pk in snapshot.uploads)
    return layout.Patched(packed(path, syntax.write(ontology, format, losses)), losses)


def kept_file(gate: Gate, snapshot: Snapshot, package: int) -> layout.Patched | None:
    """None if no file is kept, or the viewer may not have it."""
    upload = _upload_to_keep(gate, snapshot, package)
    kept = KeptFile.objects.filter(upload=upload).first() if upload else None
    if upload is None or kept is None:
        return None
    content, format = zlib.decompress(kept.content), Format(upload.format)
    file = PackageFile(package, content, upload.path, format, kept.base, upload.at, upload.differences | kept.pages)
    return patched_file(gate, snapshot, file)


def kept_name(gate: Gate, snapshot: Snapshot) -> str | None:
    """The name of the main package's file, unpacked, if the viewer would get it in its own layout."""
    upload = _upload_to_keep(gate, snapshot, snapshot.packages[0])
    if upload is None or not KeptFile.objects.filter(upload=upload).exists():
        return None
    return posixpath.basename(upload.path).removesuffix(".gz")


def _upload_to_keep(gate: Gate, snapshot: Snapshot, package: int) -> Upload | None:
    upload = Upload.objects.defer("catalogs").filter(pk=snapshot.uploads.get(package, 0)).first()
    return None if upload is None or _may_name_hidden_terms(gate, snapshot, upload) else upload


def patched_file(
    gate: Gate, snapshot: Snapshot, file: PackageFile, instead: dict[str, str] | None = None
) -> layout.Patched:
    """With the snapshot's pages, or for some terms these texts `instead`. It filters nothing: the caller has."""
    pages = _PackageTarget(gate, snapshot, file.package, instead or {})
    with without_collection():
        difference = pages.difference_from(file.at, file.differences)
    if file.format.is_rdf:
        difference.added += _needed_declarations(difference, file.content, file.path, pages)
    return layout.patch(file.content, file.path, file.format, difference, pages, file.base)


def _needed_declarations(
    difference: layout.Difference, content: bytes, name: str, target: layout.Target
) -> list[owl.Declaration]:
    """Of those of Wikint's own properties that annotate new axioms, as `declared_for` adds them to a whole file."""
    added = owl.Ontology(axioms=[each for each in difference.added if isinstance(each, owl.Axiom)])
    needed = declared_for(added, Format.TURTLE, from_rdf=True).axioms[len(added.axioms) :]
    if not needed:
        return []
    held = set(map(owl.Declaration, syntax.read_bytes(content, name).declared())) if _is_in(WIKINT, content) else set()
    declarations = (each for each in needed if isinstance(each, owl.Declaration))
    return [each for each in declarations if each not in held and not target.holds(each)]


def _is_in(text: str, content: bytes) -> bool:
    return text.encode() in as_utf8(gunzipped(content, ""), "", [])


def _may_name_hidden_terms(gate: Gate, snapshot: Snapshot, upload: Upload) -> bool:
    """A comment can name a term in any words, so it is enough that one is hidden in what the package uses or used."""
    packages = {pk for at in (upload.at, snapshot.at) for pk in gate.graph.granted([upload.package_id], at)}
    return bool(snapshot.hidden or gate.hidden(*sorted(packages)))


def _texts(pages: Iterable[Stored]) -> dict[str, str]:
    return {page.iri: page.text for page in Hidden().restrict(pages)}


def _lines(texts: Iterable[str]) -> set[str]:
    return {line for text in texts if text for line in text.split("\n")}


class _PackageTarget:
    """A package as of a snapshot, for a viewer from whom nothing in it is hidden."""

    def __init__(self, gate: Gate, snapshot: Snapshot, package: int, instead: dict[str, str]) -> None:
        self._gate, self._snapshot, self._package, self._instead = gate, snapshot, package, instead
        overlay = overlay_of(gate)
        self._proposed = _texts(overlay.stored(page for page in overlay.pages if page[0] == package)) | instead
        self._known = dict(self._proposed)
        self._identities: dict[str, set[str]] = {}

    def difference_from(self, at: int, in_file: dict[str, str]) -> layout.Difference:
        """From a file that has the pages of change `at`, but for these."""
        versions = PageVersion.objects.filter(package=self._package)
        edited = versions.filter(since__gt=at, since__lte=self._snapshot.at).values_list("page__iri", flat=True)
        terms = {PACKAGE_PAGE, *edited, *in_file, *self._proposed}
        then = _texts(Stored.stream(versions.live(at).filter(key__among=set(map(key_of, terms))))) | in_file
        now = self._pages(terms)
        old, new = _lines(then.values()), _lines(now.values())
        # The names are given on both sides, since a release adds its version IRI to them.
        names = {line for line in old & new if line.startswith("Ontology(")}
        before, after = (ontology_of(map(read_line, sorted(lines | names))) for lines in (old - new, new - old))
        if (version := self._snapshot.version_iri) and self._package == self._snapshot.packages[0]:
            after.iri, after.version_iri = after.iri or version, version
        difference = layout.difference_between(before, after)
        # With its operands in another order, an axiom may stand on a second page.
        self._pages({term for each in difference.removed for term in shared_with(each)})
        difference.removed = [each for each in difference.removed if not (shared_with(each) and self.holds(each))]
        return difference

    def labels(self, iris: Collection[str]) -> dict[str, list[owl.Literal]]:
        def labelled(texts: Iterable[str]) -> dict[str, list[owl.Literal]]:
            return labels_in(read_line(line) for line in sorted(_lines(texts)) if f"<{RDFS_LABEL}>" in line)

        found = labelled(self._pages(iris).values())
        for package in self._imports:
            if rest := {key_of(iri) for iri in iris if iri not in found}:
                found = labelled(_texts(Stored.stream(self._live([package]).filter(key__among=rest))).values()) | found
        return {iri: found[iri] for iri in iris if iri in found}

    def declared(self, iris: Collection[str]) -> list[owl.Entity]:
        versions = self._live([self._package, *self._imports]).filter(key__among=set(map(key_of, iris)))
        proposed = (line for iri in iris for line in read_text(self._proposed.get(iri, "")))
        return [*_entities(versions), *(line.entity for line in proposed if isinstance(line, owl.Declaration))]

    def holds(self, statement: layout.Statement) -> bool:
        subject = subject_of(statement)
        homes = {subject if isinstance(subject, str) else PACKAGE_PAGE, *shared_with(statement)}
        for term, text in self._pages(homes - self._identities.keys()).items():
            self._identities[term] = set(map(owl.identity, read_text(text)))
        identity = owl.identity(statement)
        return any(identity in self._identities[term] for term in homes)

    def imported(self) -> list[owl.Entity]:
        return _entities(self._live(self._imports))

    def whole(self) -> owl.Ontology:
        return self._whole

    @cached_property
    def _whole(self) -> owl.Ontology:
        if not self._instead:
            return merge(self._gate, self._snapshot, [self._package])
        texts = _texts(Stored.stream(self._live([self._package]))) | self._proposed
        return ontology_of(line for term in sorted(texts) for line in read_text(texts[term]))

    @cached_property
    def _imports(self) -> list[int]:
        return [pk for pk in readable_closure(self._gate, [self._package], self._snapshot.at) if pk != self._package]

    def _live(self, packages: list[int]) -> PageVersions:
        return PageVersion.objects.live(self._snapshot.at).filter(package__among=packages)

    def _pages(self, terms: Collection[str]) -> dict[str, str]:
        if unread := [term for term in terms if term not in self._known]:
            versions = self._live([self._package]).filter(key__among=set(map(key_of, unread)))
            self._known |= dict.fromkeys(unread, "") | _texts(Stored.stream(versions))
        return {term: self._known[term] for term in terms}


def _entities(versions: PageVersions) -> list[owl.Entity]:
    rows = versions.filter(_TELLS_KIND).order_by("pk").values_list("page__iri", "kinds")
    return [entity(iri) for iri, kinds in rows for entity, kind in KIND_OF.items() if kinds & kind.value]
