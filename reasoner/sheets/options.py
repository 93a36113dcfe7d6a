"""What people say about a sheet besides its content, in a form or on the command line."""

import re
from collections.abc import Iterable, Mapping

from reasoner.errors import InputError
from reasoner.places import excerpt
from reasoner.sheets.headings import SEPARATOR, Meaning, guess, templates_for
from reasoner.sheets.layout import Sheet
from reasoner.syntax.names import Names

_PREFIX = re.compile(r"([^\W\d_][\w.-]*|)\s*[:=]\s*<?([A-Za-z][A-Za-z0-9+.-]*:[^\s<>]+)>?")


def read_prefixes(lines: Iterable[str]) -> dict[str, str]:
    prefixes = {}
    for line in filter(None, map(str.strip, lines)):
        match = _PREFIX.fullmatch(line)
        if match is None:
            raise InputError(f"{excerpt(line)} isn't a prefix. Write one as 'ex: https://example.org/'")
        prefixes[match[1]] = match[2]
    return prefixes


def proposed(sheet: Sheet, names: Names) -> list[tuple[Meaning, str]]:
    """The meaning of each column: by the template row if there is one, and else by its heading."""
    if sheet.template_row is None:
        return guess([column.heading for column in sheet.columns], names)
    return [(Meaning.TEMPLATE if column.template else Meaning.NOTHING, column.template) for column in sheet.columns]


def templates_with(sheet: Sheet, names: Names, given: Mapping[str, str], separator: str = SEPARATOR) -> list[str]:
    """The proposed templates, but for the columns whose heading or letters are given."""
    templates = templates_for(proposed(sheet, names), names, separator)
    for name, template in given.items():
        by_heading = [index for index, column in enumerate(sheet.columns) if column.heading == name]
        found = by_heading or [index for index, column in enumerate(sheet.columns) if column.letters == name]
        if not found:
            raise InputError(f"no column has the heading {excerpt(name)}", source=sheet.source)
        templates[found[0]] = template
    return templates
