"""`/rpc`: JSON-RPC 2.0. `/mcp` shares its envelope. No unexpected exception's text gets out."""

import json
import logging
import math
from collections.abc import Callable, Iterator
from http import HTTPStatus
from time import monotonic, thread_time
from typing import Any, NamedTuple

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from packages_app.actions.commit.edit_merge import Clash
from packages_app.api.callers import Flooding, admitted, json_body
from packages_app.api.calls import BadParameters, invoke
from packages_app.api.registry import methods
from packages_app.errors import OUTAGE, OUTAGES, Busy, Invalid, Refusal
from packages_app.waiting import is_overdue
from reasoner.errors import InputError

log = logging.getLogger(__name__)

Answer = Callable[[HttpRequest, Any], dict[str, Any] | None]


class BatchBounds(NamedTuple):
    processor_seconds: float
    # With the waits for workers and for a turn, which grow when the site is busy.
    seconds: float
    megabytes: int

    def reached(self, processor_seconds: float, seconds: float, size: int) -> str:
        """In words; "" for none."""
        if processor_seconds >= self.processor_seconds:
            return f"{self.processor_seconds:g} seconds of the processor"
        if seconds >= self.seconds:
            return f"{self.seconds:g} seconds"
        if is_overdue():
            return "time, which is short while many visitors use the site"
        return f"{self.megabytes} MB of replies" if size >= self.megabytes * 10**6 else ""


MAX_BATCH = 1000
ACCOUNT_BATCH = BatchBounds(60, 120, 20)
VISITOR_BATCH = BatchBounds(2, 30, 2)
# JSON-RPC's own codes.
PARSE_ERROR = -32700
INVALID_REQUEST = -32600
METHOD_NOT_FOUND = -32601
INVALID_PARAMS = -32602
INTERNAL_ERROR = -32603
# Those of refusals, by reason.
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


def _details(refusal: Refusal) -> dict[str, Any]:
    data: dict[str, Any] = {"reason": refusal.reason}
    if isinstance(refusal, Clash):
        data |= {"script": refusal.theirs, "merged": refusal.merged, "version": refusal.version}
    return data | {"retry_after": refusal.seconds} if isinstance(refusal, Busy) else data


@csrf_exempt
@require_POST
def rpc(request: HttpRequest) -> HttpResponse:
    return serve(request, _reply, HTTPStatus.NO_CONTENT)


