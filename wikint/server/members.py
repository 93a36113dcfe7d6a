"""Telling a member's request from a visitor's by its headers. That sets its priority, and grants nothing."""

import time
from contextlib import suppress
from hashlib import sha256
from importlib import import_module

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.db import close_old_connections
from django.http.cookie import parse_cookie

from packages_app.access.sites import site_for
from packages_app.access.tokens import holder_of
from packages_app.errors import OUTAGES, Refusal

SECONDS_REMEMBERED = 60
_MOST_REMEMBERED = 10_000

_remembered: dict[bytes, tuple[str, float]] = {}


class Credentials:
    def __init__(self, authorization: str, cookies: str) -> None:
        scheme, _, secret = authorization.strip().partition(" ")
        self._token = secret.strip() if scheme.lower() == "bearer" else ""
        self._session = parse_cookie(cookies).get(settings.SESSION_COOKIE_NAME, "")
        self._key = sha256(ascii((self._token, self._session)).encode()).digest()

    def known_member(self) -> str | None:
        """Without a query: a name for the account, "" for a visitor, or None if it has to be looked up."""
        if not (self._token or self._session):
            return ""
        member, until = _remembered.get(self._key, ("", 0))
        return member if until > time.monotonic() else None

    def last_known_member(self) -> str:
        return _remembered.get(self._key, ("", 0))[0]

    def member(self) -> str:
        if (known := self.known_member()) is not None:
            return known
        close_old_connections()
        try:
            member = self._owner_of_token() or self._owner_of_session()
        except OUTAGES:
            return self.last_known_member()
        finally:
            close_old_connections()
        _remembered.pop(self._key, None)
        # Only members, so that made-up tokens can't push them out.
        if member:
            if len(_remembered) >= _MOST_REMEMBERED:
                _remembered.clear()
            _remembered[self._key] = member, time.monotonic() + SECONDS_REMEMBERED
        return member

    def _owner_of_token(self) -> str:
        if self._token:
            if user := holder_of(self._token):
                return f"user {user}"
            with suppress(Refusal):
                return f"site {site_for(self._token).pk}"
        return ""

    def _owner_of_session(self) -> str:
        # PostgreSQL takes no null character.
        if not (self._session.isascii() and self._session.isalnum()):
            return ""
        user = import_module(settings.SESSION_ENGINE).SessionStore(self._session).get(SESSION_KEY)
        return f"user {user}" if user else ""
