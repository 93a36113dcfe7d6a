"""What the log says of who did what. It names no term and quotes no page, since those may be hidden."""

import logging
from functools import partial
from typing import Any

from django.db import transaction

log = logging.getLogger(__name__)


def happened(what: str, user: object) -> None:
    """Logged once it is committed."""
    transaction.on_commit(partial(log.info, "%s, by %s", what, user or "the site"))


def logged_in(user: object, **_: Any) -> None:
    log.info("%s logged in", user)


def login_failed(request: Any = None, **_: Any) -> None:
    """Without the name, in whose place people sometimes type their password."""
    log.info("A login from %s failed", request.META.get("REMOTE_ADDR") if request else "a program")
