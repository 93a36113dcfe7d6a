"""The files of a preview, kept until it is applied or for a day."""

import uuid
from collections.abc import Generator, Iterable
from contextlib import suppress
from datetime import timedelta
from typing import IO

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from packages_app.errors import Invalid
from packages_app.jobs.stored_files import files_in, folders_in, remove_folder
from packages_app.models import Job

HELD_SECONDS = 24 * 3600
_FOLDER = "previews"


def hold(job: Job, contents: Iterable[bytes]) -> None:
    drop_old()
    for number, content in enumerate(contents):
        default_storage.save(f"{_FOLDER}/{job.pk}/{number}", ContentFile(content))


def held(job: Job) -> Generator[tuple[str, IO[bytes]]]:
    """Each is open until the next is asked for, since there may be more than a process can have open."""
    for number, name in enumerate(job.parameters["files"]):
        try:
            file = default_storage.open(f"{_FOLDER}/{job.pk}/{number}")
        except FileNotFoundError:
            raise Invalid("The files of this preview have been applied, or are over a day old. Upload again.") from None
        with file:
            yield name, file


def drop(id: uuid.UUID | str) -> None:
    remove_folder(f"{_FOLDER}/{id}")


def drop_old() -> None:
    oldest = timezone.now() - timedelta(seconds=HELD_SECONDS)
    for folder in folders_in(_FOLDER):
        # Another worker may be doing the same.
        with suppress(FileNotFoundError):
            if any(default_storage.get_modified_time(file) < oldest for file in files_in(folder)[:1]):
                remove_folder(folder)
