"""Why a sync ends early."""

from packages_app.models import Repository
from packages_app.reading.git.stops import Stop


class Paused(Exception):
    """The sync can't go on. The message is shown to managers, and holds no credential."""

    def __init__(self, state: Repository.State, message: str, stop: Stop | None = None) -> None:
        super().__init__(message)
        self.state, self.stop = state, stop


class Overtaken(Exception):
    """The branch, the link or a page changed under the sync, which starts again."""
