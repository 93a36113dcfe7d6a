"""Whom a change is by."""

from packages_app.models import Change

# After the name of a commit's author, since anybody can write any name there.
FROM_GIT = " (git)"


def author_name(change: Change, mark: str = "") -> str:
    """The account's, or else the commit's author's with the mark. It is empty for the command line."""
    if user := change.revision.user:
        return str(user.username)
    return change.commit.author + mark if hasattr(change, "commit") and change.commit.author else ""
