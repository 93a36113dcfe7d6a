"""From an API token to a viewer."""

from hashlib import sha256

from packages_app.access.viewer import Viewer
from packages_app.errors import Forbidden
from packages_app.models import Token


def digest_of(secret: str) -> str:
    """A fast hash is enough, since a secret is 256 random bits and can't be guessed from a list."""
    return sha256(secret.encode("utf-8", "replace")).hexdigest()


def viewer_for(secret: str) -> Viewer:
    usable = (
        Token.objects.filter(revoked=None, user__is_active=True)
        .exclude(user__agent__owner__is_active=False)
        .select_related("user")
    )
    token = usable.filter(digest=digest_of(secret)).first()
    if token is None:
        raise Forbidden("The token is unknown or has been revoked.")
    return Viewer(token.user, token)
