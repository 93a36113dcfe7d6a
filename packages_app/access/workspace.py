"""Where a gate's edits go, and so how its pages look."""

from packages_app.models import Topic


class Live:
    """The published pages."""


class InProposal:
    """Edits go to a proposal, and pages look as that would leave them. Without one, the first edit opens one."""

    def __init__(self, proposal: Topic | None) -> None:
        self._proposal = proposal

    @property
    def proposal(self) -> Topic | None:
        return self._proposal

    def note_step(self, proposal: Topic) -> None:
        """Takes the proposal as an edit has left it, so that later edits join that one."""
        if self._proposal not in (None, proposal):
            raise ValueError("A workspace stays with its proposal.")
        self._proposal = proposal


Workspace = Live | InProposal
LIVE = Live()
