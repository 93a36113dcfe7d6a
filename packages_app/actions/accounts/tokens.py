"""API tokens."""

from collections.abc import Iterable

from django.contrib.auth.models import User
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.tokens import digest_of, new_secret
from packages_app.actions.commit.transactions import record, writing
from packages_app.content.summary import storable
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import Package, Token
from packages_app.reading.accounts.agents import answers_for


def create_token(
    gate: Gate, user: User, name: str = "", read_only: bool = False, packages: Iterable[Package] | None = None
) -> str:
    """Returns the secret, which is not stored and so can be shown only now."""
    with writing():
        gate.require_writer()
        if gate.viewer.token is not None:
            raise Forbidden("A token can't make other tokens.")
        if not answers_for(gate, user):
            gate.require_admin()
        secret = new_secret()
        limit = None if packages is None else [gate.readable(package).pk for package in packages]
        if limit == []:
            raise Invalid("Choose at least one package for the token.")
        token = Token.objects.create(
            user=user, name=storable(name)[:100], digest=digest_of(secret), read_only=read_only, package_ids=limit
        )
        record(gate, "token created", detail=_described(token))
        return secret


def revoke_token(gate: Gate, pk: int) -> None:
    """For its owner or an admin. Through a token, only that token itself."""
    with writing():
        gate.require_writer()
        token = Token.objects.filter(pk=pk, revoked=None).select_related("user").first()
        may = (
            token == gate.viewer.token
            if gate.viewer.token
            else gate.is_admin or (token and answers_for(gate, token.user))
        )
        if token is None or not may:
            raise NotFound("You have no such token. It may have been revoked already.")
        Token.objects.filter(pk=pk).update(revoked=timezone.now())
        record(gate, "token revoked", detail=_described(token))


def _described(token: Token) -> str:
    return token.user.username + (f": {token.name}" if token.name else "")
