"""Authlib's authorization server, over the wiki's tables. Views import it when called, so that workers don't."""

from typing import Any
from urllib.parse import urlsplit

from authlib.integrations.django_oauth2 import AuthorizationServer
from authlib.oauth2 import OAuth2Error, rfc6749, rfc7009, rfc7636, rfc9207
from django.contrib.auth.models import User
from django.utils.crypto import constant_time_compare

from packages_app.access.audience import MCP, MCP_PATHS, PROPOSE, READ, SCOPES
from packages_app.access.gate import Gate
from packages_app.access.tokens import digest_of, new_secret
from packages_app.actions.assistants import clients, grants
from packages_app.models import GrantSecret, OAuthClient

Request = rfc6749.OAuth2Request[Any, Any]


class ClientAdapter(rfc6749.ClientMixin):
    def __init__(self, row: OAuthClient) -> None:
        self.row = row

    def get_client_id(self) -> str:
        return self.row.client_id

    def get_default_redirect_uri(self) -> str | None:
        return self.row.redirect_uris[0] if len(self.row.redirect_uris) == 1 else None

    def get_allowed_scope(self, scope: str | None) -> str:
        """Clients add scopes that other servers want, such as `offline_access`. Those are passed over."""
        return READ if set((scope or "").split()) & set(SCOPES) == {READ} else " ".join(SCOPES)

    def check_redirect_uri(self, redirect_uri: str) -> bool:
        return clients.may_redirect(self.row, redirect_uri)

    def check_client_secret(self, client_secret: str) -> bool:
        return constant_time_compare(digest_of(client_secret), self.row.secret_digest)

    def check_endpoint_auth_method(self, method: str, endpoint: str) -> bool:
        return (method != "none") == bool(self.row.secret_digest)

    def check_response_type(self, response_type: str) -> bool:
        return response_type == "code"

    def check_grant_type(self, grant_type: str) -> bool:
        return grant_type in clients.GRANT_TYPES


class SecretAdapter(rfc6749.AuthorizationCodeMixin, rfc6749.TokenMixin):
    code_challenge_method = "S256"

    def __init__(self, row: GrantSecret) -> None:
        self.row, self.code_challenge = row, row.grant.code_challenge

    def get_redirect_uri(self) -> str:
        return self.row.grant.redirect_uri

    def get_scope(self) -> str:
        return READ if self.row.grant.token.read_only else " ".join(SCOPES)

    def get_user(self) -> User:
        return self.row.grant.token.user

    def check_client(self, client: ClientAdapter) -> bool:
        return self.row.grant.client_id == client.row.pk


def _redeemable(kind: str, text: str, client: ClientAdapter) -> SecretAdapter | None:
    row = grants.find_secret(kind, text)
    if row is None or row.grant.client_id != client.row.pk:
        return None
    grants.end_if_replayed(row)
    return SecretAdapter(row) if grants.is_redeemable(row) else None


class CodeFlow(rfc6749.AuthorizationCodeGrant[ClientAdapter, User, SecretAdapter]):
    TOKEN_ENDPOINT_AUTH_METHODS = clients.AUTH_METHODS
    server: "OAuthServer"
    # The consent page sets these before it asks for a code.
    gate: Gate
    consent: grants.Consent

    @property
    def may_propose(self) -> bool:
        return PROPOSE in (self.request.scope or "").split()

    @property
    def host(self) -> str:
        """Where the code will be sent."""
        return urlsplit(self.redirect_uri or "").hostname or ""

    def validate_authorization_request_payload(self, redirect_uri: str) -> None:
        super().validate_authorization_request_payload(redirect_uri)
        self.server.check_resource(self.request)

    def generate_authorization_code(self) -> str:
        return new_secret()

    def save_authorization_code(self, code: str, request: Request) -> None:
        grants.give_grant(
            self.gate,
            self.consent,
            self.client.row,
            code,
            audience=self.server.issuer + MCP,
            redirect_uri=request.payload.redirect_uri or "",
            host=self.host,
            code_challenge=request.payload.data["code_challenge"],
        )

    def query_authorization_code(self, code: str, client: ClientAdapter) -> SecretAdapter | None:
        return _redeemable(GrantSecret.Kind.CODE, code, client)

    def authenticate_user(self, authorization_code: SecretAdapter) -> User:
        return authorization_code.get_user()

    def delete_authorization_code(self, authorization_code: SecretAdapter) -> None:
        """`save_token` has marked it as used, in the transaction that stored what it was exchanged for."""


