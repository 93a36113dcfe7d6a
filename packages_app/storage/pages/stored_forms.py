"""The two forms in which django-reversion's rows hold a page: whole, or as its difference from the next version.

The newest version is always whole. docs/architecture.md has the rules.
"""

import zlib
from collections.abc import Mapping

import msgspec

from packages_app.errors import Damaged
from packages_app.models import PageVersion
from packages_app.models.prepared import Prepared

# A value of `Version.format`, which `SERIALIZATION_MODULES` knows.
DIFFERENCE = "page_difference"


class PageFields(msgspec.Struct):
    package: int
    key: int
    iri: str
    text: str


class _Whole(msgspec.Struct):
    """A page as Django's JSON serialiser writes it."""

    model: str
    pk: int
    fields: PageFields


class TextDifference(msgspec.Struct):
    """Take from the text of the version `base` the lines at `drop`, then put those of `add` at their places."""

    page: int
    base: int
    drop: list[int]
    add: list[tuple[int, str]]
    # The CRC-32 of the result.
    check: int
    # About how many characters this takes, together with the unbroken row of differences before it.
    run: int = 0

    def apply(self, lines: list[str]) -> None:
        for place in reversed(self.drop):
            del lines[place]
        for place, line in self.add:
            lines.insert(place, line)


_whole, _difference = msgspec.json.Decoder(tuple[_Whole]), msgspec.json.Decoder(TextDifference)
_difference_of = Prepared(
    lambda pk: PageVersion.objects.filter(pk=pk, stored__format=DIFFERENCE).values_list("stored__serialized_data")
)


def whole(page: int, fields: PageFields) -> str:
    return msgspec.json.encode([_Whole("packages_app.page", page, fields)]).decode()


def escaped(piece: str) -> str:
    """A piece of a line, as both forms spell it."""
    return msgspec.json.encode(piece).decode()[1:-1]


def difference(page: int, text: str, base: int, base_text: str, before: int | None) -> str | None:
    """The stored form of `text`, which follows the version `before`. None if it had better stay whole.

    A whole text stays once the differences before it take as much room. That at most doubles the room that edits take,
    and keeps the work of reading any version in proportion to the page.
    """
    lines, base_lines = text.split("\n"), base_text.split("\n")
    own, in_base = set(lines), set(base_lines)
    drop = [place for place, line in enumerate(base_lines) if line not in own]
    add = [(place, line) for place, line in enumerate(lines) if line not in in_base]
    found = TextDifference(page, base, drop, add, zlib.crc32(text.encode()))
    found.apply(base_lines)
    # They differ only if one of the texts is out of order.
    if base_lines != lines:
        return None
    try:
        earlier = sum(_difference.decode(data).run for data in _difference_of.flat(before)) if before else 0
    except msgspec.DecodeError:
        return None
    found.run = earlier + len(msgspec.json.encode(found))
    return msgspec.json.encode(found).decode() if found.run < len(text) else None


def read(stored: Mapping[int, str]) -> dict[int, PageFields]:
    """From the stored data of some versions, by their ids. Only a difference takes further queries."""
    found: dict[int, PageFields] = {}
    data = dict(stored)
    # The newest first, so that each difference is applied once.
    for version in sorted(stored, reverse=True):
        try:
            found[version] = _read_one(version, data, found)
        except (msgspec.DecodeError, LookupError) as error:
            raise Damaged(
                f"The stored text of a page (row {version}) is damaged, or so is a later one that it needs. "
                "Ask an admin to run `wikint check`."
            ) from error
    return found


def _read_one(version: int, data: dict[int, str], known: Mapping[int, PageFields]) -> PageFields:
    """Adds to `data` the rows that it fetches."""
    steps: list[TextDifference] = []
    while version not in known and data[version].startswith("{"):
        steps.append(step := _difference.decode(data[version]))
        if step.base <= version:
            raise LookupError("A base is always a later version.")
        version = step.base
        if version not in data:
            later = PageVersion.objects.filter(page=step.page, pk__gte=version).order_by("pk")
            data.update(later.values_list("pk", "stored__serialized_data")[: 4 * len(steps)])
    fields = known[version] if version in known else _whole.decode(data[version])[0].fields
    if not steps:
        return fields
    lines = fields.text.split("\n")
    for step in reversed(steps):
        step.apply(lines)
    text = "\n".join(lines)
    if zlib.crc32(text.encode()) != steps[0].check:
        raise LookupError("The base is not the text that the difference was taken from.")
    return msgspec.structs.replace(fields, text=text)


def made_whole(data: str) -> str:
    """The whole form of a difference, whose own row is not known."""
    try:
        found = _difference.decode(data)
    except msgspec.DecodeError as error:
        raise Damaged("The stored text of this version is damaged. Ask an admin to run `wikint check`.") from error
    version = PageVersion.objects.filter(pk=found.base).values_list("previous", flat=True).first() or 0
    return whole(found.page, read({version: data})[version])
