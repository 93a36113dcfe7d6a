"""Showing who would break before a term is taken out of their reach."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.http import HttpRequest

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import WouldBreak
from packages_app.models import Package
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.pages import Reference
from packages_app.reading.terms.names import WikiNames


class Confirmation:
    """What `terms/breakage.html` shows inside a form. Its checkbox sends the confirmation."""

    def __init__(self, request: HttpRequest, gate: Gate) -> None:
        self._gate = gate
        self.given = "confirmed" in request.POST
        self.needed = self.more = False
        self.uses: list[tuple[Reference, WikiNames, list[tuple[Stated, str | None]]]] = []

    @contextmanager
    def asked(self) -> Iterator[None]:
        """A block that would break others ends, and those uses are kept for showing."""
        try:
            yield
        except WouldBreak as refusal:
            uses = refusal.breakage.uses
            names: dict[Package, WikiNames] = {use.package: WikiNames(self._gate, use.package) for use in uses}
            for package, its_names in names.items():
                its_names.preload(stated.line for use in uses if use.package == package for stated in use.lines)
            self.needed, self.more = True, refusal.breakage.more
            phrase = refusal.breakage.phrases.get
            self.uses = [
                (use, names[use.package], [(each, phrase(each)) for each in use.lines if phrase(each) != ""])
                for use in uses
            ]
