"""From an API token to a viewer."""

import secrets
from datetime import timedelta
from hashlib import sha256
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.utils import timezone

from packages_app.access.viewer import Viewer
from packages_app.errors import Forbidden
from packages_app.models import GrantSecret, Token
from packages_app.models.prepared import Prepared
from packages_app.storage import deferred_rows


def new_secret() -> str:
    """By its start, the log knows to leave it out."""
    return "wikint_" + secrets.token_urlsafe(32)


def digest_of(secret: str) -> str:
    """A fast hash is enough, since a secret is 256 random bits and can't be guessed from a list."""
    return sha256(secret.encode("utf-8", "replace")).hexdigest()


def usable_tokens() -> QuerySet[Token]:
    return Token.objects.filter(revoked=None, user__is_active=True).exclude(user__agent__owner__is_active=False)


_with_digest = Prepared(lambda digests: usable_tokens().filter(digest__among=digests))
_active_user = Prepared(lambda pk: User.objects.filter(pk=pk, is_active=True))


def viewer_for(secret: str, audience: str = "") -> Viewer:
    """An access token from OAuth counts only for the audience that it was granted for."""
    digest = digest_of(secret)
    token = next(iter(_with_digest([digest])), None)
    if token is None and audience:
        token = usable_tokens().filter(pk__in=_grants_opened_by(digest), grant__audience=audience).first()
    if token is None or not (users := _active_user(token.user_id)):
        raise Forbidden(f"The token is unknown{', has expired,' if audience else ''} or has been revoked.")
    [token.user] = users
    return Viewer(token.user, token)


def note_use(token: Token) -> None:
    """Seldom, so that reading doesn't turn into writing."""
    now = timezone.now()
    if token.last_used is None or now - token.last_used > timedelta(minutes=10):
        deferred_rows.update(token, last_used=now)


def holder_of(secret: str) -> int | None:
    """The id of the account whose token it is, for whatever audience. That grants nothing."""
    digest = digest_of(secret)
    held = usable_tokens().filter(Q(digest=digest) | Q(pk__in=_grants_opened_by(digest)))
    return held.values_list("user", flat=True).first()


def _grants_opened_by(digest: str) -> QuerySet[Any]:
    current = GrantSecret.objects.filter(kind=GrantSecret.Kind.ACCESS, expires__gt=timezone.now())
    return current.filter(digest=digest).values("grant")
