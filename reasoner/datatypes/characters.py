"""Sets of characters, and the named ones of XML Schema's regular expressions (XSD 1.1 part 2, appendix G)."""

import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from functools import cache
from itertools import groupby

# The code points at which membership flips, ascending, starting outside the set.
Characters = tuple[int, ...]

END = 0x110000
# XML 1.1's characters, of which strings are made.
ALLOWED: Characters = (0x1, 0xD800, 0xE000, 0xFFFE, 0x10000, END)


def spans(ranges: Iterable[tuple[int, int]]) -> Characters:
    """The set of the code points from each range's start up to, but without, its stop."""
    flips: list[int] = []
    for start, stop in sorted(ranges):
        if flips and start <= flips[-1]:
            flips[-1] = max(flips[-1], stop)
        elif start < stop:
            flips += (start, stop)
    return tuple(flips)


def ranges_of(characters: Characters) -> Iterable[tuple[int, int]]:
    return zip(characters[::2], characters[1::2], strict=True)


def has(characters: Characters, code: int) -> bool:
    return bisect_right(characters, code) % 2 == 1


def union(*sets: Characters) -> Characters:
    return spans(span for characters in sets for span in ranges_of(characters))


def complement(characters: Characters) -> Characters:
    return spans(ranges_of((0, *characters, END)))


def difference(kept: Characters, removed: Characters) -> Characters:
    return complement(union(complement(kept), removed))


def listed(text: str) -> Characters:
    return spans((ord(character), ord(character) + 1) for character in text)


def _inclusive(hexadecimal: str) -> Characters:
    pairs = (item.split("-") for item in hexadecimal.split())
    return spans((int(pair[0], 16), int(pair[-1], 16) + 1) for pair in pairs)


NAME_START = _inclusive(
    "3A 41-5A 5F 61-7A C0-D6 D8-F6 F8-2FF 370-37D 37F-1FFF 200C-200D 2070-218F 2C00-2FEF 3001-D7FF F900-FDCF "
    "FDF0-FFFD 10000-EFFFF"
)
NAME = union(NAME_START, _inclusive("2D 2E 30-39 B7 300-36F 203F-2040"))

_BLOCKS = {
    "IsBasicLatin": "0-7F",
    "IsLatin-1Supplement": "80-FF",
    "IsLatinExtended-A": "100-17F",
    "IsLatinExtended-B": "180-24F",
    "IsIPAExtensions": "250-2AF",
    "IsCombiningDiacriticalMarks": "300-36F",
    "IsGreek": "370-3FF",
    "IsGreekandCoptic": "370-3FF",
    "IsCyrillic": "400-4FF",
    "IsArmenian": "530-58F",
    "IsHebrew": "590-5FF",
    "IsArabic": "600-6FF",
    "IsDevanagari": "900-97F",
    "IsThai": "E00-E7F",
    "IsLatinExtendedAdditional": "1E00-1EFF",
    "IsGreekExtended": "1F00-1FFF",
    "IsGeneralPunctuation": "2000-206F",
    "IsCurrencySymbols": "20A0-20CF",
    "IsMathematicalOperators": "2200-22FF",
    "IsHiragana": "3040-309F",
    "IsKatakana": "30A0-30FF",
    "IsCJKUnifiedIdeographs": "4E00-9FFF",
    "IsHangulSyllables": "AC00-D7AF",
}


def with_property(name: str) -> Characters | None:
    """The set `\\p{name}`: a Unicode category or a common block."""
    if name in _BLOCKS:
        return _inclusive(_BLOCKS[name])
    return _categories().get(name)


@cache
def escaped(letter: str) -> Characters | None:
    """The set `\\s`, `\\i`, `\\c`, `\\d` or `\\w`; a capital gives the complement."""
    match letter:
        case "S" | "I" | "C" | "D" | "W":
            return complement(escaped(letter.lower()) or ())
        case "s":
            return listed(" \t\r\n")
        case "i":
            return NAME_START
        case "c":
            return NAME
        case "d":
            return _categories()["Nd"]
        case "w":
            return complement(union(*(_categories()[name] for name in "PZC")))
    return None


@cache
def _categories() -> dict[str, Characters]:
    ranges: dict[str, list[tuple[int, int]]] = {}
    start = 0
    for category, run in groupby(map(unicodedata.category, map(chr, range(END)))):
        stop = start + len(list(run))
        for name in (category, category[0]):
            ranges.setdefault(name, []).append((start, stop))
        start = stop
    return {name: spans(found) for name, found in ranges.items()}
