"""`/mcp`: the Model Context Protocol over streamable HTTP. It keeps no session, and answers each request in JSON."""

import logging
from http import HTTPStatus
from importlib.metadata import version
from typing import Any
from urllib.parse import urlsplit

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from packages_app.api import rpc
from packages_app.api.calls import BadParameters
from packages_app.api.tools import INSTRUCTIONS, TOOLS
from packages_app.errors import Refusal
from reasoner.errors import InputError

log = logging.getLogger(__name__)

# The newest last.
VERSIONS = ("2025-03-26", "2025-06-18", "2025-11-25")


@csrf_exempt
@require_POST
def mcp(request: HttpRequest) -> HttpResponse:
    if "Origin" in request.headers and urlsplit(request.headers["Origin"]).netloc != request.get_host():
        refused = rpc.error(rpc.CODES["forbidden"], "A page of another site may not call this one.")
        return JsonResponse(refused, status=HTTPStatus.FORBIDDEN)
    if request.headers.get("MCP-Protocol-Version", VERSIONS[0]) not in VERSIONS:
        refused = rpc.error(rpc.INVALID_REQUEST, f"This site speaks the versions {', '.join(VERSIONS)}.")
        return JsonResponse(refused, status=HTTPStatus.BAD_REQUEST)
    return rpc.serve(request, _reply, HTTPStatus.ACCEPTED)


def _reply(request: HttpRequest, call: dict[str, Any]) -> dict[str, Any] | None:
    if "id" not in call:
        return None
    given: dict[str, Any] = call["params"] if isinstance(call.get("params"), dict) else {}
    result: dict[str, Any]
    match call["method"]:
        case "initialize":
            result = {
                "protocolVersion": wanted if (wanted := given.get("protocolVersion")) in VERSIONS else VERSIONS[-1],
                "capabilities": {"tools": {}},
                "serverInfo": {"name": "wikint", "version": version("wikint")},
                "instructions": INSTRUCTIONS,
            }
        case "ping":
            result = {}
        case "tools/list":
            result = {"tools": [tool.described() for tool in TOOLS.values()]}
        case "tools/call" if isinstance(given.get("name"), str) and given["name"] in TOOLS:
            result = _use(request, given["name"], given.get("arguments") or {})
        case "tools/call":
            return rpc.error(rpc.INVALID_PARAMS, f"The tools are: {', '.join(TOOLS)}.", call["id"])
        case _:
            return rpc.error(rpc.METHOD_NOT_FOUND, "This site offers tools, and nothing else.", call["id"])
    return {"jsonrpc": "2.0", "id": call["id"], "result": result}


def _use(request: HttpRequest, name: str, arguments: object) -> dict[str, Any]:
    """A refusal is a result too, so that the model reads it and can mend its call."""
    tool, failed = TOOLS[name], True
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
    return {"content": [{"type": "text", "text": text}], "isError": failed}
