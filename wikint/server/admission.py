"""The WSGI application around Django's. It puts each request in its lane, and turns away what would spoil the site."""

import io
import json
import time
from collections.abc import Iterable
from functools import cache
from http import HTTPStatus
from typing import Any, NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import msgspec
from django.conf import settings
from django.db import close_old_connections, connection
from django.template.loader import render_to_string

from packages_app.access.audience import MCP_SIGNED_IN
from packages_app.actions.accounts.rate_limits import network_of
from packages_app.api import rpc
from packages_app.waiting import current_turn
from packages_app.web.common.frame import POLICY
from wikint.server import metrics
from wikint.server.lanes import Lane
from wikint.server.members import Credentials
from wikint.server.proxies import resolve_sender
from wikint.server.turns import (
    LEAST_SHARE_OF_A_CALL,
    LEAST_SHARE_OF_A_PAGE,
    SECONDS_OF_A_REFUSAL,
    HoldsUpOthers,
    RequestTurn,
    TooCostly,
)

VISITORS_BODY_BYTES = 2**20
# Of a visitor's batch in a crowd. More could hardly be done in the time that it has then.
MOST_CALLS_IN_A_CROWD = 25
MOST_QUESTIONS_IN_A_CROWD = 3
SECONDS_TO_RETRY = 5
_ENDPOINTS = {f"/{name}": name for name in ("rpc", "mcp", "sparql", "paired", "healthz", "metrics")}
_ENDPOINTS[MCP_SIGNED_IN] = "mcp"


class TurnedAway(NamedTuple):
    cause: str
    status: HTTPStatus
    reason: str
    title: str
    message: str


_BUSY = TurnedAway(
    "busy",
    HTTPStatus.SERVICE_UNAVAILABLE,
    "locked",
    "The site is busy",
    "Too many visitors are using the site just now. Try again in a few seconds, ask for less, or log in.",
)
_LONG_BATCH = _BUSY._replace(
    cause="long_batch",
    message=f"While many visitors are using the site, a visitor's batch may have {MOST_CALLS_IN_A_CROWD} calls, "
    f"{MOST_QUESTIONS_IN_A_CROWD} of them to the reasoner. None was run. Send fewer at a time, try later, or log in.",
)
_TOO_LARGE = TurnedAway(
    "too_large",
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    "invalid",
    "Too large for a visitor",
    "The body is too large: without a login or a valid token, a request may have 1 MB. Log in, and send it again.",
)


def _too_costly() -> TurnedAway:
    limit = f"A visitor's request may take {settings.WIKINT_VISITOR_SECONDS} s of the processor"
    message = f"{limit}, and this one needs more. Ask for less at a time, or log in."
    return TurnedAway("too_costly", HTTPStatus.UNPROCESSABLE_ENTITY, "check_failed", "Too much for a visitor", message)


