"""The files of a preview, kept until it is applied or for a day."""

import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from django.conf import settings

from packages_app.errors import Invalid
from packages_app.models import Job

HELD_SECONDS = 24 * 3600


def hold(job: Job, contents: Iterable[bytes]) -> None:
    drop_old()
    folder = _folder() / str(job.pk)
    folder.mkdir(parents=True, exist_ok=True)
    for number, content in enumerate(contents):
        (folder / str(number)).write_bytes(content)


@contextmanager
def held(job: Job) -> Iterator[list[tuple[str, IO[bytes]]]]:
    with ExitStack() as stack:
        try:
            files: list[tuple[str, IO[bytes]]] = [
                (name, stack.enter_context((_folder() / str(job.pk) / str(number)).open("rb")))
                for number, name in enumerate(job.parameters["files"])
            ]
        except FileNotFoundError:
            raise Invalid("The files of this preview have been applied, or are over a day old. Upload again.") from None
        yield files


def drop(id: uuid.UUID | str) -> None:
    shutil.rmtree(_folder() / str(id), ignore_errors=True)


def drop_old() -> None:
    # Another worker may be doing the same.
    with suppress(FileNotFoundError):
        for entry in os.scandir(_folder()):
            if entry.stat().st_mtime < time.time() - HELD_SECONDS:
                drop(entry.name)


def _folder() -> Path:
    return Path(settings.WIKINT_HOME) / "previews"
