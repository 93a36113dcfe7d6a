"""Putting an export on this machine's disk, but not over changes that Wikint hasn't seen."""

import os
import posixpath
import zlib
from base64 import b64decode
from collections.abc import Mapping
from pathlib import Path

from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.actions.files.file_keep import differences_of
from packages_app.actions.files.import_supply import declared_in
from packages_app.content.lines import Prefix, by_identity, is_said, read_text
from packages_app.content.summary import storable
from packages_app.errors import Invalid
from packages_app.models import EarlierSource, ExportedFile, KeptFile, PageVersion, ProjectFile, Upload, key_of
from packages_app.reading.files.downloads import paths_of
from packages_app.reading.files.export import Snapshot
from packages_app.storage.files.uploads import digest_of
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import syntax
from reasoner.errors import InputError
from reasoner.owl.vocabulary import WIKINT
from reasoner.syntax.catalogs import CATALOG, write_catalog
from reasoner.syntax.documents import file_content
from reasoner.syntax.saving import packed, save
from reasoner.syntax.sssom_files import parted


def write_folder(
    gate: Gate,
    snapshot: Snapshot,
    format: syntax.Format | None,
    folder: Path,
    files: Mapping[str, bytes],
    *,
    force: bool,
) -> None:
    """Nothing is written if any file is refused."""
    gate.require_admin()
    packages = {path: pk for pk, path in paths_of(snapshot, format).items()}
    if files.get(CATALOG) == write_catalog({}) and (folder / CATALOG).exists():
        files = {path: content for path, content in files.items() if path != CATALOG}
    if not force:
        _refuse(
            [
                folder / path
                for path in files
                if _is_unseen(gate, snapshot, folder / path, files[path], packages.get(path))
            ]
        )
    _write_all(folder, files)


def write_into(gate: Gate, snapshot: Snapshot, folder: Path, files: Mapping[str, bytes], *, force: bool) -> None:
    """Each file as `write_file` does. Nothing is written if any is refused."""
    gate.require_admin()
    if not force:
        _refuse([folder / path for path in files if _is_kept(gate, snapshot, folder / path, files[path])])
    _write_all(folder, files)


def _write_all(folder: Path, files: Mapping[str, bytes]) -> None:
    for path, content in files.items():
        try:
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"the folder can't be made: {error.strerror}", source=str((folder / path).parent)
            ) from None
        _write(folder / path, content)


def write_file(gate: Gate, snapshot: Snapshot, path: Path, content: bytes, *, force: bool) -> None:
    """It may replace a file that is none of Wikint's: one that it never wrote, and that hasn't the upload's name."""
    gate.require_admin()
    content = packed(path.name, content)
    if not force and _is_kept(gate, snapshot, path, content):
        _refuse([path])
    _write(path, content)


def _is_kept(gate: Gate, snapshot: Snapshot, path: Path, content: bytes) -> bool:
    package = snapshot.packages[0]
    is_source = package in snapshot.uploads and path.name == posixpath.basename(snapshot.files[package][0])
    is_known = is_source or ExportedFile.objects.filter(path=_key(path)).exists()
    return is_known and _is_unseen(gate, snapshot, path, content, package)


def _refuse(paths: list[Path]) -> None:
    if paths:
        raise Invalid(
            f"Changed since Wikint last read or wrote it: {', '.join(map(str, paths))}. Nothing was written. "
            "Bring the changes in with `wikint import --update`, or overwrite them with --force."
        )


def _key(path: Path) -> str:
    return storable(os.path.realpath(path))


def _write(path: Path, content: bytes) -> None:
    save(path, content)
    if path.is_file():
        with writing():
            fields = {"digest": digest_of(content), "time": timezone.now()}
            ExportedFile.objects.update_or_create(path=_key(path), defaults=fields)


def _is_unseen(gate: Gate, snapshot: Snapshot, path: Path, content: bytes, package: int | None) -> bool:
    """Whether writing would lose something. Without a package, it is a catalog or a project's source."""
    if not path.is_file() or (present := file_content(path)) in (b"", content):
        return False
    digest = digest_of(present)
    written = ExportedFile.objects.filter(path=_key(path)).first()
    if written and written.digest == digest:
        return False
    if _is_part_of_a_set(snapshot, present, written):
        return False
    uploads = Upload.objects.filter(package=snapshot.packages[0] if package is None else package)
    # A file that went back to an older state has changed too.
    read = uploads.filter(time__gt=written.time) if written else uploads
    if package is None:
        if _is_known_source(snapshot.packages[0], present, written):
            return False
        if any(
            present == b64decode(each) for found in read.values_list("catalogs", flat=True) for each in found.values()
        ):
            return False
    elif read.filter(digest=digest).exists():
        return False
    if written:
        return True
    if ExportedFile.objects.filter(digest=digest).exists():
        return False
    if uploads.exclude(digest="").exists():
        return True
    return not (_is_own_catalog(present) if package is None else _has_only_known_pages(gate, snapshot, package, path))


def _is_part_of_a_set(snapshot: Snapshot, content: bytes, written: ExportedFile | None) -> bool:
    """A mapping set and the file of its header are kept as one, so neither has the digest of their upload."""
    kept = KeptFile.objects.filter(upload__in=snapshot.uploads.values(), upload__format=syntax.Format.SSSOM)
    kept = kept.filter(upload__time__gt=written.time) if written else kept
    return any(content == part for each in kept for _, part in parted("", zlib.decompress(each.content)))


def _is_known_source(project: int, content: bytes, written: ExportedFile | None) -> bool:
    """One that came in, and since the last export if there was any."""
    earlier = EarlierSource.objects.filter(project=project)
    if written and not earlier.filter(change__revision__date_created__gt=written.time).exists():
        return False
    return any(rows.filter(content=content).exists() for rows in (ProjectFile.objects.filter(project=project), earlier))


def _is_own_catalog(content: bytes) -> bool:
    *head, closing = write_catalog({}).splitlines()
    lines = content.splitlines()
    return (
        lines[: len(head)] == head
        and lines[-1] == closing
        and all(b"<uri name=" in each for each in lines[len(head) : -1])
    )


def _has_only_known_pages(gate: Gate, snapshot: Snapshot, package: int, path: Path) -> bool:
    """An earlier release noted no digests. What it read or wrote has each page as the wiki has it, or once had it."""
    try:
        document = syntax.read(path, declared=declared_in(gate, [pk for pk in snapshot.packages if pk != package]))
    except InputError:
        return False
    differing = differences_of(gate.graph.packages[package], document, snapshot.at)
    versions = PageVersion.objects.filter(package=package, key__among=set(map(key_of, differing)))
    first = Upload.objects.filter(package=package).order_by("pk").values_list("at", flat=True).first() or 0
    known = {(page.iri, _said(page.text)) for page in UnfilteredPage.stream(versions.published())}
    known |= {
        (term, _said("")) for term in differing.keys() - set(versions.live(first).values_list("page__iri", flat=True))
    }
    return all(term.startswith(WIKINT) or (term, _said(text)) in known for term, text in differing.items())


def _said(text: str) -> frozenset[str]:
    """Writers add prefixes, and spell axioms in their own way."""
    return frozenset(by_identity(line for line in read_text(text) if is_said(line) and not isinstance(line, Prefix)))
