"""What the steps of one sync share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.actions.git.clones import Clone, Person
from packages_app.actions.git.remotes import Remote
from packages_app.actions.git.stops import Overtaken
from packages_app.models import Package, Repository
from packages_app.reading.history.history import SYSTEM_AUTHOR


def person(name: str = SYSTEM_AUTHOR) -> Person:
    """An account's own email address stays in the wiki."""
    return Person(name, f"{name.replace('@', '.')}@noreply.{urlsplit(settings.WIKINT_URL).hostname or 'invalid'}")


@dataclass
class SyncRound:
    repository: Repository
    clone: Clone
    remote: Remote
    # That of the manager who made the link.
    gate: Gate
    # It may raise to abandon the work.
    progress: Callable[[str], None]
    # The newest change that the sync has looked at.
    looked: int
    notes: list[str] = field(default_factory=list)

    @property
    def package(self) -> Package:
        assert self.repository.package_id is not None
        return self.gate.graph.packages[self.repository.package_id]

    def save(self, **fields: Any) -> None:
        """Refuses if anybody else has written to the link since it was read. Call it first in a transaction."""
        repository = self.repository
        with writing():
            unchanged = Repository.objects.filter(pk=repository.pk, writes=repository.writes)
            if not unchanged.update(writes=repository.writes + 1, **fields):
                raise Overtaken
        repository.writes += 1
        for name, value in fields.items():
            setattr(repository, name, value)
