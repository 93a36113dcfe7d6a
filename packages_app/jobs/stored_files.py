"""Folders in Django's default storage, which is the home or a bucket that several machines share."""

from contextlib import suppress

from django.core.files.storage import default_storage


def folders_in(folder: str) -> list[str]:
    return _listed(folder)[0]


def files_in(folder: str) -> list[str]:
    return _listed(folder)[1]


def remove_folder(folder: str) -> None:
    """It has no folders inside. Another process may be removing it too."""
    for name in files_in(folder):
        default_storage.delete(name)
    with suppress(OSError):
        default_storage.delete(folder)


def _listed(folder: str) -> tuple[list[str], list[str]]:
    """With their whole paths."""
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return [], []
    return [f"{folder}/{name}" for name in folders], [f"{folder}/{name}" for name in files]
