"""OpenID Connect, ORCID and GitHub as allauth's OAuth 2 providers.

allauth's own classes for them take their addresses from Django's settings, fetch no groups, and check neither an ID
token's signature nor its nonce. They would also load `requests` in every command and worker.
"""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import jwt
import msgspec
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialLogin, SocialToken
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.oauth2.provider import OAuth2Provider
from allauth.socialaccount.providers.oauth2.views import OAuth2Adapter
from django.contrib.auth.models import User
from django.core.cache import cache
from django.http import HttpRequest
from django.urls import reverse

from packages_app.actions.accounts.provider_accounts import Profile, renew_link
from packages_app.actions.accounts.providers import DISCOVERY, USUAL_ADDRESS, is_protected
from packages_app.content.orcids import read_orcid
from packages_app.content.summary import storable
from packages_app.models import LoginProvider
from packages_app.reading.accounts.logins import mappings_of
from packages_app.web.accounts.forms import full_address
from packages_app.web.logins import calls
from packages_app.web.logins.calls import ProviderFault

SECONDS_OF_DISCOVERY = 300
SECONDS_OF_CLOCK_SKEW = 60
ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"]
GITHUB_PAGES = 10


class _ProviderLogin(SocialLogin):  # type: ignore[misc]
    def _lookup_by_socialaccount(self) -> bool:
        """allauth's own would wait for a save."""
        told: SocialAccount = vars(self)["account"]
        if link := SocialAccount.objects.filter(provider=told.provider, uid=told.uid).first():
            renew_link(link, msgspec.convert(told.extra_data, Profile), self.provider.row)
            self.account, self.user = link, link.user
        return link is not None


class Endpoints(msgspec.Struct):
    """By the names of OpenID Connect Discovery."""

    issuer: str
    authorization_endpoint: str
    token_endpoint: str
    jwks_uri: str
    userinfo_endpoint: str = ""
    token_endpoint_auth_methods_supported: list[str] = msgspec.field(default_factory=lambda: ["client_secret_basic"])


def discover(address: str) -> Endpoints:
    try:
        found = msgspec.convert(calls.get(address + DISCOVERY), Endpoints)
    except msgspec.ValidationError as error:
        raise ProviderFault(f"its description can't be used: {error}") from None
    if found.issuer.rstrip("/") != address:
        raise ProviderFault("its description names another issuer than the address that is set here")
    if not is_protected(found.authorization_endpoint):
        raise ProviderFault("it names an address without https")
    return found


def callback_address(request: HttpRequest, slug: str) -> str:
    return full_address(request, reverse("provider-callback", args=[slug]))


@contextmanager
def _reading_reply() -> Iterator[None]:
    try:
        yield
    except (OAuth2Error, LookupError, TypeError, ValueError, OverflowError):
        raise ProviderFault("its answer lacks something, or has it in a wrong form") from None


class _Exchange(OAuth2Adapter):  # type: ignore[misc]
    """allauth's adapter: where a provider is asked, and how its answer is read."""

    uses_pkce = True

    def __init__(self, provider: "ConfiguredProvider") -> None:
        super().__init__(provider.request)
        self.provider, self.row = provider, provider.row
        # From the state that was kept when the login began.
        self.nonce = ""

    def scopes(self) -> list[str]:
        raise NotImplementedError

    def identify(self, reply: dict[str, Any]) -> tuple[str, Profile]:
        """The person's id and profile, from the token endpoint's reply."""
        raise NotImplementedError

    def parameters(self, nonce: str, afresh: bool) -> dict[str, str]:
        return {"prompt": "login"} if afresh else {}

    def get_provider(self) -> "ConfiguredProvider":
        return self.provider

    def get_callback_url(self, request: HttpRequest, app: SocialApp) -> str:
        return callback_address(request, self.row.slug)

    def get_access_token_data(self, *arguments: Any, **options: Any) -> Any:
        with _reading_reply():
            return super().get_access_token_data(*arguments, **options)

    def parse_token(self, data: Any) -> SocialToken:
        """Empty, since nothing needs it later and allauth would keep it in the session."""
        return SocialToken()

    def complete_login(self, request: HttpRequest, app: SocialApp, token: SocialToken, **more: Any) -> SocialLogin:
        with _reading_reply():
            uid, profile = self.identify(more["response"])
        if not 0 < len(uid) <= 191 or storable(uid) != uid:
            raise ProviderFault("its id for you can't be stored")
        account = SocialAccount(provider=self.row.slug, uid=uid, extra_data=msgspec.to_builtins(profile))
        return _ProviderLogin(user=User(), account=account, provider=self.provider)


