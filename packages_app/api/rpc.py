"""`/rpc`: django-modern-rpc, wrapped so that parameters are checked and no exception's text gets out."""

import logging
import math
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST
from modernrpc import Protocol, RpcRequestContext
from modernrpc import exceptions as codes
from modernrpc.core import ProcedureWrapper
from modernrpc.exceptions import RPCException
from modernrpc.server import RpcServer

from packages_app.actions.commit.edit_merge import Clash
from packages_app.api.callers import Flooding, admitted, json_body
from packages_app.api.calls import BadParameters, invoke
from packages_app.api.registry import Method, methods
from packages_app.errors import OUTAGE, OUTAGES, Busy, Invalid, Refusal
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
FAULT = "a fault in Wikint. The site's log has the details."
_INVALID = {"reason": "invalid"}
# The parameter by which the library passes its context. No Python name can collide with it.
_CONTEXT = "<context>"


def _guarded(method: Method) -> Callable[..., Any]:
    def call(*positional: Any, **named: Any) -> Any:
        context: RpcRequestContext = named.pop(_CONTEXT)
        try:
            if positional:
                raise BadParameters("parameters are passed by name, in an object")
            return invoke(method, vars(context.request)["viewer"](), named)
        except BadParameters as error:
            raise codes.RPCInvalidParams(str(error), _INVALID) from None
        except InputError as error:
            place = {"line": error.line, "column": error.column}
            raise RPCException(CODES["invalid"], str(error), _INVALID | place) from None
        except Refusal as refusal:
            raise RPCException(CODES[refusal.reason], str(refusal), _details(refusal)) from None
        except OUTAGES as outage:
            log.error("A call of %s failed, since the database did: %r", method.name, outage)
            raise codes.RPCInternalError(OUTAGE) from None
        except Exception:
            log.exception("A call of %s failed", method.name)
            raise codes.RPCInternalError(FAULT) from None

    return call


def _details(refusal: Refusal) -> dict[str, Any]:
    data: dict[str, Any] = {"reason": refusal.reason}
    if isinstance(refusal, Clash):
        data |= {"script": refusal.theirs, "merged": refusal.merged, "version": refusal.version}
    return data | {"retry_after": refusal.seconds} if isinstance(refusal, Busy) else data


server = RpcServer(register_system_procedures=False, supported_protocol=Protocol.JSON_RPC)
# Not by `register_procedure`, which refuses the name `rpc.discover`.
server.procedures.update(
    {name: ProcedureWrapper(_guarded(method), name, context_target=_CONTEXT) for name, method in methods().items()}
)


@csrf_exempt
@require_POST
def rpc(request: HttpRequest) -> HttpResponse:
    return serve(request, _reply, HTTPStatus.NO_CONTENT)


def serve(
    request: HttpRequest, answer: Callable[[HttpRequest, Any], dict[str, Any] | None], silence: int
) -> HttpResponse:
    """`answer` gets each well-formed call, and finds a function that gives the viewer in `request.viewer`."""
    try:
        body = json_body(request)
        if isinstance(body, list) and not 0 < len(body) <= MAX_BATCH:
            raise Invalid(f"A batch has 1 to {MAX_BATCH} calls.")
        vars(request)["viewer"] = admitted(request, len(body) if isinstance(body, list) else 1)
    except RequestDataTooBig:
        too_large = error(codes.RPC_INVALID_REQUEST, "Invalid request: the body is too large.")
        return JsonResponse(too_large, status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    except ValueError:
        return JsonResponse(error(codes.RPC_PARSE_ERROR, "Parse error: the body is not JSON."))
    except Flooding as flood:
        refused = error(CODES[flood.reason], str(flood), data=_details(flood))
        return JsonResponse(refused, status=HTTPStatus.TOO_MANY_REQUESTS, headers={"Retry-After": str(flood.seconds)})
    except OUTAGES as outage:
        log.error("A request failed, since the database did: %r", outage)
        return JsonResponse(error(codes.RPC_INTERNAL_ERROR, OUTAGE, data={}), status=HTTPStatus.SERVICE_UNAVAILABLE)
    except Invalid as fault:
        return JsonResponse(error(codes.RPC_INVALID_REQUEST, f"Invalid request: {fault}"))
    calls = body if isinstance(body, list) else [body]
    replies = [reply for call in calls if (reply := _malformed(call) or answer(request, call))]
    if not replies:
        return HttpResponse(status=silence)
    return JsonResponse(replies if isinstance(body, list) else replies[0], safe=False)


def _malformed(call: Any) -> dict[str, Any] | None:
    has_id = isinstance(call, dict) and _is_id(call.get("id"))
    if has_id and call.get("jsonrpc") == "2.0" and isinstance(call.get("method"), str) and _has_parameters(call):
        return None
    message = 'Invalid request: a call is an object with "jsonrpc": "2.0", a "method", and "params" in an object.'
    return error(codes.RPC_INVALID_REQUEST, message, call.get("id") if has_id else None)


def _reply(request: HttpRequest, call: Any) -> dict[str, Any] | None:
    """The library trusts a call's shape, and lets one bad call spoil a batch; so it gets good ones, one at a time."""
    handler: Any = server.handlers[0]
    parsed = handler.deserializer.unmarshaller.dict_to_request(call)
    result = handler.process_single_request(parsed, RpcRequestContext(request, server, handler, handler.protocol))
    reply: dict[str, Any] | None = handler.serializer.marshaller.result_to_dict(result)
    return reply


def _is_id(id: object) -> bool:
    return math.isfinite(id) if isinstance(id, float) else type(id) in (type(None), int, str)


def _has_parameters(call: dict[str, Any]) -> bool:
    return isinstance(call.get("params", {}), dict | list | None)


def error(code: int, message: str, id: object = None, data: dict[str, Any] = _INVALID) -> dict[str, Any]:
    return {"jsonrpc": "2.0", "id": id, "error": {"code": code, "message": message, "data": data}}