def serve(
    request: HttpRequest,
    answer: Answer,
    silence: int,
    vet: Callable[[HttpRequest, Any], HttpResponse | None] | None = None,
) -> HttpResponse:
    """`answer` gets each well-formed call, and finds a function that gives the viewer in `request.viewer`.

    Before that, `vet` gets the whole body, and may give a response that refuses it.
    """
    try:
        body = json_body(request)
        if isinstance(body, list) and not 0 < len(body) <= MAX_BATCH:
            raise Invalid(f"A batch has 1 to {MAX_BATCH} calls.")
        vars(request)["viewer"] = admitted(request, len(body) if isinstance(body, list) else 1)
    except RequestDataTooBig:
        too_large = error(INVALID_REQUEST, "Invalid request: the body is too large.")
        return JsonResponse(too_large, status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    except ValueError:
        return JsonResponse(error(PARSE_ERROR, "Parse error: the body is not JSON."))
    except Flooding as flood:
        refused = error(CODES[flood.reason], str(flood), data=_details(flood))
        return JsonResponse(refused, status=HTTPStatus.TOO_MANY_REQUESTS, headers={"Retry-After": str(flood.seconds)})
    except OUTAGES as outage:
        log.error("A request failed, since the database did: %r", outage)
        return JsonResponse(error(INTERNAL_ERROR, OUTAGE, data={}), status=HTTPStatus.SERVICE_UNAVAILABLE)
    except Invalid as fault:
        return JsonResponse(error(INVALID_REQUEST, f"Invalid request: {fault}"))
    if vet and (refusal := vet(request, body)):
        return refusal
    if not isinstance(body, list):
        reply = malformed(body) or answer(request, body)
        return JsonResponse(reply) if reply else HttpResponse(status=silence)
    replies = list(_replies(request, body, answer))
    return HttpResponse(f"[{', '.join(replies)}]", "application/json") if replies else HttpResponse(status=silence)


def _replies(request: HttpRequest, calls: list[Any], answer: Answer) -> Iterator[str]:
    """As JSON. No call is begun once the batch is past its bounds, so it costs at most those and one call."""
    bounds = ACCOUNT_BATCH if _has_account(request) else VISITOR_BATCH
    used_before, started, size = thread_time(), monotonic(), 0
    for done, call in enumerate(calls):
        if done and (limit := bounds.reached(thread_time() - used_before, monotonic() - started, size)):
            yield from map(json.dumps, _not_run(calls[done:], limit))
            return
        if reply := malformed(call) or answer(request, call):
            text = json.dumps(reply)
            size += len(text)
            yield text


def _has_account(request: HttpRequest) -> bool:
    try:
        return vars(request)["viewer"]().user is not None
    except (Refusal, *OUTAGES):
        return False


def _not_run(calls: list[Any], limit: str) -> Iterator[dict[str, Any]]:
    cause = f"the batch had reached its limit of {limit}"
    code, data, notifications = CODES[Busy.reason], _details(Busy(cause, 1)), 0
    for call in calls:
        if fault := malformed(call):
            yield fault
        elif "id" in call:
            yield error(code, f"This call was not run: {cause}. Send it again.", call["id"], data)
        else:
            notifications += 1
    # A notification gets no reply, but one that saves mustn't be dropped in silence.
    if notifications:
        yield error(code, f"Of the notifications, the last {notifications} were not run: {cause}.", None, data)


def malformed(call: Any) -> dict[str, Any] | None:
    has_id = isinstance(call, dict) and _is_id(call.get("id"))
    if has_id and call.get("jsonrpc") == "2.0" and isinstance(call.get("method"), str) and _has_parameters(call):
        return None
    message = 'Invalid request: a call is an object with "jsonrpc": "2.0", a "method", and "params" in an object.'
    return error(INVALID_REQUEST, message, call.get("id") if has_id else None)


def _reply(request: HttpRequest, call: dict[str, Any]) -> dict[str, Any] | None:
    outcome = _run(request, call["method"], call.get("params") or {})
    return {"id": call["id"], "jsonrpc": "2.0", **outcome} if "id" in call else None


def _run(request: HttpRequest, name: str, parameters: dict[str, Any] | list[Any]) -> dict[str, Any]:
    """The `result` or the `error` of a reply."""
    if (method := methods().get(name)) is None:
        return _failure(METHOD_NOT_FOUND, f'Method not found: "{name}"')
    try:
        if isinstance(parameters, list):
            raise BadParameters("parameters are passed by name, in an object")
        return {"result": invoke(method, vars(request)["viewer"](), parameters)}
    except BadParameters as fault:
        return _failure(INVALID_PARAMS, f"Invalid parameters: {fault}", _INVALID)
    except InputError as fault:
        return _failure(CODES["invalid"], str(fault), _INVALID | {"line": fault.line, "column": fault.column})
    except Refusal as refusal:
        return _failure(CODES[refusal.reason], str(refusal), _details(refusal))
    except OUTAGES as outage:
        log.error("A call of %s failed, since the database did: %r", name, outage)
        return _failure(INTERNAL_ERROR, f"Internal error: {OUTAGE}")
    except Exception:
        log.exception("A call of %s failed", name)
        return _failure(INTERNAL_ERROR, f"Internal error: {FAULT}")


def _failure(code: int, message: str, data: dict[str, Any] | None = None) -> dict[str, Any]:
    return {"error": {"code": code, "message": message} | ({} if data is None else {"data": data})}


def _is_id(id: object) -> bool:
    return math.isfinite(id) if isinstance(id, float) else type(id) in (type(None), int, str)


def _has_parameters(call: dict[str, Any]) -> bool:
    return isinstance(call.get("params", {}), dict | list | None)


def error(code: int, message: str, id: object = None, data: dict[str, Any] = _INVALID) -> dict[str, Any]:
    return {"jsonrpc": "2.0", "id": id, **_failure(code, message, data)}
