"""Templates, with a context for which mypy refuses a page that hasn't passed the filter."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from django import shortcuts
from django.http import HttpRequest, HttpResponse


class Showable(Protocol):
    """Anything but a stored page, which has no `__str__`."""

    def __str__(self) -> str: ...


def render(
    request: HttpRequest,
    template: str | Sequence[str],
    context: Mapping[str, Showable] | None = None,
    status: int | None = None,
) -> HttpResponse:
    return shortcuts.render(request, template, context, status=status)
