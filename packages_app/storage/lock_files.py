"""Files in the home, on which its threads and processes take locks."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from django.conf import settings


@contextmanager
def lock_file(name: str) -> Iterator[TextIO]:
    """Any lock that is taken on it lasts until the end of the block."""
    (folder := settings.WIKINT_HOME / "locks").mkdir(exist_ok=True)
    with (folder / name).open("w") as file:
        try:
            yield file
        finally:
            # Closing isn't enough while a forked child has the file too.
            fcntl.flock(file, fcntl.LOCK_UN)
