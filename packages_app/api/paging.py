"""Long lists are given a stretch at a time. A cursor tells where to go on, and only this site can read it."""

import base64
from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, Any, Generic, TypeVar

import msgspec
from msgspec import Meta

from packages_app.errors import Invalid
from packages_app.reading.pages.listing import Listing, cut

T = TypeVar("T")
U = TypeVar("U")

MAX_LIMIT = 1000
Cursor = Annotated[str | None, Meta(description="The `next` of the stretch before.")]
Limit = Annotated[int, Meta(ge=1, le=MAX_LIMIT, description="The most items to give.")]
# A place in a list or a change's number: small enough for any database to add to.
Position = Annotated[int, Meta(ge=0, le=2**53)]


class Paged(msgspec.Struct, Generic[T]):
    items: list[T]
    next: Annotated[str | None, Meta(description="The cursor of the next stretch; null after the last.")]


def cursor_for(place: object) -> str:
    return base64.urlsafe_b64encode(msgspec.json.encode(place)).decode().rstrip("=")


def place_in(cursor: str, shape: Any) -> Any:
    try:
        return msgspec.json.decode(base64.urlsafe_b64decode(cursor + "=="), type=shape)
    except (ValueError, RecursionError):
        raise Invalid("This is not a cursor that this method gave. Leave it out to start at the beginning.") from None


def by_offset(cursor: str | None, limit: int, read: Callable[[int], Listing[T]], show: Callable[[T], U]) -> Paged[U]:
    """`read` gives up to `limit` items from an offset."""
    offset = place_in(cursor, Position) if cursor else 0
    listing = read(offset)
    return Paged([show(item) for item in listing], cursor_for(offset + limit) if listing.more else None)


def from_list(cursor: str | None, limit: int, items: Sequence[T], show: Callable[[T], U]) -> Paged[U]:
    return by_offset(cursor, limit, lambda offset: cut(items, offset, limit), show)


def by_name(
    cursor: str | None, limit: int, items: Iterable[T], name: Callable[[T], str], show: Callable[[T], U]
) -> Paged[U]:
    """Items that come or go meanwhile make no other item be skipped or repeated."""
    after = place_in(cursor, str) if cursor else None
    rest = sorted((item for item in items if after is None or name(item) > after), key=name)
    return Paged([show(item) for item in rest[:limit]], cursor_for(name(rest[limit - 1])) if rest[limit:] else None)


def by_number(
    cursor: str | None, read: Callable[[int | None], Listing[T]], number: Callable[[T], int], show: Callable[[T], U]
) -> Paged[U]:
    """`read` gives the items that come after the one with a number, or the first ones."""
    listing = read(place_in(cursor, Position) if cursor else None)
    return Paged([show(item) for item in listing], cursor_for(number(listing.items[-1])) if listing.more else None)
