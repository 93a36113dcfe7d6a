"""Why the wiki refuses something. A message is safe to show to whoever asked, and says what to do."""

from django.db import InterfaceError, OperationalError


class Refusal(Exception):
    """`reason` is the word that programs get over RPC."""

    reason = "invalid"


class NotFound(Refusal):
    """It doesn't exist, or the viewer may not know that it does."""

    reason = "not_found"


class Forbidden(Refusal):
    reason = "forbidden"


class Invalid(Refusal):
    reason = "invalid"


class Locked(Refusal):
    reason = "locked"


class EditConflict(Refusal):
    reason = "edit_conflict"


class CheckFailed(Refusal):
    reason = "check_failed"


class Damaged(Refusal):
    """What is stored can't be read back as it was written."""


class Busy(Locked):
    """The same request may succeed after `seconds`."""

    def __init__(self, message: str, seconds: int) -> None:
        super().__init__(message)
        self.seconds = seconds


# The database can't be reached or written, as in a restart or with a full disk. That is no fault of the request's.
OUTAGES = (OperationalError, InterfaceError)
OUTAGE = "The database can't be reached, or its disk is full. Look whether the change was saved, and try again later."
