"""The files that a job was given, kept until it ends."""

import uuid
from collections.abc import Iterable
from tempfile import TemporaryFile
from typing import IO

from django.core.files import File
from django.core.files.storage import default_storage

from packages_app.content.summary import storable
from packages_app.errors import Invalid
from packages_app.jobs.stored_files import remove_folder
from packages_app.models import Job
from reasoner.syntax import bounds

Files = Iterable[tuple[str, IO[bytes]]]


def store_uploads(id: uuid.UUID, files: Files) -> list[str]:
    """Gives their names."""
    names: list[str] = []
    size = 0
    for name, file in files:
        if storable(name) in names:
            raise Invalid(f"Two of the files are called {storable(name)}. Put them in a zip, in their folders.")
        with TemporaryFile() as copy:
            while chunk := file.read(2**20):
                size += copy.write(chunk)
                if size > bounds.MAX_FILE_BYTES:
                    raise Invalid(f"The upload is over the limit of {bounds.MAX_FILE_BYTES // bounds.MEGABYTE} MB.")
            default_storage.save(f"{_uploads(id)}/{len(names)}", File(copy))
        names.append(storable(name))
    if not names:
        raise Invalid("Choose at least one file.")
    return names


def uploaded_files(job: Job) -> dict[str, bytes]:
    files = {}
    for number, name in enumerate(job.parameters["files"]):
        with default_storage.open(f"{_uploads(job.pk)}/{number}") as file:
            files[name] = file.read()
    return files


def remove_uploads(id: uuid.UUID) -> None:
    remove_folder(_uploads(id))


def _uploads(id: uuid.UUID) -> str:
    return f"uploads/{id.hex}"
