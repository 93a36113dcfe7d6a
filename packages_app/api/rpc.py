"""`/rpc`: django-modern-rpc, wrapped so that parameters are checked and no exception's text gets out."""

import json
import logging
import math
from collections.abc import Callable
from datetime import timedelta
from http import HTTPStatus
from typing import Any

import msgspec
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST
from modernrpc import Protocol, RpcRequestContext
from modernrpc import exceptions as codes
from modernrpc.core import ProcedureWrapper
from modernrpc.exceptions import RPCException
from modernrpc.server import RpcServer

from packages_app.access.gate import Gate, Viewer
from packages_app.access.tokens import viewer_for
from packages_app.actions.merging import Clash
from packages_app.api.registry import Method, methods
from packages_app.errors import Forbidden, Refusal
from packages_app.models import Token
from reasoner.errors import InputError

log = logging.getLogger(__name__)

MAX_BATCH = 1000
CODES = {
    "not_found": -32001,
    "forbidden": -32002,
    "invalid": -32003,
    "locked": -32004,
    "edit_conflict": -32005,
    "check_failed": -32006,
}
_INVALID = {"reason": "invalid"}
# The parameter by which the library passes its context. No Python name can collide with it.
_CONTEXT = "<context>"


def _guarded(method: Method) -> Callable[..., Any]:
    def call(*positional: Any, **named: Any) -> Any:
        context: RpcRequestContext = named.pop(_CONTEXT)
        try:
            if positional:
                raise msgspec.ValidationError("parameters are passed by name, in an object")
            parameters = msgspec.convert(named, method.parameters)
        except (msgspec.ValidationError, UnicodeError) as error:
            raise codes.RPCInvalidParams(str(error), _INVALID) from None
        try:
            arguments = msgspec.structs.asdict(parameters)
            arguments.pop("request_key", None)
            return msgspec.to_builtins(method.function(Gate(_viewer(context.request)), **arguments))
        except InputError as error:
            raise RPCException(
                CODES["invalid"], str(error), _INVALID | {"line": error.line, "column": error.column}
            ) from None
        except Refusal as refusal:
            data: dict[str, Any] = {"reason": refusal.reason}
            if isinstance(refusal, Clash):
                data |= {"script": refusal.theirs, "merged": refusal.merged, "version": refusal.version}
            raise RPCException(CODES[refusal.reason], str(refusal), data) from None
        except Exception:
            log.exception("An RPC call failed")
            raise codes.RPCInternalError("a fault in Wikint. The site's log has the details.") from None

    return call


def _viewer(request: HttpRequest) -> Viewer:
    """Cookies are ignored, so another site can't make a browser call this one as its user."""
    header = request.headers.get("Authorization", "").strip()
    if not header:
        return Viewer()
    scheme, _, secret = header.partition(" ")
    if scheme.lower() != "bearer":
        raise Forbidden("Send the token as 'Authorization: Bearer TOKEN'.")
    viewer = viewer_for(secret.strip())
    token, now = viewer.token, timezone.now()
    # Seldom, so that reading doesn't turn into writing.
    if token and (token.last_used is None or now - token.last_used > timedelta(minutes=10)):
        Token.objects.filter(pk=token.pk).update(last_used=now)
    return viewer


server = RpcServer(register_system_procedures=False, supported_protocol=Protocol.JSON_RPC)
# Not by `register_procedure`, which refuses the name `rpc.discover`.
server.procedures.update(
    {name: ProcedureWrapper(_guarded(method), name, context_target=_CONTEXT) for name, method in methods().items()}
)


@csrf_exempt
@require_POST
def rpc(request: HttpRequest) -> HttpResponse:
    try:
        body = json.loads(request.body, parse_constant=_refuse_constant)
    except RequestDataTooBig:
        error = _error(codes.RPC_INVALID_REQUEST, "Invalid request: the body is too large.")
        return JsonResponse(error, status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    except (ValueError, RecursionError):
        return JsonResponse(_error(codes.RPC_PARSE_ERROR, "Parse error: the body is not JSON."))
    if not isinstance(body, list):
        replies: Any = _reply(request, body)
    elif 0 < len(body) <= MAX_BATCH:
        replies = [reply for call in body if (reply := _reply(request, call))]
    else:
        replies = _error(codes.RPC_INVALID_REQUEST, f"Invalid request: a batch has 1 to {MAX_BATCH} calls.")
    return JsonResponse(replies, safe=False) if replies else HttpResponse(status=HTTPStatus.NO_CONTENT)


def _reply(request: HttpRequest, call: Any) -> dict[str, Any] | None:
    """The library trusts a call's shape, and lets one bad call spoil a batch; so it gets good ones, one at a time."""
    has_id = isinstance(call, dict) and _is_id(call.get("id"))
    if not (has_id and call.get("jsonrpc") == "2.0" and isinstance(call.get("method"), str) and _has_parameters(call)):
        message = 'Invalid request: a call is an object with "jsonrpc": "2.0", a "method", and "params" in an object.'
        return _error(codes.RPC_INVALID_REQUEST, message, call.get("id") if has_id else None)
    handler: Any = server.handlers[0]
    parsed = handler.deserializer.unmarshaller.dict_to_request(call)
    result = handler.process_single_request(parsed, RpcRequestContext(request, server, handler, handler.protocol))
    reply: dict[str, Any] | None = handler.serializer.marshaller.result_to_dict(result)
    return reply


def _is_id(id: object) -> bool:
    return math.isfinite(id) if isinstance(id, float) else type(id) in (type(None), int, str)


def _has_parameters(call: dict[str, Any]) -> bool:
    return isinstance(call.get("params"), dict | list | None)


def _refuse_constant(name: str) -> None:
    raise ValueError(name)


def _error(code: int, message: str, id: object = None) -> dict[str, Any]:
    return {"jsonrpc": "2.0", "id": id, "error": {"code": code, "message": message, "data": _INVALID}}
