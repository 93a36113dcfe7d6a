"""The responses by which `/mcp` has a client sign in (RFC 6750, RFC 9728)."""

from http import HTTPStatus
from typing import Any, Literal

from django.http import HttpRequest, HttpResponse, JsonResponse

from packages_app.access.audience import RESOURCE_METADATA, SCOPES, issuer_of


def challenge(
    request: HttpRequest, reply: dict[str, Any], error: Literal["", "invalid_token", "insufficient_scope"] = ""
) -> HttpResponse:
    """`reply` is for a client that can't sign in, such as `wikint mcp`."""
    issuer = issuer_of(request)
    parts = {
        "error": error,
        "resource_metadata": issuer and issuer + RESOURCE_METADATA + request.path_info,
        "scope": " ".join(SCOPES),
    }
    header = "Bearer " + ", ".join(f'{name}="{text}"' for name, text in parts.items() if text)
    status = HTTPStatus.FORBIDDEN if error == "insufficient_scope" else HTTPStatus.UNAUTHORIZED
    return JsonResponse(reply, status=status, headers={"WWW-Authenticate": header})
