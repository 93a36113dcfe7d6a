"""`/mcp`: the Model Context Protocol over streamable HTTP. It keeps no session, and answers each request in JSON."""

import logging
from functools import cache
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from packages_app.access.audience import MCP_SIGNED_IN
from packages_app.api import mcp_revisions, rpc
from packages_app.api.calls import BadParameters
from packages_app.api.mcp_challenges import challenge
from packages_app.api.mcp_revisions import VERSIONS, WITH_HANDSHAKE
from packages_app.api.tools import INSTRUCTIONS, TOOLS, Tool
from packages_app.errors import Forbidden, Refusal
from reasoner.errors import InputError

log = logging.getLogger(__name__)

_SIGN_IN = "This takes an account. Sign in, or send a token as 'Authorization: Bearer TOKEN'."
_ONLY_READS = "You were allowed only to read. Sign in again, and have your user allow proposals."
_CAPABILITIES: dict[str, Any] = {"tools": {}}
# The tools are the same for everybody, and change only with an upgrade.
_CACHEABLE = {"ttlMs": 3_600_000, "cacheScope": "public"}


@csrf_exempt
@require_POST
def mcp(request: HttpRequest) -> HttpResponse:
    if "Origin" in request.headers and not _may_call(request.headers["Origin"], request.get_host()):
        message = "A page of another site may not call this one, unless an admin lists it in WIKINT_CORS_ORIGINS."
        return JsonResponse(rpc.error(rpc.CODES["forbidden"], message), status=HTTPStatus.FORBIDDEN)
    return rpc.serve(request, _reply, HTTPStatus.ACCEPTED, _vet)


def _may_call(origin: str, host: str) -> bool:
    return (
        origin.partition("://")[2] == host or settings.CORS_ALLOW_ALL_ORIGINS or origin in settings.CORS_ALLOWED_ORIGINS
    )


def _vet(request: HttpRequest, body: Any) -> HttpResponse | None:
    call = {} if rpc.malformed(body) else body
    try:
        viewer = vars(request)["viewer"]()
    except Forbidden as refusal:
        return challenge(request, _forbidden(str(refusal), call), "invalid_token")
    if viewer.user is None and request.path_info == MCP_SIGNED_IN:
        return challenge(request, _forbidden(_SIGN_IN, call))
    if unfit := mcp_revisions.refusal(request, body):
        return unfit
    if "id" in call and (tool := _tool_of(call)) and tool.method.writes:
        if viewer.user is None:
            return challenge(request, _success(request, call, _text(_SIGN_IN, True)))
        if viewer.token.read_only and hasattr(viewer.token, "grant"):
            return challenge(request, _success(request, call, _text(_ONLY_READS, True)), "insufficient_scope")
    return None


def _forbidden(message: str, call: dict[str, Any]) -> dict[str, Any]:
    return rpc.error(rpc.CODES["forbidden"], message, call.get("id"), {"reason": "forbidden"})


def _reply(request: HttpRequest, call: dict[str, Any]) -> dict[str, Any] | None:
    if "id" not in call:
        return None
    given, is_stateless = mcp_revisions.parameters(call), mcp_revisions.is_stateless(request)
    result: dict[str, Any]
    match call["method"]:
        case "initialize":
            wanted = given.get("protocolVersion")
            result = {
                "protocolVersion": wanted if wanted in WITH_HANDSHAKE else WITH_HANDSHAKE[-1],
                "capabilities": _CAPABILITIES,
                "serverInfo": _server_info(),
                "instructions": INSTRUCTIONS,
            }
        case "server/discover" if is_stateless:
            result = {"supportedVersions": VERSIONS, "capabilities": _CAPABILITIES, "instructions": INSTRUCTIONS}
            result |= _CACHEABLE
        case "ping":
            result = {}
        case "tools/list":
            result = {"tools": _described_tools()} | (_CACHEABLE if is_stateless else {})
        case "tools/call" if tool := _tool_of(call):
            result = _use(request, tool, given.get("arguments") or {})
        case "tools/call":
            return rpc.error(rpc.INVALID_PARAMS, f"The tools are: {', '.join(TOOLS)}.", call["id"])
        case _:
            return rpc.error(rpc.METHOD_NOT_FOUND, mcp_revisions.ONLY_TOOLS, call["id"])
    return _success(request, call, result)


def _success(request: HttpRequest, call: dict[str, Any], result: dict[str, Any]) -> dict[str, Any]:
    if mcp_revisions.is_stateless(request):
        result = result | {"resultType": "complete", "_meta": {"io.modelcontextprotocol/serverInfo": _server_info()}}
    return {"jsonrpc": "2.0", "id": call["id"], "result": result}


@cache
def _server_info() -> dict[str, str]:
    return {"name": "wikint", "version": version("wikint")}


@cache
def _described_tools() -> list[dict[str, Any]]:
    return [tool.described() for tool in TOOLS.values()]


def _tool_of(call: dict[str, Any]) -> Tool | None:
    name = mcp_revisions.parameters(call).get("name")
    return TOOLS.get(name) if call["method"] == "tools/call" and isinstance(name, str) else None


def _use(request: HttpRequest, tool: Tool, arguments: object) -> dict[str, Any]:
    """A refusal is a result too, so that the model reads it and can mend its call."""
    name, failed = tool.method.name, True
    try:
        if not isinstance(arguments, dict):
            raise BadParameters("the arguments are an object")
        text, failed = tool.use(vars(request)["viewer"](), arguments), False
    except BadParameters as error:
        text = f"The call doesn't fit: {error}. {name} takes: {tool.usage()}."
    except (Refusal, InputError) as refusal:
        text = f"{refusal} {tool.advice(refusal)}".strip()
    except Exception:
        log.exception("The tool %s failed", name)
        text = f"That was {rpc.FAULT}"
    return _text(text, failed)


def _text(text: str, failed: bool) -> dict[str, Any]:
    return {"content": [{"type": "text", "text": text}], "isError": failed}
