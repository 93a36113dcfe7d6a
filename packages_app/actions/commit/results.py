"""What came of a save. Pages, methods, jobs and commands all report from it."""

from dataclasses import dataclass
from enum import Enum, auto


class CheckState(Enum):
    """How far the reasoner's check has got."""

    # Nothing logical changed, or the edits went to a proposal.
    NONE = auto()
    PASSED = auto()
    # It was saved despite a new conflict.
    FORCED = auto()
    # A worker has yet to check it.
    PENDING = auto()
    # Its logic is in new packages, or came from another site, and no check is coming.
    SKIPPED = auto()


@dataclass(frozen=True)
class SaveResult:
    """With neither `change` nor `proposal`, the edits changed nothing."""

    change: int | None = None
    # The proposal that took the edits, and the number of their step in it.
    proposal: int | None = None
    step: int | None = None
    # From house rules that only warn.
    warnings: tuple[str, ...] = ()
    check: CheckState = CheckState.NONE
    why_pending: str = ""
    # What the change brought that its author may not have meant, such as a conflict that didn't hold it.
    cautions: tuple[str, ...] = ()

    @property
    def number(self) -> int | None:
        return self.change or self.step

    @property
    def unchecked(self) -> str | None:
        """What to tell the author if the reasoner hasn't checked the change."""
        if self.check is CheckState.SKIPPED:
            return (
                f"Change {self.change} is saved but unchecked, since {self.why_pending}. It may hold a conflict, "
                "which classifying will find."
            )
        if self.check is not CheckState.PENDING:
            return None
        return (
            f"Change {self.change} is saved but unchecked, since {self.why_pending}. It may bring a conflict. "
            "A worker checks it in the background, and flags its pages if it does."
        )

    @property
    def notices(self) -> list[str]:
        """All that a person should be told."""
        return [*filter(None, [self.unchecked]), *self.warned]

    @property
    def warned(self) -> list[str]:
        return [*self.cautions, *(f"A house rule warns: {warning}" for warning in self.warnings)]

    def for_job(self) -> dict[str, object]:
        told = {"unchecked": self.unchecked, "warnings": self.warned}
        return {"change": self.change} | {name: value for name, value in told.items() if value}
