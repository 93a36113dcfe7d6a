"""The files that a repository lacks: a package's own, and those of what it has borrowed."""

import posixpath
from collections.abc import Mapping
from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.actions.git.commit_files import with_catalogs
from packages_app.actions.git.file_pages import FilePages
from packages_app.actions.git.rounds import SyncRound
from packages_app.content.lines import write_text
from packages_app.models import Copy, Package, PageVersion, RepositoryFile
from packages_app.reading.files.export import merge, snapshot_of
from packages_app.reading.files.kept_files import kept_file
from packages_app.reading.git.links import kept_back
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.subjects import is_pattern_page
from reasoner import syntax
from reasoner.layout.catalogs import with_entries
from reasoner.syntax import Format
from reasoner.syntax.catalogs import CATALOG, write_catalog
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.documents import address_of
from reasoner.syntax.saving import packed


def new_file(round: SyncRound, package: Package, path: str, at: int) -> tuple[bytes, FilePages]:
    """In the format that its ending names. It has the layout of the package's own file, if all of that may be sent."""
    gate, format = Gate.system(), Format.named_by(path)
    assert format is not None
    snapshot = snapshot_of(gate, package, at)
    hidden = kept_back(gate, round.repository, [round.package.pk, package.pk])
    own_path, own_format = snapshot.files[package.pk]
    if package.pk in snapshot.uploads and Format.named_by(own_path) == format:
        # As the ODK's `.owl` files in functional syntax.
        format = Format(own_format)
    is_alike = own_format == format and own_path.endswith(".gz") == path.endswith(".gz")
    if is_alike and not hidden and (kept := kept_file(gate, snapshot, package.pk)):
        content = kept.content
    else:
        ontology = declared_for(merge(gate, replace(snapshot, hidden=hidden), [package.pk]), format, from_rdf=False)
        content = packed(path, syntax.write(ontology, format, round.notes))
    base = address_of(posixpath.relpath(f"/{path}", posixpath.dirname(f"/{round.repository.path}")))
    file = RepositoryFile(repository=round.repository, package=package, path=path, format=format, base=base, at=at)
    file.differences = _without(hidden, package, at) if hidden else {}
    return content, FilePages(file, at)


def _without(hidden: Hidden, package: Package, at: int) -> dict[str, str]:
    """The pages that lose anything."""
    pages = UnfilteredPage.stream(PageVersion.objects.live(at).filter(package=package))
    texts = ((page, "" if page.iri in hidden else write_text(hidden.visible(page.lines))) for page in pages)
    return {page.iri: text for page, text in texts if text != page.text and not is_pattern_page(page.iri)}


def borrowed_files(
    round: SyncRound, tree: str, paths: Mapping[int, str], at: int
) -> tuple[dict[str, bytes], list[FilePages]]:
    """For the extracts and pins of the packages at these paths: each beside the other imports, and the catalog."""
    graph, clone, main = round.gate.graph, round.clone, round.repository.path
    links = [link for pk in paths for link in graph.links(pk, at) if link.target_id and link.target_id not in paths]
    copies = {copy.pk: copy for copy in Copy.objects.filter(pk__in=[link.target_id for link in links])}
    folders = [posixpath.dirname(path) for path in sorted(paths.values()) if path != main]
    usual = posixpath.join(posixpath.dirname(main), "imports")
    folder = folders[0] if folders and usual not in folders else usual
    contents, files, entries = {}, [], []
    for link in links:
        if (copy := copies.get(link.target_id or 0)) and copy.importer_id == link.package_id:
            path = posixpath.join(folder, copy.package.name + Format.RDF_XML.ending)
            if not clone.files(tree, [path]):
                contents[path], pages = new_file(round, graph.packages[copy.pk], path, at)
                files.append(pages)
            entries.append((paths[link.package_id], link.iri, path))
    if not contents:
        return {}, []
    found = clone.files(tree, [each for each in with_catalogs([main]) if each != main])
    catalogs = {path: clone.content(blob) for path, blob in found.items()}
    old = catalogs or {posixpath.join(posixpath.dirname(main), CATALOG): write_catalog({})}
    if (new := with_entries(old, entries)) is None:
        round.notes.append(f"The catalog couldn't be changed. List {', '.join(contents)} in it.")
    return contents | {path: each for path, each in (new or {}).items() if each != catalogs.get(path)}, files