class RefreshFlow(rfc6749.RefreshTokenGrant[ClientAdapter, User, SecretAdapter]):
    TOKEN_ENDPOINT_AUTH_METHODS = clients.AUTH_METHODS

    def authenticate_refresh_token(self, refresh_token: str) -> SecretAdapter | None:
        return _redeemable(GrantSecret.Kind.REFRESH, refresh_token, self.client)

    def authenticate_user(self, refresh_token: SecretAdapter) -> User:
        return refresh_token.get_user()

    def issue_token(self, user: User, refresh_token: SecretAdapter) -> dict[str, Any]:
        """With a new refresh token, and with the scope of the grant even if less was asked for."""
        return self.generate_token(user=user, scope=refresh_token.get_scope())

    def revoke_old_credential(self, refresh_token: SecretAdapter) -> None:
        """As with a code, `save_token` has done this."""


class Revocation(rfc7009.RevocationEndpoint[ClientAdapter, User, SecretAdapter]):
    def query_token(self, token_string: str, token_type_hint: str) -> SecretAdapter | None:
        row = grants.find_secret(token_type_hint.removesuffix("_token"), token_string)
        return SecretAdapter(row) if row else None

    def revoke_token(self, token: SecretAdapter, request: Request) -> None:
        grants.end_grant(token.row.grant, "by the assistant")


class Pkce(rfc7636.CodeChallenge):
    SUPPORTED_CODE_CHALLENGE_METHOD = ["S256"]

    def is_code_challenge_required(self, request: Request) -> bool:
        return True


class Issuer(rfc9207.IssuerParameter):
    def __init__(self, issuer: str) -> None:
        self._issuer = issuer

    def get_issuer(self) -> str:
        return self._issuer


class OAuthServer(AuthorizationServer[ClientAdapter, User]):
    def __init__(self, issuer: str) -> None:
        super().__init__(ClientAdapter, SecretAdapter)
        self.issuer = issuer
        seconds = int(grants.LIFETIMES[GrantSecret.Kind.ACCESS].total_seconds())
        self.load_config(
            {
                "access_token_generator": lambda **_: new_secret(),
                "refresh_token_generator": lambda **_: new_secret(),
                "token_expires_in": dict.fromkeys(clients.GRANT_TYPES, seconds),
            }
        )
        self.register_grant(CodeFlow, [Pkce()])
        self.register_grant(RefreshFlow)
        self.register_endpoint(Revocation)
        self.register_extension(Issuer(issuer))

    def query_client(self, client_id: str) -> ClientAdapter | None:
        row = clients.client_called(client_id)
        return ClientAdapter(row) if row else None

    def save_token(self, token: dict[str, Any], request: Request) -> None:
        self.check_resource(request)
        redeemed = (request.authorization_code or request.refresh_token).row
        if redeemed.grant.audience != self.issuer + MCP:
            raise rfc6749.InvalidGrantError("The grant was given at another address of this site.")
        if not grants.redeem(redeemed, token["access_token"], token["refresh_token"]):
            raise rfc6749.InvalidGrantError("It has been used.")

    def check_resource(self, request: Request) -> None:
        """RFC 8707. Clients of MCP's revision 2025-03-26 name none."""
        own = [(self.issuer + path).lower() for path in MCP_PATHS]
        if any(named.lower().rstrip("/") not in own for named in request.payload.datalist.get("resource", ())):
            raise OAuth2Error("This site gives tokens only for its own /mcp.", error="invalid_target")
