"""Putting static pages in a folder, in place of those of an earlier export."""

from collections.abc import Callable, Mapping
from pathlib import Path

from packages_app.errors import Invalid
from packages_app.reasoning.publishing.static_pages import MANIFEST, PATHS
from reasoner.errors import InputError


def write_pages(folder: Path, files: Mapping[str, Callable[[], bytes]], *, force: bool) -> None:
    """The page of a term that has been deleted or hidden since is removed. Files that aren't Wikint's stay."""
    try:
        earlier = _listed(folder / MANIFEST)
        foreign = [path for path in files if path not in earlier and (folder / path).exists()]
        if foreign and not force:
            raise Invalid(
                f"{folder} has files that no export of pages wrote: {', '.join(foreign[:5])}. Nothing was written. "
                "Choose another folder, or overwrite them with --force."
            )
        (folder / "terms").mkdir(parents=True, exist_ok=True)
        for path in earlier - files.keys():
            (folder / path).unlink(missing_ok=True)
        # The list comes first, so that what an interrupted export leaves is known to the next.
        for path in sorted(files, key=lambda path: path != MANIFEST):
            (folder / path).write_bytes(files[path]())
    except OSError as error:
        raise InputError(f"can't be written: {error.strerror}", source=str(error.filename or folder)) from None


def _listed(manifest: Path) -> set[str]:
    """Only such paths as an export has, whatever else has got into the list."""
    lines = manifest.read_text(errors="replace").splitlines() if manifest.is_file() else []
    return set(filter(PATHS.fullmatch, lines))
