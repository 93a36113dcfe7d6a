"""What a sync is paused at, and what a manager decides about it, as they are stored."""

from enum import StrEnum

import msgspec

from packages_app.reading.files.uploads import Preview


class Stop(msgspec.Struct):
    """`mark` names just this situation, so that a decision never settles what its maker hasn't seen."""

    mark: str
    # The branch's newest commit at the time, and the one that the sync is paused at.
    head: str
    commit: str
    author: str
    subject: str
    preview: Preview | None = None


class ClashSide(StrEnum):
    WIKI = "wiki"
    GIT = "git"


class Decision(msgspec.Struct):
    mark: str
    side: ClashSide
