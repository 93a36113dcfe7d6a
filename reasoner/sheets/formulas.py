"""Keeps text in a CSV or TSV file from being run as a formula by the program that opens it."""

import re

# A program that expects another separator starts a cell after it too, and then quotes don't protect a line break.
_CELL_START = r"(?:\A|(?<=[,;\t\r\n]))"
_FORMULA = r"""'*+[ "\xa0]*+[=+@＝＋＠－-]"""
_TO_GUARD = re.compile(rf"{_CELL_START}(?={_FORMULA})")
_GUARD = re.compile(rf"{_CELL_START}'(?={_FORMULA})")


def guarded(text: str) -> str:
    """Puts an apostrophe wherever a formula could start."""
    return _TO_GUARD.sub("'", text)


def unguarded(text: str) -> str:
    return _GUARD.sub("", text) if "'" in text else text
