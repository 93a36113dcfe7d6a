"""The addresses of the shipped files."""

from functools import cache
from typing import Any

from django.contrib.staticfiles.storage import StaticFilesStorage


class ShippedFiles(StaticFilesStorage):
    """Each page names a dozen, and to join an address takes longer than the rest of its tag."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._address = cache(super().url)

    def url(self, name: str | None) -> str:
        return self._address(name)