class _OpenIdConnect(_Exchange):
    @property
    def endpoints(self) -> Endpoints:
        key = f"discovery:{self.row.address}"
        if (kept := cache.get(key)) is None:
            cache.set(key, kept := msgspec.to_builtins(discover(self.row.address)), SECONDS_OF_DISCOVERY)
        return msgspec.convert(kept, Endpoints)

    @property
    def authorize_url(self) -> str:
        return self.endpoints.authorization_endpoint

    @property
    def access_token_url(self) -> str:
        return self.endpoints.token_endpoint

    @property
    def basic_auth(self) -> bool:
        """What a client is registered with unless it says otherwise."""
        return "client_secret_basic" in self.endpoints.token_endpoint_auth_methods_supported

    def scopes(self) -> list[str]:
        return ["openid", "profile", "email", *self.row.scopes.split()]

    def parameters(self, nonce: str, afresh: bool) -> dict[str, str]:
        return {"nonce": nonce, **super().parameters(nonce, afresh)}

    def identify(self, reply: dict[str, Any]) -> tuple[str, Profile]:
        if "id_token" not in reply:
            raise ProviderFault("it sent no ID token")
        sources = [self._verified(reply["id_token"])]
        if self.endpoints.userinfo_endpoint:
            sources.append(calls.get(self.endpoints.userinfo_endpoint, reply["access_token"]))
            if sources[1]["sub"] != sources[0]["sub"]:
                raise ProviderFault("it told of two different people")
        claims = {name: value for source in sources for name, value in source.items()}
        # An address and its mark must come from the same answer.
        emails = [each.get("email") for each in sources if each.get("email_verified") in (True, "true")]
        groups = _claim(claims, self.row.groups_claim)
        return claims["sub"], _profile(claims.get("preferred_username"), claims.get("name"), emails, groups)

    def _verified(self, id_token: str) -> dict[str, Any]:
        """OpenID Connect Core, 3.1.3.7."""
        client = self.row.client_id
        try:
            header = jwt.get_unverified_header(id_token)
            if header.get("alg") not in ALGORITHMS:
                raise ProviderFault("its ID token isn't signed with a public key")
            keys = calls.get(self.endpoints.jwks_uri)["keys"]
            fitting = [key for key in msgspec.convert(keys, list[dict[str, Any]]) if key.get("use", "sig") == "sig"]
            if "kid" in header:
                fitting = [key for key in fitting if key.get("kid") == header["kid"]]
            if not fitting:
                raise ProviderFault("its ID token is signed with an unknown key")
            claims = jwt.decode(
                id_token,
                jwt.PyJWK(fitting[0], header["alg"]),
                ALGORITHMS,
                {"require": ["iss", "sub", "aud", "exp", "iat"]},
                audience=client,
                issuer=self.endpoints.issuer,
                leeway=SECONDS_OF_CLOCK_SKEW,
            )
        except jwt.PyJWTError as error:
            raise ProviderFault(f"its ID token {_TOKEN_FAULTS.get(type(error), 'is malformed')}") from None
        if claims.get("azp", client) != client:
            raise ProviderFault("its ID token is for another site")
        if claims.get("nonce") != self.nonce:
            raise ProviderFault("its ID token is for another login")
        return claims


_TOKEN_FAULTS: dict[type, str] = {
    jwt.InvalidSignatureError: "has a wrong signature",
    jwt.ExpiredSignatureError: "has expired",
    jwt.ImmatureSignatureError: "is dated in the future",
    jwt.InvalidAudienceError: "is for another site",
    jwt.InvalidIssuerError: "is from another issuer",
}


def _claim(claims: dict[str, Any], path: str) -> list[Any]:
    """`path` is a claim's name, or names with dots between them, as in `realm_access.roles`."""
    value: Any = claims
    for name in [path] if path in claims else path.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    return value if isinstance(value, list) else [value]