class AdmissionControl:
    def __init__(self, application: WSGIApplication) -> None:
        self._application = application
        # Python runs one thread at a time, so more at once would only make each slower.
        self.members = Lane("members", running=8, running_each=6, waiting=256, waiting_each=128)
        self.visitors = Lane(
            "visitors",
            running=3,
            running_each=2,
            queued=64,
            patience=20,
            seconds_to_resume=0.2,
            waiting=64,
            waiting_each=48,
        )
        self.static = Lane("static", running=2, running_each=2, queued=64, patience=20)
        self.monitors = Lane("monitors", running=2, running_each=1, queued=8, patience=20)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        began, path, status = time.monotonic(), environ.get("PATH_INFO", ""), "500"
        endpoint = "static" if path.startswith(settings.STATIC_URL) else _ENDPOINTS.get(path, "page")

        def start(line: str, *others: Any) -> Any:
            nonlocal status
            status = line[:3]
            return start_response(line, *others)

        resolve_sender(environ)
        member = Credentials(environ.get("HTTP_AUTHORIZATION", ""), environ.get("HTTP_COOKIE", "")).member()
        lane = self._lane(endpoint, bool(member))
        try:
            caller = member or network_of(environ.get("REMOTE_ADDR", ""))
            outcome = self._run(lane, caller, endpoint, environ, start)
            if not isinstance(outcome, TurnedAway):
                return outcome
            metrics.REFUSALS.labels(lane.name, outcome.cause).inc()
            if outcome.status == HTTPStatus.SERVICE_UNAVAILABLE:
                lane.charge(caller, SECONDS_OF_A_REFUSAL)
            headers, body = _refusal(outcome, endpoint)
            start(f"{outcome.status.value} {outcome.status.phrase}", list(headers))
            return [] if environ["REQUEST_METHOD"] == "HEAD" else [body]
        finally:
            metrics.REQUESTS.labels(lane.name, endpoint, status).inc()
            metrics.SECONDS.labels(lane.name, endpoint).observe(time.monotonic() - began)

    def _lane(self, endpoint: str, is_member: bool) -> Lane:
        if endpoint in ("healthz", "metrics"):
            return self.monitors
        return self.members if is_member else self.static if endpoint == "static" else self.visitors

    def _run(
        self, lane: Lane, caller: str, endpoint: str, environ: WSGIEnvironment, start: Any
    ) -> Iterable[bytes] | TurnedAway:
        arrived, is_member, is_visitor = time.monotonic(), lane is self.members, lane is self.visitors
        text = str(environ.get("CONTENT_LENGTH") or "")
        length = float(text) if text.isascii() and text.isdigit() else 0
        if not is_member and length > VISITORS_BODY_BYTES:
            return _TOO_LARGE
        if is_visitor and endpoint in ("rpc", "mcp") and lane.is_crowded(caller):
            environ["wsgi.input"] = io.BytesIO(body := environ["wsgi.input"].read(int(length)))
            if _is_long_batch(body):
                return _LONG_BATCH
        # A program tries again by itself. A person would rather have the page late.
        is_program = is_visitor and endpoint != "page"
        if (ticket := lane.enter(caller, in_a_crowd=lambda: is_program and lane.is_crowded(caller))) is None:
            return _BUSY
        least_share: float | None = LEAST_SHARE_OF_A_CALL if is_program else LEAST_SHARE_OF_A_PAGE
        # Checking a password is slow on purpose, and logging in is the way out of the crowd.
        if endpoint == "page" and (
            environ["REQUEST_METHOD"] == "POST" or environ.get("PATH_INFO", "").startswith("/login")
        ):
            least_share = None
        seconds = None if is_member else settings.WIKINT_VISITOR_SECONDS
        turn = RequestTurn(lane, ticket, seconds, least_share=least_share, arrived=arrived)
        before = current_turn.set(turn)
        try:
            with connection.execute_wrapper(turn.check_cost):
                return self._application(environ, start)
        except HoldsUpOthers:
            return _BUSY
        except TooCostly:
            return _too_costly()
        finally:
            current_turn.reset(before)
            turn.end()
            # Django would do this only once the response is sent, and for a file in another thread.
            close_old_connections()


class _BatchedCall(msgspec.Struct):
    method: str = ""


def _is_long_batch(body: bytes) -> bool:
    """What can't be read here is left to the endpoint, which says what is wrong with it."""
    try:
        if len(calls := msgspec.json.decode(body, type=list[msgspec.Raw])) > MOST_CALLS_IN_A_CROWD:
            return True
        methods = [msgspec.json.decode(call, type=_BatchedCall).method for call in calls]
    except (ValueError, RecursionError):
        return False
    return sum(method.startswith("reason.") for method in methods) > MOST_QUESTIONS_IN_A_CROWD


@cache
def _refusal(refusal: TurnedAway, endpoint: str) -> tuple[list[tuple[str, str]], bytes]:
    """In the form of the endpoint's own refusals."""
    retry = {"retry_after": SECONDS_TO_RETRY} if refusal.status == HTTPStatus.SERVICE_UNAVAILABLE else {}
    if endpoint in ("rpc", "mcp"):
        error = rpc.error(rpc.CODES[refusal.reason], refusal.message, data={"reason": refusal.reason, **retry})
        kind, text = "application/json", json.dumps(error)
    elif endpoint == "page":
        message = refusal.message + " Go back to keep what you typed." * (refusal is _TOO_LARGE)
        page = render_to_string("problem.html", {"title": refusal.title, "message": message})
        kind, text = "text/html; charset=utf-8", page
    else:
        kind, text = "text/plain; charset=utf-8", refusal.message + "\n"
    body = text.encode()
    headers = {
        "Content-Type": kind,
        "Content-Length": str(len(body)),
        "Cache-Control": "no-store",
        "Content-Security-Policy": POLICY.replace(" 'nonce-{nonce}'", ""),
        "X-Content-Type-Options": "nosniff",
    }
    return [*headers.items(), *[("Retry-After", str(SECONDS_TO_RETRY))] * bool(retry)], body
