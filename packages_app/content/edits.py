"""An edit, for the layers that only look at one."""

from collections.abc import Sequence
from typing import Protocol

from packages_app.content.lines import Line
from packages_app.models import Package


class Edit(Protocol):
    """Lines to add to a page and to take from it, as in `actions.commit.drafts.PageEdit`."""

    @property
    def package(self) -> Package: ...
    @property
    def term(self) -> str: ...
    @property
    def add(self) -> Sequence[Line]: ...
    @property
    def remove(self) -> Sequence[Line]: ...