def _profile(username: object, full_name: object, emails: list[Any], groups: list[Any]) -> Profile:
    def texts(values: list[Any]) -> list[str]:
        return list(dict.fromkeys(storable(value) for value in values if isinstance(value, str)))

    return Profile("".join(texts([username]))[:150], "".join(texts([full_name]))[:150], texts(emails), texts(groups))


class _OAuthApp(_Exchange):
    path = ""

    @property
    def authorize_url(self) -> str:
        return f"{self.row.address}{self.path}/authorize"


class _OrcidApp(_OAuthApp):
    path, uses_pkce = "/oauth", False

    @property
    def access_token_url(self) -> str:
        return f"{self.row.address}/oauth/token"

    def scopes(self) -> list[str]:
        return ["/authenticate"]

    def identify(self, reply: dict[str, Any]) -> tuple[str, Profile]:
        return read_orcid(msgspec.convert(reply["orcid"], str)), _profile("", reply.get("name"), [], [])


class _GitHubApp(_OAuthApp):
    path = "/login/oauth"

    @property
    def access_token_url(self) -> str:
        return f"{self.row.address}/login/oauth/access_token"

    def scopes(self) -> list[str]:
        return ["user:email", *["read:org"] * bool(mappings_of(self.row))]

    def parameters(self, nonce: str, afresh: bool) -> dict[str, str]:
        return {"prompt": "select_account"} if afresh else {}

    def identify(self, reply: dict[str, Any]) -> tuple[str, Profile]:
        address, token = self.row.address, reply["access_token"]
        api = "https://api.github.com" if address == USUAL_ADDRESS[self.row.kind] else f"{address}/api/v3"
        user = calls.get(f"{api}/user", token)
        uid = str(msgspec.convert(user["id"], int))
        addresses = sorted(self._all(f"{api}/user/emails", token), key=lambda each: not each["primary"])
        groups = []
        if "read:org" in self.scopes():
            groups = [each["login"] for each in self._all(f"{api}/user/orgs", token)]
            teams = self._all(f"{api}/user/teams", token)
            groups += [f"{each['organization']['login']}/{each['slug']}" for each in teams]
        emails = [each["email"] for each in addresses if each["verified"] is True]
        return uid, _profile(user["login"], user.get("name"), emails, [str(name).lower() for name in groups])

    def _all(self, url: str, token: str) -> list[dict[str, Any]]:
        found: list[dict[str, Any]] = []
        for page in range(1, GITHUB_PAGES + 1):
            found += msgspec.convert(calls.get(f"{url}?per_page=100&page={page}", token), list[dict[str, Any]])
            if len(found) < 100 * page:
                break
        return found


_EXCHANGES: dict[str, type[_Exchange]] = {
    LoginProvider.Protocol.OIDC: _OpenIdConnect,
    LoginProvider.Protocol.ORCID: _OrcidApp,
    LoginProvider.Protocol.GITHUB: _GitHubApp,
}


class ConfiguredProvider(OAuth2Provider):  # type: ignore[misc]
    """A row of `LoginProvider`, as allauth wants it."""

    def __init__(self, request: HttpRequest, row: LoginProvider) -> None:
        settings = {"oauth_pkce_enabled": _EXCHANGES[row.kind].uses_pkce}
        app = SocialApp(provider=row.slug, name=row.name, client_id=row.client_id, secret=row.secret, settings=settings)
        super().__init__(request, app)
        self.id, self.name, self.row = row.slug, row.name, row

    def get_oauth2_adapter(self, request: HttpRequest) -> _Exchange:
        return _EXCHANGES[self.row.kind](self)

    def begin(self, process: str, then: str | None, invitation: str = "") -> str:
        """Keeps the state in the session, and gives the address to which the browser goes."""
        exchange, nonce = self.get_oauth2_adapter(self.request), secrets.token_urlsafe(24)
        # Who is logged in here is showing that they are the owner, which a session at the provider doesn't.
        parameters = exchange.parameters(nonce, afresh=self.request.user.is_authenticated)
        data = {"nonce": nonce, "invitation": invitation, "begun": time.time()}
        response = self.redirect(self.request, process, then, data, scope=exchange.scopes(), auth_params=parameters)
        # allauth adds its query as if the endpoint had none.
        endpoint = exchange.authorize_url
        return str(endpoint + ("&" if "?" in endpoint else "?") + response["Location"].rpartition("?")[2])
