"""Page versions and their text."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import msgspec
from django.db.models import QuerySet

from packages_app.content.lines import Line, read_text
from packages_app.models import Clock, PageVersion

_CHUNK = 1000


class _Fields(msgspec.Struct):
    package: int
    key: int
    iri: str
    text: str


class _Serialised(msgspec.Struct):
    """A page as Django's JSON serialiser writes it, which is what django-reversion keeps."""

    model: str
    pk: int
    fields: _Fields


_decoder = msgspec.json.Decoder(tuple[_Serialised])


def serialise(page: int, package: int, key: int, iri: str, text: str) -> str:
    return msgspec.json.encode([_Serialised("packages_app.page", page, _Fields(package, key, iri, text))]).decode()


@dataclass
class Stored:
    id: int
    package: int
    iri: str
    text: str
    since: int
    until: int | None
    visibility: str

    @cached_property
    def lines(self) -> list[Line]:
        return read_text(self.text)

    def holds_at(self, at: int) -> bool:
        return self.since <= at and (self.until is None or at < self.until)


def load(versions: QuerySet[PageVersion]) -> list[Stored]:
    rows = versions.values_list("pk", "package", "since", "until", "visibility", "stored__serialized_data")
    found = []
    for pk, package, since, until, visibility, data in rows:
        fields = _decoder.decode(data)[0].fields
        found.append(Stored(pk, package, fields.iri, fields.text, since or 0, until, visibility))
    return found


def stream(versions: QuerySet[PageVersion]) -> Iterator[Stored]:
    """For any number of versions. No cursor stays open, so the caller may write meanwhile."""
    ids = sorted(versions.values_list("pk", flat=True))
    for start in range(0, len(ids), _CHUNK):
        yield from load(PageVersion.objects.filter(pk__among=ids[start : start + _CHUNK]).order_by("pk"))


def newest_change() -> int:
    """Reading everything as of this number gives one consistent state, whatever is published meanwhile."""
    return Clock.objects.values_list("number", flat=True).first() or 0
