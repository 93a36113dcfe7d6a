"""Packages and ontologies as values to write to a file, without what the viewer may not see."""

import posixpath
from base64 import b64decode
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.content.blank_nodes import apart
from packages_app.content.lines import Identifier, Imports, Line, Prefix, ontology_of
from packages_app.content.patterns.lines import PatternLine
from packages_app.models import Copy, Ontology, Origin, Package, PageVersion, ProjectFile, RepositoryFile, Upload
from packages_app.reading.proposals.overlay import NOTHING, Overlay, overlay_of
from packages_app.storage.files.uploads import last_upload
from packages_app.storage.pages import store
from packages_app.storage.pages.store import Stored
from reasoner import owl
from reasoner.layout.catalogs import listed_paths
from reasoner.projects.roles import FileRole
from reasoner.syntax import Format
from reasoner.syntax.documents import without_collection


@dataclass(frozen=True)
class Snapshot:
    """Packages as of a change, for one viewer: `packages` are those that they may read, the main one first.

    `files` has the path and the format of each, and `catalogs` those that were uploaded with them, in base 64.
    `uploads` has, for each that came from a file, the id of that upload.
    """

    name: str
    at: int
    packages: list[int]
    own: list[int]
    hidden: Hidden
    files: Mapping[int, tuple[str, str]]
    catalogs: Mapping[str, str] = field(default_factory=dict)
    uploads: Mapping[int, int] = field(default_factory=dict)
    version_iri: str | None = None


def export(gate: Gate, origin: Origin, at: int | None = None) -> owl.Ontology:
    """A package alone, or an ontology's packages and their imports merged; now, or as of a change."""
    snapshot = snapshot_of(gate, origin, at)
    return merge(gate, snapshot, snapshot.own if isinstance(origin, Package) else snapshot.packages)


def snapshot_of(gate: Gate, origin: Origin, at: int | None = None) -> Snapshot:
    at = store.newest_change() if at is None else at
    scope = gate.scope(origin)
    packages = readable_closure(gate, scope.roots, at)
    own = scope.roots if isinstance(origin, Package) else own_packages(gate, scope.roots, at)
    return Snapshot(origin.name, at, packages, own, scope.hidden, *layout(gate, packages, at))


def without_mapping_sets(gate: Gate, snapshot: Snapshot) -> Snapshot:
    """A set that lies beside an ontology is no part of it, unless something imports it."""
    sets = {pk for pk in snapshot.packages[1:] if snapshot.files.get(pk, ("", ""))[1] == Format.SSSOM}
    if sets := sets and sets.difference(*(gate.graph.imports(pk, snapshot.at) for pk in snapshot.packages)):
        packages, own = ([pk for pk in listed if pk not in sets] for listed in (snapshot.packages, snapshot.own))
        return replace(snapshot, packages=packages, own=own)
    return snapshot


def readable_closure(gate: Gate, roots: list[int], at: int) -> list[int]:
    return [pk for pk in gate.graph.granted(roots, at) if gate.may_read(gate.graph.packages[pk])]


def own_packages(gate: Gate, listed: list[int], at: int) -> list[int]:
    """Those of an ontology's packages that aren't in it just as another's import, and those nested in them."""
    graph = gate.graph
    tops: list[int] = []
    # A project lists its mapping sets, which are no part of its ontology.
    sets = ProjectFile.objects.filter(project=listed[0], role=FileRole.MAPPINGS)
    imported: set[int | None] = set(sets.values_list("package", flat=True))
    for pk in listed:
        if pk not in imported:
            tops.append(pk)
            imported.update(graph.closure([pk], at))
    copies = set(Copy.objects.exclude(pk__in=tops).values_list("pk", flat=True))
    # A project's files are nested in its edit file only to share its roles.
    copies.update(
        ProjectFile.objects.filter(project__in=tops).exclude(package__in=tops).values_list("package", flat=True)
    )
    return [pk for pk in graph.granted(listed, at) if not set(tops).isdisjoint(graph.lineage(pk)) and pk not in copies]


