"""Errors that point into a text."""

from reasoner.errors import InputError


def error_at(text: str, offset: int, cause: str, source: str = "") -> InputError:
    before = text[:offset].replace("\r\n", "\n").replace("\r", "\n")
    return InputError(cause, source=source, line=before.count("\n") + 1, column=len(before) - before.rfind("\n"))


def excerpt(token: str) -> str:
    """A piece of the input, quoted and short enough for a message of one line."""
    shown = "".join(character if character.isprintable() else " " for character in token[:60])
    return f"'{shown}…'" if len(token) > 60 else f"'{shown}'"
