"""Pages with their hidden terms and lines, for writes and for the reasoner. `reading` can't import this."""

from functools import cached_property
from typing import Self

from packages_app.content.lines import Line, read_text
from packages_app.storage.pages.store import Stored


class UnfilteredPage(Stored):
    @classmethod
    def of(cls, stored: Stored) -> Self:
        if isinstance(stored, cls):
            return stored
        return cls(stored.id, stored.package, stored._iri, stored._text, stored.since, stored.until, stored.visibility)

    @property
    def iri(self) -> str:
        return self._iri

    @property
    def text(self) -> str:
        return self._text

    @cached_property
    def lines(self) -> list[Line]:
        return read_text(self._text)
