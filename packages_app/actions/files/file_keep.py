"""Keeping the file that a package was last read from, so that exports have its layout."""

import zlib
from base64 import b64encode
from collections.abc import Mapping

from django.utils import timezone

from packages_app.content.home_pages import place
from packages_app.content.lines import lines_of, write_text
from packages_app.content.summary import storable
from packages_app.models import Change, KeptFile, Package, Release, Upload
from packages_app.storage.files.page_texts import page_texts
from packages_app.storage.files.uploads import digest_of, last_upload
from reasoner import syntax

# Undoing an upload brings back the layout of the one before it, this many times over.
FILES_KEPT = 5


def keep_file(
    package: Package,
    document: syntax.Document,
    at: int,
    change: Change | None = None,
    *,
    differences: Mapping[str, str] | None = None,
    without_hidden: Mapping[str, str] | None = None,
    path: str | None = None,
    catalogs: Mapping[str, bytes] | None = None,
) -> Upload:
    """Makes it the package's last file from `change` on, or without one from `at` on. Call it under the write lock.

    `differences` are the file's pages that aren't as the package has them at `at`: none if it holds just the same.
    Left out, they are worked out, which reads the whole package. The path and the catalogs stay unless given.
    """
    last = last_upload(package.pk)
    upload = Upload.objects.create(
        package=package,
        change=change,
        at=at,
        differences=differences_of(package, document, at) if differences is None else differences,
        path=storable(path or (last.path if last else document.path)),
        format=document.format,
        catalogs=last.catalogs if last and catalogs is None else _encoded(catalogs or {}),
        digest="" if document.content is None else digest_of(document.content),
    )
    if document.content is not None:
        content, base = zlib.compress(document.content, 1), storable(document.base)
        KeptFile.objects.create(upload=upload, content=content, base=base, pages=without_hidden or {})
        _drop_old_files(package)
    return upload


def note_reading_again(last: Upload, document: syntax.Document, catalogs: Mapping[str, bytes] | None) -> bool:
    """Whether these are the very bytes of the last upload. If so, that counts as read now."""
    digest = "" if document.content is None else digest_of(document.content)
    if (last.digest, last.format) != (digest, document.format):
        return False
    if catalogs is not None and _encoded(catalogs) != last.catalogs:
        return False
    Upload.objects.filter(pk=last.pk).update(time=timezone.now())
    return True


def _encoded(catalogs: Mapping[str, bytes]) -> dict[str, str]:
    return {storable(path): b64encode(content).decode() for path, content in catalogs.items()}


def differences_of(package: Package, document: syntax.Document, at: int) -> dict[str, str]:
    in_file = {term: write_text(lines) for term, lines in place(lines_of(document.ontology)).items()}
    in_wiki = page_texts(package.pk, at)
    return {term: in_file.get(term, "") for term in in_file | in_wiki if in_file.get(term) != in_wiki.get(term)}


def _drop_old_files(package: Package) -> None:
    """Those of releases stay, since a release always gives the same bytes."""
    kept = KeptFile.objects.filter(upload__package=package).order_by("-pk")
    if old := set(kept.values_list("pk", flat=True)[FILES_KEPT:]):
        released = {pk for uploads in Release.objects.values_list("uploads", flat=True) for pk in uploads.values()}
        KeptFile.objects.filter(pk__in=old - released).only("pk").delete()
