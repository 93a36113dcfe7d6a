"""Page versions as they are stored. What they say comes out through `access.restrict`, or `unfiltered`."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from django.db.models import Q, QuerySet

from packages_app.models import PageVersion, generation, key_of
from packages_app.models.prepared import LATEST, Prepared
from packages_app.storage.pages import stored_forms

_CHUNK = 1000
COLUMNS = ("pk", "package", "since", "until", "visibility", "stored__serialized_data")
_with_ids = Prepared(lambda ids: PageVersion.objects.filter(pk__among=ids).order_by("pk").values_list(*COLUMNS))
_of_keys = Prepared(lambda at, keys: PageVersion.objects.newest(at).filter(key__among=keys).values_list("pk"))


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
        return cls.from_rows(versions.values_list(*COLUMNS))

    @classmethod
    def with_ids(cls, ids: Collection[int]) -> list[Self]:
        """In the order of their ids."""
        return cls.from_rows(_with_ids(ids)) if ids else []

    @classmethod
    def from_rows(cls, rows: Iterable[Any]) -> list[Self]:
        """The rows have `COLUMNS`."""
        rows = list(rows)
        fields = stored_forms.read({row[0]: row[-1] for row in rows})
        return [
            cls(pk, package, fields[pk].iri, fields[pk].text, since or 0, until, visibility)
            for pk, package, since, until, visibility, _ in rows
        ]

    @classmethod
    def stream(cls, versions: QuerySet[PageVersion]) -> Iterator[Self]:
        """For any number of versions. No cursor stays open, so the caller may write meanwhile."""
        yield from cls.stream_ids(versions.values_list("pk", flat=True))

    @classmethod
    def stream_ids(cls, versions: Iterable[int]) -> Iterator[Self]:
        ids = sorted(versions)
        for start in range(0, len(ids), _CHUNK):
            yield from cls.with_ids(ids[start : start + _CHUNK])

    def holds_at(self, at: int) -> bool:
        return self.since <= at and (self.until is None or at < self.until)


def pages_at(pages: Iterable[tuple[int, str]], at: int | None) -> dict[tuple[int, str], Stored]:
    """The version of each page, by package and term, as of a change or now; also of a deleted one."""
    wanted = set(pages)
    ids = _of_keys.flat(LATEST if at is None else at, {key_of(term) for _, term in wanted}) if wanted else []
    return {page: each for each in Stored.stream_ids(ids) if (page := (each.package, each._iri)) in wanted}


def containing(versions: QuerySet[PageVersion], piece: str) -> list[int]:
    """The ids of those whose text has the piece."""
    as_difference = Q(stored__format=stored_forms.DIFFERENCE)
    found = versions.filter(as_difference | Q(stored__serialized_data__contains=stored_forms.escaped(piece)))
    forms = dict(found.values_list("pk", "stored__format"))
    unsure = {pk for pk, form in forms.items() if form == stored_forms.DIFFERENCE}
    return [*(forms.keys() - unsure), *(each.id for each in Stored.stream_ids(unsure) if piece in each._text)]


def newest_change() -> int:
    """Reading everything as of this number gives one consistent state, whatever is published meanwhile."""
    return generation.last_number()
