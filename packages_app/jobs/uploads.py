"""The files that a job was given, kept until it ends."""

import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from django.conf import settings

from packages_app.content.summary import storable
from packages_app.errors import Invalid
from packages_app.models import Job
from reasoner.syntax import bounds

Files = Iterable[tuple[str, IO[bytes]]]


def store_uploads(id: uuid.UUID, files: Files) -> list[str]:
    """Gives their names."""
    folder = _uploads(id)
    folder.mkdir(parents=True)
    names: list[str] = []
    size = 0
    for name, file in files:
        if storable(name) in names:
            raise Invalid(f"Two of the files are called {storable(name)}. Put them in a zip, in their folders.")
        with (folder / str(len(names))).open("wb") as copy:
            while chunk := file.read(2**20):
                size += copy.write(chunk)
                if size > bounds.MAX_FILE_BYTES:
                    raise Invalid(f"The upload is over the limit of {bounds.MAX_FILE_BYTES // bounds.MEGABYTE} MB.")
        names.append(storable(name))
    if not names:
        raise Invalid("Choose at least one file.")
    return names


def uploaded_files(job: Job) -> dict[str, bytes]:
    return {name: (_uploads(job.pk) / str(number)).read_bytes() for number, name in enumerate(job.parameters["files"])}


def remove_uploads(id: uuid.UUID) -> None:
    shutil.rmtree(_uploads(id), ignore_errors=True)


def _uploads(id: uuid.UUID) -> Path:
    return Path(settings.WIKINT_HOME) / "uploads" / id.hex
