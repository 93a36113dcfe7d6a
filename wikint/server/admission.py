"""The WSGI application around Django's. It puts each request in its lane, and turns away what would spoil the site."""

import json
import time
from collections.abc import Iterable
from functools import cache
from http import HTTPStatus
from typing import Any, NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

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
from wikint.server.turns import HoldsUpOthers, RequestTurn, TooCostly

VISITORS_BODY_BYTES = 2**20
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
    "Too many visitors' requests are waiting. Try again in a few seconds, ask for less, or log in.",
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
        self.visitors = Lane("visitors", running=3, running_each=2, queued=64, patience=20, waiting=64, waiting_each=48)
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
            outcome = self._run(lane, member or network_of(environ.get("REMOTE_ADDR", "")), environ, start)
            if not isinstance(outcome, TurnedAway):
                return outcome
            metrics.REFUSALS.labels(lane.name, outcome.cause).inc()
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

    def _run(self, lane: Lane, caller: str, environ: WSGIEnvironment, start: Any) -> Iterable[bytes] | TurnedAway:
        is_member, length = lane is self.members, str(environ.get("CONTENT_LENGTH") or "")
        if not is_member and length.isascii() and length.isdigit() and float(length) > VISITORS_BODY_BYTES:
            return _TOO_LARGE
        if (ticket := lane.enter(caller)) is None:
            return _BUSY
        # Checking a password is slow on purpose, and logging in is the way out of the crowd.
        is_form = environ["REQUEST_METHOD"] == "POST" and environ.get("PATH_INFO") not in _ENDPOINTS
        turn = RequestTurn(lane, ticket, None if is_member else settings.WIKINT_VISITOR_SECONDS, gives_way=not is_form)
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


@cache
def _refusal(refusal: TurnedAway, endpoint: str) -> tuple[list[tuple[str, str]], bytes]:
    """In the form of the endpoint's own refusals."""
    retry = {"retry_after": SECONDS_TO_RETRY} if refusal is _BUSY else {}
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
