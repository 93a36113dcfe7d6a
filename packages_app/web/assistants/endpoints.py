"""What an OAuth client calls by itself: the metadata, registration, tokens and revocation."""

from collections.abc import Callable
from functools import wraps
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from packages_app.access.audience import SCOPES, issuer_of
from packages_app.actions.accounts.rate_limits import Throttled
from packages_app.actions.assistants import clients
from packages_app.errors import Invalid
from packages_app.web.accounts.forms import sender

NEEDS_HTTPS = "Assistants can sign in only over HTTPS. An admin sets WIKINT_URL to the site's https:// address."


def _endpoint(function: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Calls `function(request, issuer, ...)`. No cookie counts here."""

    @csrf_exempt
    @never_cache
    @sensitive_post_parameters()
    @wraps(function)
    def respond(request: HttpRequest, **parts: Any) -> HttpResponse:
        if not (issuer := issuer_of(request)):
            return _error("invalid_request", NEEDS_HTTPS, HTTPStatus.NOT_FOUND)
        try:
            return function(request, issuer, **parts)
        except Throttled as refusal:
            return _error("temporarily_unavailable", str(refusal), HTTPStatus.TOO_MANY_REQUESTS)

    return respond


def _error(code: str, description: str, status: int = HTTPStatus.BAD_REQUEST) -> HttpResponse:
    return JsonResponse({"error": code, "error_description": description}, status=status)


@_endpoint
@require_safe
def resource_metadata(request: HttpRequest, issuer: str, path: str) -> HttpResponse:
    """RFC 9728."""
    return JsonResponse(
        {
            "resource": issuer + path,
            "resource_name": "Wikint",
            "authorization_servers": [issuer],
            "scopes_supported": SCOPES,
            "bearer_methods_supported": ["header"],
        }
    )


@_endpoint
@require_safe
def server_metadata(request: HttpRequest, issuer: str) -> HttpResponse:
    """RFC 8414."""
    return JsonResponse(
        {
            "issuer": issuer,
            "authorization_endpoint": issuer + reverse("oauth-authorize"),
            "token_endpoint": issuer + reverse("oauth-token"),
            "registration_endpoint": issuer + reverse("oauth-register"),
            "revocation_endpoint": issuer + reverse("oauth-revoke"),
            "scopes_supported": SCOPES,
            "response_types_supported": ["code"],
            "response_modes_supported": ["query"],
            "grant_types_supported": clients.GRANT_TYPES,
            "token_endpoint_auth_methods_supported": clients.AUTH_METHODS,
            "revocation_endpoint_auth_methods_supported": clients.AUTH_METHODS,
            "code_challenge_methods_supported": ["S256"],
            "authorization_response_iss_parameter_supported": True,
            "client_id_metadata_document_supported": True,
        }
    )


@_endpoint
@require_POST
def register(request: HttpRequest, issuer: str) -> HttpResponse:
    try:
        registered = clients.register(request.read(clients.MAX_BYTES + 1), sender(request))
    except clients.BadRedirect as fault:
        return _error("invalid_redirect_uri", str(fault))
    except Invalid as fault:
        return _error("invalid_client_metadata", str(fault))
    return JsonResponse(registered, status=HTTPStatus.CREATED)


@_endpoint
@require_POST
def token(request: HttpRequest, issuer: str) -> HttpResponse:
    from packages_app.web.assistants.server import OAuthServer

    return OAuthServer(issuer).create_token_response(request)


@_endpoint
@require_POST
def revoke(request: HttpRequest, issuer: str) -> HttpResponse:
    from packages_app.web.assistants.server import OAuthServer

    return OAuthServer(issuer).create_endpoint_response("revocation", request)