def layout(
    gate: Gate, packages: list[int], at: int
) -> tuple[dict[int, tuple[str, str]], dict[str, str], dict[int, int]]:
    """The `files`, `catalogs` and `uploads` of a snapshot. A package that came from no file gets one in RDF/XML."""
    uploads = {pk: upload for pk in packages if (upload := last_upload(pk, at))}
    catalogs = uploads[packages[0]].catalogs if packages[0] in uploads else {}
    files = {pk: (upload.path, upload.format) for pk, upload in uploads.items()}
    importers = dict(Copy.objects.filter(pk__in=set(packages) - set(uploads)).values_list("pk", "importer"))
    for pk in packages:
        if pk not in uploads:
            folder = _imports_folder(gate, importers[pk], uploads, catalogs, at) if pk in importers else ""
            if pk in importers and importers[pk] in uploads:
                folder = _folder_in_git(pk, uploads[importers[pk]]) or folder
            files[pk] = (posixpath.join(folder, gate.graph.packages[pk].name + Format.RDF_XML.ending), Format.RDF_XML)
    return files, catalogs, {pk: upload.pk for pk, upload in uploads.items()}


def _imports_folder(gate: Gate, importer: int, uploads: dict[int, Upload], catalogs: dict[str, str], at: int) -> str:
    """Where the files of a package's imports lie: in `imports` if any do, as in OBO projects; else where most do."""
    if importer not in uploads:
        return ""
    links = gate.graph.links(importer, at)
    paths = [uploads[link.target_id].path for link in links if link.target_id in uploads]
    if absent := [link.iri for link in links if link.target_id is None]:
        paths += listed_paths({path: b64decode(content) for path, content in catalogs.items()}, absent)
    folders = Counter(map(posixpath.dirname, sorted(paths) or [uploads[importer].path]))
    return max(folders, key=lambda folder: (posixpath.basename(folder) == "imports", folders[folder]))


def _folder_in_git(copy: int, importer: Upload) -> str | None:
    """Where a sync has put an extract, as seen from the uploaded files. An export into a clone must find it there."""
    together = RepositoryFile.objects.filter(repository__files__package=copy, package__in=[copy, importer.package_id])
    folders = {pk: posixpath.dirname(f"/{path}") for pk, path in together.values_list("package", "path")}
    if len(folders) < 2:
        return None
    way = posixpath.relpath(folders[copy], folders[importer.package_id])
    folder = posixpath.normpath(posixpath.join(posixpath.dirname(importer.path), way))
    return None if folder.startswith(".") else folder


def ontologies_led_by(gate: Gate, package: Package) -> list[Ontology]:
    """The ontologies whose main package this is."""
    return [ontology for ontology in gate.ontologies() if ontology.package_ids[0] == package.pk]


def merge(gate: Gate, snapshot: Snapshot, packages: list[int]) -> owl.Ontology:
    """The first package lends its IRI and annotations. Imports of packages that aren't among these stay."""
    main, *others = packages
    lines: list[Line] = []
    with without_collection():
        # The main package comes last, so that its prefixes win.
        for package in reversed(packages):
            links = gate.graph.links(package, snapshot.at)
            inside = {link.iri for link in links if link.target_id in packages and others}
            for line in package_lines(package, snapshot.hidden, snapshot.at, overlay_of(gate)):
                if isinstance(line, PatternLine) or (isinstance(line, Imports) and line.iri in inside):
                    continue
                if package == main or isinstance(line, Prefix | Imports):
                    lines.append(line)
                elif not isinstance(line, Identifier | owl.Annotation):
                    lines.append(apart(line, package))
        ontology = ontology_of(dict.fromkeys(lines) if others else lines)
    if snapshot.version_iri and main == snapshot.packages[0]:
        ontology.iri, ontology.version_iri = ontology.iri or snapshot.version_iri, snapshot.version_iri
    return ontology


def package_lines(package: int, hidden: Hidden, at: int, overlay: Overlay = NOTHING) -> Iterator[Line]:
    """The lines of a readable package, in an order that depends only on what they are."""
    pages = Stored.stream(PageVersion.objects.live(at).filter(package=package))
    proposed = overlay.stored(page for page in overlay.pages if page[0] == package)
    lines = {page.iri: page.lines for page in hidden.restrict(chain(pages, proposed))}
    for subject in sorted(lines):
        yield from lines[subject]
