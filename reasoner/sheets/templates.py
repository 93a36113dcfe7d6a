"""Template strings, which say what a column's cells mean. They are ROBOT's, with `PARENT` and `PROPERTY` added."""

import re
from typing import NamedTuple

from reasoner.errors import InputError
from reasoner.syntax.places import excerpt

ANNOTATIONS = frozenset({"A", "AT", "AL", "AI"})
# These are followed by the name of a property.
WITH_PROPERTY = frozenset({*ANNOTATIONS, "I", "PROPERTY"})
# These are followed by an expression in which % stands for the cell.
WITH_PATTERN = frozenset({"C", "SC", "EC", "DC", "P", "SP", "EP", "DP", "IP", "TI", "SI", "DI"})
ABOUT_THE_ROW = frozenset({"ID", "TYPE", "CLASS_TYPE", "PROPERTY_TYPE", "INDIVIDUAL_TYPE"})
_ALONE = frozenset({*ABOUT_THE_ROW, "LABEL", "CI", "DOMAIN", "RANGE", "CHARACTERISTIC", "PARENT"})

_TEMPLATE = re.compile(r"(>*)\s*([A-Z_]+)(?:\s+(.*))?", re.DOTALL)
_LANGUAGE = re.compile(r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*")


class Template(NamedTuple):
    """`depth` counts the `>` signs of a column that annotates another. `qualifier` is a datatype or a language."""

    word: str
    argument: str = ""
    qualifier: str = ""
    separator: str = ""
    depth: int = 0

    def values(self, cell: str) -> list[str]:
        parts = cell.split(self.separator) if self.separator else [cell]
        return [part.strip() for part in parts if part.strip()]


def read_template(text: str) -> Template:
    body, has_split, separator = text.partition("SPLIT=")
    match = _TEMPLATE.fullmatch(body.strip())
    word, argument, depth = (match[2], match[3] or "", len(match[1])) if match else ("", "", 0)
    if depth and word == "C":
        word = "A"
    if word not in WITH_PROPERTY | WITH_PATTERN | _ALONE or (argument and word in _ALONE):
        raise InputError(f"{excerpt(text)} isn't a template. Examples are ID, LABEL, 'SC %' and 'A rdfs:comment'")
    if has_split and not separator.strip():
        raise InputError("SPLIT= needs the sign between the values, as in SPLIT=|")
    if word in WITH_PROPERTY and not argument:
        raise InputError("the name of a property is missing")
    if word in WITH_PATTERN and "%" not in argument:
        raise InputError(f"{excerpt(text)} needs a % where the cell's value goes")
    if depth and word not in ANNOTATIONS:
        raise InputError("only A, AT, AL or AI can follow '>'")
    qualifier = ""
    if word == "LABEL":
        word, argument = "A", "rdfs:label"
    elif word == "CI":
        word, argument = "C", "%"
    elif word == "AT":
        argument, _, qualifier = argument.rpartition("^^")
        if not (argument and qualifier):
            raise InputError("AT needs a property and a datatype, as in 'AT dcterms:date^^xsd:date'")
    elif word == "AL":
        argument, _, qualifier = argument.rpartition("@")
        if not (argument and _LANGUAGE.fullmatch(qualifier)):
            raise InputError("AL needs a property and a language, as in 'AL rdfs:label@de'")
    return Template(word, argument.strip(), qualifier.strip(), separator.strip(), depth)


def is_template(text: str) -> bool:
    try:
        read_template(text)
    except InputError:
        return False
    return True
