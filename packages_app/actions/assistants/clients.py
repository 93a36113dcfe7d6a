"""OAuth clients. One registers itself (RFC 7591), or its id is the address of a document that describes it."""

import re
import secrets
import time
from datetime import timedelta
from typing import Annotated, Any
from urllib.parse import unquote, urlsplit

import msgspec
from django.db.models import QuerySet
from django.utils import timezone

from packages_app import http_client
from packages_app.access.audience import is_loopback
from packages_app.access.gate import Gate
from packages_app.access.tokens import digest_of, new_secret
from packages_app.actions.accounts.account_edit import require_person
from packages_app.actions.accounts.rate_limits import Allowance, network_of, spend
from packages_app.actions.files import url_fetch
from packages_app.errors import Invalid
from packages_app.jobs.periodic import Periodic
from packages_app.models import OAuthClient
from packages_app.storage.write_lock import write_lock

# A hosted assistant registers for all its users from a few addresses.
REGISTRATIONS = Allowance("oauth registrations", 100, 60)
FETCHES = Allowance("oauth documents", 30, 10)
MOST_UNUSED = 5000
UNUSED_KEPT_FOR = timedelta(days=7)
MAX_BYTES = 16_000
SECONDS_TO_FETCH = 5.0
GRANT_TYPES = ["authorization_code", "refresh_token"]
AUTH_METHODS = ["client_secret_basic", "client_secret_post", "none"]

# ASCII alone, without a user's name, a backslash or a fragment, so that a browser finds the host that we show.
_ADDRESS = re.compile(
    r"https?://([A-Za-z0-9.-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?([/?][\w.~%!$&'()*+,;=:@/?-]*)?", re.ASCII
)
_LONGEST_ADDRESS = 500


class BadRedirect(Invalid):
    pass


class ClientMetadata(msgspec.Struct):
    redirect_uris: Annotated[list[str], msgspec.Meta(max_length=20)] = []
    client_id: str | None = None
    client_name: str | None = None
    token_endpoint_auth_method: str | None = None
    token_endpoint_auth_methods_supported: list[str] | None = None
    grant_types: list[str] | None = None


def client_called(client_id: str) -> OAuthClient | None:
    return OAuthClient.objects.filter(client_id=client_id).first() if client_id.isprintable() else None


def may_redirect(client: OAuthClient, address: str) -> bool:
    """Exactly as registered, but for the port of a program on the user's own computer (RFC 8252, 7.3)."""
    return _is_redirect(address) and _without_own_port(address) in map(_without_own_port, client.redirect_uris)


def _without_own_port(address: str) -> str:
    is_own = is_loopback(urlsplit(address).hostname or "")
    return re.sub(r"^(http://[^/?]*?):[0-9]+(?=[/?]|$)", r"\1", address) if is_own else address


def _is_address(text: str) -> bool:
    try:
        return len(text) <= _LONGEST_ADDRESS and bool(_ADDRESS.fullmatch(text)) and urlsplit(text).port != 0
    except ValueError:
        return False


def _is_redirect(text: str) -> bool:
    return _is_address(text) and (text.startswith("https:") or is_loopback(urlsplit(text).hostname or ""))


def _read(content: bytes) -> ClientMetadata:
    """Redirects of other kinds than MCP allows are left out, since a client may list them for other servers."""
    if len(content) > MAX_BYTES:
        raise Invalid(f"A client's description may have {MAX_BYTES:,} bytes.")
    try:
        metadata = msgspec.json.decode(content, type=ClientMetadata)
    except (ValueError, RecursionError) as error:
        raise Invalid(f"The client's description can't be read: {error}.") from None
    metadata.redirect_uris = list(filter(_is_redirect, metadata.redirect_uris))
    if not metadata.redirect_uris:
        raise BadRedirect("One of redirect_uris must start with https://, or be on localhost, and have no fragment.")
    if GRANT_TYPES[0] not in (metadata.grant_types or GRANT_TYPES):
        raise Invalid("grant_types must include authorization_code.")
    name = "".join(filter(str.isprintable, " ".join((metadata.client_name or "").split())))
    metadata.client_name = name[:80].strip() or "An assistant"
    return metadata


def register(content: bytes, address: str) -> dict[str, Any]:
    """Anyone may. Gives the reply, which has the only copy of the client's secret."""
    metadata = _read(content)
    method = metadata.token_endpoint_auth_method or AUTH_METHODS[0]
    if method not in AUTH_METHODS:
        raise Invalid(f"token_endpoint_auth_method is one of {', '.join(AUTH_METHODS)}.")
    spend((REGISTRATIONS, network_of(address)))
    secret = "" if method == "none" else new_secret()
    client = _save(secrets.token_urlsafe(24), metadata, secret and digest_of(secret))
    return {
        "client_id": client.client_id,
        "client_id_issued_at": int(client.described.timestamp()),
        "client_name": client.name,
        "redirect_uris": client.redirect_uris,
        "grant_types": GRANT_TYPES,
        "response_types": ["code"],
        "token_endpoint_auth_method": method,
    } | ({"client_secret": secret, "client_secret_expires_at": 0} if secret else {})


def fetch_client(gate: Gate, client_id: str) -> OAuthClient:
    """Anew for each consent, and only for a person, so that a visitor can't have the site call anybody."""
    require_person(gate)
    path = urlsplit(client_id).path if _is_address(client_id) and client_id.startswith("https:") else ""
    if not path.strip("/") or {".", ".."} & set(unquote(path).split("/")):
        raise Invalid("A client's id that is an address must start with https:// and have a path.")
    spend((FETCHES, str(gate.user)))
    metadata = _read(_document(client_id))
    if metadata.client_id != client_id:
        raise Invalid(f"The document at {client_id} describes another client.")
    methods = [metadata.token_endpoint_auth_method or "none", *(metadata.token_endpoint_auth_methods_supported or ())]
    if "none" not in methods:
        raise Invalid("This site takes a client that a document describes only with the authentication method 'none'.")
    return _save(client_id, metadata, "")


def _document(address: str) -> bytes:
    try:
        deadline = time.monotonic() + SECONDS_TO_FETCH
        with url_fetch.public_reply(address, "application/json", deadline) as reply:
            if reply.status != 200:
                raise Invalid(f"{address}, which describes the assistant, answered with the status {reply.status}.")
            return reply.read(MAX_BYTES)
    except (http_client.Failed, OSError, ValueError) as error:
        cause = str(error) or "it gave no answer in time"
        raise Invalid(f"{address}, which describes the assistant, could not be fetched: {cause}.") from None


def _save(client_id: str, metadata: ClientMetadata, secret_digest: str) -> OAuthClient:
    fields = {"name": metadata.client_name, "redirect_uris": metadata.redirect_uris, "secret_digest": secret_digest}
    with write_lock():
        client, _ = OAuthClient.objects.update_or_create(fields | {"described": timezone.now()}, client_id=client_id)
        if oldest := list(_unused().order_by("-described").values_list("pk", flat=True)[MOST_UNUSED:]):
            OAuthClient.objects.filter(pk__in=oldest).delete()
    return client


def _unused() -> QuerySet[OAuthClient]:
    return OAuthClient.objects.filter(grants=None)


def clear_unused_clients() -> None:
    if (old := _unused().filter(described__lt=timezone.now() - UNUSED_KEPT_FOR)).exists():
        with write_lock():
            old.delete()


CLEAR_UNUSED_CLIENTS = Periodic(3600, clear_unused_clients)
