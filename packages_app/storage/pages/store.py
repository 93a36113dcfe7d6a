"""Page versions as they are stored. What they say comes out through `access.restrict`, or `unfiltered`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

import msgspec
from django.db.models import QuerySet

from packages_app.models import Clock, PageVersion, key_of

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


@dataclass(repr=False)
class Stored:
    """A version whose term and lines can't be had from it, so that mypy refuses code that forgets the filter."""

    id: int
    package: int
    _iri: str
    _text: str
    since: int
    until: int | None
    visibility: str
    # No template's context takes it: see `web.common.rendering`.
    __str__: ClassVar[None] = None  # type: ignore[assignment]

    @classmethod
    def load(cls, versions: QuerySet[PageVersion]) -> list[Self]:
        rows = versions.values_list("pk", "package", "since", "until", "visibility", "stored__serialized_data")
        found = []
        for pk, package, since, until, visibility, data in rows:
            fields = _decoder.decode(data)[0].fields
            found.append(cls(pk, package, fields.iri, fields.text, since or 0, until, visibility))
        return found

    @classmethod
    def stream(cls, versions: QuerySet[PageVersion]) -> Iterator[Self]:
        """For any number of versions. No cursor stays open, so the caller may write meanwhile."""
        ids = sorted(versions.values_list("pk", flat=True))
        for start in range(0, len(ids), _CHUNK):
            yield from cls.load(PageVersion.objects.filter(pk__among=ids[start : start + _CHUNK]).order_by("pk"))

    def holds_at(self, at: int) -> bool:
        return self.since <= at and (self.until is None or at < self.until)


def pages_at(pages: Iterable[tuple[int, str]], at: int | None) -> dict[tuple[int, str], Stored]:
    """The version of each page, by package and term, as of a change or now; also of a deleted one."""
    wanted = set(pages)
    versions = PageVersion.objects.newest(at).filter(key__among={key_of(term) for _, term in wanted})
    return {page: each for each in Stored.stream(versions) if (page := (each.package, each._iri)) in wanted}


def newest_change() -> int:
    """Reading everything as of this number gives one consistent state, whatever is published meanwhile."""
    return Clock.objects.values_list("number", flat=True).first() or 0
