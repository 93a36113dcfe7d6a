"""A package with events, and the workers' part done in the test's own process."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from events_app.actions import delivery, query_feeds, rounds
from events_app.models import Occurrence, OutgoingMessage, QueryFeed
from tests.walk.walker import work


def said(term, prop, value):
    """A name starts with a colon or has a prefix that is known; anything else is a text."""
    is_name = value.startswith((":", "xsd:", "net:")) and " " not in value
    text = '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return f"AnnotationAssertion(wikint:{prop} :{term} {value if is_name else text})"


def rule(name, text, needs="", gives="", shared=True, on=""):
    lines = [f"Declaration(NamedIndividual(:{name}))", *([said(name, "does", text)] if text else [])]
    lines += [said(name, prop, f":{c}") for prop, side in (("needs", needs), ("gives", gives)) for c in side.split()]
    lines += [said(name, "shared", "true")] * shared + [said(name, "triggeredBy", f":{c}") for c in on.split()]
    return "\n".join(lines) + "\n"


def run_workers(_seconds=0):
    """Each outgoing message that is due gets one attempt."""
    tried, attempted = set(), set()
    while True:
        work()
        for pk in QueryFeed.objects.values_list("pk", flat=True):
            query_feeds.post_new_rows(pk)
        due = list(Occurrence.objects.exclude(due=None).values_list("pk", "revision"))
        sendable = list(
            OutgoingMessage.objects.exclude(due=None).exclude(pk__in=attempted).values_list("pk", "attempts")
        )
        if not (set(due) - tried or sendable):
            return
        for pk, revision in due:
            rounds.advance(pk)
            work()
            rounds.advance(pk)
            tried.add((pk, revision))
        for pk, attempts in sendable:
            attempted.add(pk)
            delivery.send_outgoing(pk, attempts)


@contextmanager
def webhook_server():
    """On loopback. `calls` has the headers and bodies; `statuses` are given out first, then 204."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.calls.append((self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.statuses.pop(0) if server.statuses else 204)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.statuses, server.url = [], [], f"http://127.0.0.1:{server.server_port}/hook?x=1"
        server.bodies = lambda: [json.loads(body) for _, body in server.calls]
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()
