"""Built downloads, in Django's default storage. A build is found only by a key that is worked out for each request."""

import io
import json
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, partial
from hashlib import sha256
from importlib.metadata import version
from typing import IO

import msgspec
from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.content.summary import storable
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.stored_files import files_in, folders_in, remove_folder
from packages_app.models import BuiltDownload
from packages_app.reading.files.downloads import zipped
from packages_app.reasoning.downloads.orders import ZIP, Made, Order, ZipOrder
from packages_app.reasoning.downloads.subjects import Exportable
from packages_app.storage.pages import store

FOLDER = "downloads"
# What was used so lately may be on its way to somebody, and stays whatever the limits say.
_GRACE = timedelta(minutes=10)


@dataclass(frozen=True)
class ReadyFile:
    name: str
    size: int
    digest: str
    open: Callable[[], IO[bytes]]

    def read(self) -> bytes:
        with self.open() as file:
            return file.read()


@dataclass(frozen=True)
class ReadyFiles:
    files: list[ReadyFile]
    warnings: list[str]
    media_type: str

    def contents(self) -> dict[str, bytes]:
        return {file.name: file.read() for file in self.files}


def key_for(gate: Gate, subject: Exportable, order: Order) -> str:
    parts = [_version(), order, order.depends_on(gate, subject), subject.view(gate)]
    return sha256(json.dumps(msgspec.to_builtins(parts), sort_keys=True).encode()).hexdigest()


@cache
def _version() -> str:
    return version("wikint")


def find_build(key: str, since: int) -> ReadyFiles | None:
    """One that was made as of change `since`, or later."""
    build = BuiltDownload.objects.filter(key=key, at__gte=since).order_by("at", "created").last()
    if build is None:
        return None
    row = BuiltDownload.objects.filter(pk=build.pk)
    # A backup has the rows without the files.
    if len(files_in(_folder(build.pk))) < len(build.files):
        row.delete()
        return None
    # Seldom, so that reading doesn't turn into writing.
    if timezone.now() - build.used > _GRACE / 2 and not row.update(used=timezone.now()):
        return None
    files = [
        ReadyFile(name, size, digest, partial(default_storage.open, f"{_folder(build.pk)}/{number}"))
        for number, (name, size, digest) in enumerate(build.files)
    ]
    return ReadyFiles(files, build.warnings, build.media_type)


def made_now(gate: Gate, subject: Exportable, order: Order) -> ReadyFiles:
    """Without keeping it."""
    made = _make(gate, subject, order, made_now)
    files = [
        ReadyFile(name, len(content), sha256(content).hexdigest(), partial(io.BytesIO, content))
        for name, content in made.files.items()
    ]
    return ReadyFiles(files, made.warnings, made.media_type)


def built(gate: Gate, subject: Exportable, order: Order) -> ReadyFiles:
    """For a worker. It builds the files unless they are there."""
    gate = subject.gate_for(gate)
    since = subject.last_change(gate)
    while (found := find_build(key := key_for(gate, subject, order), since)) is None:
        at, made = store.newest_change(), _make(gate, subject, order, built)
        # If a term was hidden or shown meanwhile, the files fit neither key.
        if key_for(gate, subject, order) == key:
            _keep(key, at, made)
    return found


def _make(gate: Gate, subject: Exportable, order: Order, get: Callable[[Gate, Exportable, Order], ReadyFiles]) -> Made:
    if not isinstance(order, ZipOrder):
        return order.make(gate, subject)
    inner = get(gate, subject, order.of)
    return Made({f"{subject.snapshot(gate).name}.zip": zipped(inner.contents())}, inner.warnings, ZIP)


def _keep(key: str, at: int, made: Made) -> None:
    """The row comes last, so that it never stands for files that are half written."""
    id = uuid.uuid4()
    for number, content in enumerate(made.files.values()):
        default_storage.save(f"{_folder(id)}/{number}", ContentFile(content))
    BuiltDownload.objects.create(
        id=id,
        key=key,
        at=at,
        files=[(storable(name), len(content), sha256(content).hexdigest()) for name, content in made.files.items()],
        size=sum(map(len, made.files.values())),
        warnings=list(map(storable, made.warnings)),
        media_type=made.media_type,
    )
    _remove_unwanted()


def _folder(id: uuid.UUID) -> str:
    return f"{FOLDER}/{id.hex}"


def _remove_unwanted() -> None:
    """Those that a newer one replaces, those long unused, and those least lately used that don't fit."""
    now, room = timezone.now(), settings.WIKINT_DOWNLOAD_MEGABYTES * 2**20
    builds = list(BuiltDownload.objects.only("key", "at", "size", "used").order_by("-used"))
    newest = {build.key: build for build in sorted(builds, key=lambda build: build.at)}
    for build in builds:
        unused = now - build.used
        is_wanted = newest[build.key] == build and unused.days < settings.WIKINT_DOWNLOAD_DAYS and build.size <= room
        if is_wanted or unused < _GRACE:
            room -= build.size
        elif BuiltDownload.objects.filter(pk=build.pk, used=build.used).delete()[0]:
            remove_folder(_folder(build.pk))


def prune_downloads() -> None:
    _remove_unwanted()
    known = set(map(_folder, BuiltDownload.objects.values_list("pk", flat=True)))
    long_ago = timezone.now() - timedelta(days=1)
    # A worker died while it wrote them.
    for folder in set(folders_in(FOLDER)) - known:
        if (names := files_in(folder)) and default_storage.get_modified_time(names[0]) < long_ago:
            remove_folder(folder)


PRUNE_DOWNLOADS = Periodic(600, prune_downloads)
