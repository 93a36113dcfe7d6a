"""The revisions of MCP. Since 2026-07-28 there is no handshake: each request names its revision."""

import base64
import re
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse

from packages_app.api import rpc

# The newest last.
WITH_HANDSHAKE = ("2025-03-26", "2025-06-18", "2025-11-25")
STATELESS = ("2026-07-28",)
VERSIONS = (*WITH_HANDSHAKE, *STATELESS)

HEADER_MISMATCH = -32020
UNSUPPORTED_VERSION = -32022
ONLY_TOOLS = "This site offers tools, and nothing else."

_VERSION_HEADER = "MCP-Protocol-Version"
_VERSION = "io.modelcontextprotocol/protocolVersion"
_CAPABILITIES = "io.modelcontextprotocol/clientCapabilities"
_STATELESS_METHODS = ("server/discover", "tools/list", "tools/call")


def is_stateless(request: HttpRequest) -> bool:
    return request.headers.get(_VERSION_HEADER) in STATELESS


def parameters(call: dict[str, Any]) -> dict[str, Any]:
    return call["params"] if isinstance(call.get("params"), dict) else {}


def refusal(request: HttpRequest, body: Any) -> HttpResponse | None:
    """For a request that its revision doesn't allow, or whose revision the site doesn't speak."""
    if (fault := _fault(request, body)) is None:
        return None
    is_missing = fault["error"]["code"] == rpc.METHOD_NOT_FOUND
    return JsonResponse(fault, status=HTTPStatus.NOT_FOUND if is_missing else HTTPStatus.BAD_REQUEST)


def _fault(request: HttpRequest, body: Any) -> dict[str, Any] | None:
    named, malformed = request.headers.get(_VERSION_HEADER, WITH_HANDSHAKE[0]), rpc.malformed(body)
    call: dict[str, Any] = {} if malformed else body
    id, meta = call.get("id"), parameters(call).get("_meta")
    meta = meta if isinstance(meta, dict) else {}
    if _VERSION in meta and meta[_VERSION] != named:
        return rpc.error(HEADER_MISMATCH, f"The header {_VERSION_HEADER} must name the revision that `_meta` does.", id)
    if named not in VERSIONS:
        data = {"reason": "invalid", "supported": VERSIONS, "requested": named}
        return rpc.error(UNSUPPORTED_VERSION, f"This site speaks the versions {', '.join(VERSIONS)}.", id, data)
    if named in WITH_HANDSHAKE:
        return None
    if "id" not in call:
        return malformed
    if _VERSION not in meta or not isinstance(meta.get(_CAPABILITIES), dict):
        return rpc.error(rpc.INVALID_PARAMS, f"`_meta` must have {_VERSION} and {_CAPABILITIES}.", id)
    if request.headers.get("Mcp-Method") != call["method"]:
        return rpc.error(HEADER_MISMATCH, "The header Mcp-Method must name the method that the body does.", id)
    if call["method"] not in _STATELESS_METHODS:
        return rpc.error(rpc.METHOD_NOT_FOUND, ONLY_TOOLS, id)
    if call["method"] == "tools/call" and _decoded(request.headers.get("Mcp-Name")) != parameters(call).get("name"):
        return rpc.error(HEADER_MISMATCH, "The header Mcp-Name must name the tool that the body does.", id)
    return None


def _decoded(header: str | None) -> str | None:
    wrapped = re.fullmatch(r"=\?base64\?(.*)\?=", header or "")
    try:
        return base64.b64decode(wrapped[1], validate=True).decode() if wrapped else header
    except ValueError:
        return None
