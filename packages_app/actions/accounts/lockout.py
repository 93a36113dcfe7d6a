"""No change may leave the site without an admin who can log in."""

from collections.abc import Iterator
from contextlib import contextmanager

from packages_app.actions.commit.transactions import writing
from packages_app.errors import Invalid
from packages_app.reading.accounts.logins import can_log_in


@contextmanager
def keeping_an_admin() -> Iterator[None]:
    """As `writing`, but what was written is taken back if it shut the last admin out."""
    with writing():
        could = can_log_in(is_superuser=True)
        yield
        if could:
            require_an_admin_can_log_in()


def require_an_admin_can_log_in() -> None:
    if not can_log_in(is_superuser=True):
        raise Invalid(
            "After this, no admin could log in. An admin needs a password that may be used, "
            "or an account that is linked to a provider that is offered."
        )
