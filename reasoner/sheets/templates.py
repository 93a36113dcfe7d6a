"""Template strings, which say what a column's cells mean. They are ROBOT's, with `PARENT` and `PROPERTY` added."""

import re
from functools import lru_cache
from typing import NamedTuple

from reasoner.errors import InputError
from reasoner.places import excerpt

ANNOTATIONS = frozenset({"A", "AT", "AL", "AI", "AP"})
# These are followed by the name of a property.
WITH_PROPERTY = frozenset({*ANNOTATIONS, "I", "PROPERTY"} - {"AP"})
# These are followed by an expression in which % stands for the cell.
WITH_PATTERN = frozenset({"C", "SC", "EC", "DC", "P", "SP", "EP", "DP", "IP", "TI", "SI", "DI"})
ABOUT_THE_ROW = frozenset({"ID", "TYPE", "CLASS_TYPE", "PROPERTY_TYPE", "INDIVIDUAL_TYPE"})
_ALONE = frozenset({*ABOUT_THE_ROW, "LABEL", "CI", "AP", "CHARACTERISTIC", "PARENT"})
_MAY_HAVE_PATTERN = frozenset({"DOMAIN", "RANGE"})

_TEMPLATE = re.compile(r"(>*)\s*([A-Z_]+)(?:\s+(.*))?", re.DOTALL)
_LANGUAGE = re.compile(r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*")
_WHITE_SPACE = {"\\n": "\n", "\\r\\n": "\n", "\n": "\n", "\\t": "\t"}
QUOTED_TEXT = r"""(?P<quote>["'])(?P<text>(?:\\.|[^\\])*?)(?P=quote)"""


class Template(NamedTuple):
    """`depth` counts the `>` signs of a column that annotates another. `qualifier` is a datatype or a language."""

    word: str
    argument: str = ""
    qualifier: str = ""
    separator: str = ""
    depth: int = 0

    def values(self, cell: str) -> list[str]:
        parts, start = [], 0
        for match in _splitter(self.separator, self.word == "AP").finditer(cell) if self.separator else ():
            if match["separator"] is not None:
                parts.append(cell[start : match.start()])
                start = match.end()
        return [part.strip() for part in (*parts, cell[start:]) if part.strip()]


@lru_cache(maxsize=256)
def _splitter(separator: str, skips_quotes: bool) -> re.Pattern[str]:
    before, after = r"(?<!\S)" * separator.startswith(" "), r"(?!\S)" * separator.endswith(" ")
    sign = before + re.escape(separator.strip(" ")) + after
    # A quote closes a text only where a value can end, so an apostrophe needs no escape.
    quoted = rf"(?<=\s){QUOTED_TEXT}(?=@|\^\^|\s*(?:{sign}|\Z))|" * skips_quotes
    return re.compile(f"{quoted}(?P<separator>{sign})", re.DOTALL)


def _separator(text: str) -> str:
    """A space at either end counts, as in `SPLIT=, `, but for a bar, which no value is likely to hold."""
    sign = text.strip()
    if white := _WHITE_SPACE.get(sign.replace("\\\\", "\\") or text.strip(" ")):
        return white
    if not sign:
        raise InputError("SPLIT= needs the sign between the values, as in SPLIT=| or, for line breaks, SPLIT=\\\\n")
    return sign if sign == "|" else " " * text[0].isspace() + sign + " " * text[-1].isspace()


def read_template(text: str) -> Template:
    body, has_split, separator = text.partition("SPLIT=")
    match = _TEMPLATE.fullmatch(body.strip())
    word, argument, depth = (match[2], match[3] or "", len(match[1])) if match else ("", "", 0)
    if depth and word == "C":
        word = "A"
    if word not in WITH_PROPERTY | WITH_PATTERN | _MAY_HAVE_PATTERN | _ALONE or (argument and word in _ALONE):
        raise InputError(f"{excerpt(text)} isn't a template. Examples are ID, LABEL, 'SC %' and 'A rdfs:comment'")
    separator = _separator(separator) if has_split else ""
    if word in WITH_PROPERTY and not argument:
        raise InputError("the name of a property is missing")
    if (word in WITH_PATTERN or (word in _MAY_HAVE_PATTERN and argument)) and "%" not in argument:
        raise InputError(f"{excerpt(text)} needs a % where the cell's value goes")
    if depth and word not in ANNOTATIONS:
        raise InputError("only A, AT, AL, AI or AP can follow '>'")
    qualifier = ""
    if word == "LABEL":
        word, argument = "A", "rdfs:label"
    elif word == "CI":
        word, argument = "C", "%"
    elif word == "AT":
        argument, _, qualifier = argument.rpartition("^^")
        if not (argument and qualifier):
            raise InputError("AT needs a property and a datatype, as in 'AT dcterms:date^^xsd:date'")
    elif word == "I" and argument == "%":
        word = "I %"
    elif word == "I" and "^^" in argument:
        argument, _, qualifier = argument.rpartition("^^")
    elif word == "AL":
        argument, _, qualifier = argument.rpartition("@")
        if not (argument and _LANGUAGE.fullmatch(qualifier)):
            raise InputError("AL needs a property and a language, as in 'AL rdfs:label@de'")
    return Template(word, argument.strip(), qualifier.strip(), separator, depth)


def is_template(text: str) -> bool:
    try:
        read_template(text)
    except InputError:
        return False
    return True
