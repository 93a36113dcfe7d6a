"""Choosing among media types by a request's Accept header."""

from collections.abc import Sequence

from django.http import HttpRequest


def preferred_type(request: HttpRequest, offered: Sequence[str]) -> str | None:
    """All are sent as UTF-8. To Django, a type that is asked for with that charset is another than the bare one."""
    spellings = {each + charset: each for each in offered for charset in ("", ";charset=utf-8", ";charset=UTF-8")}
    return spellings.get(request.get_preferred_type(list(spellings)) or "")
