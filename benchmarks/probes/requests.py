"""What the commonest requests cost. Release 0.1.0 runs this file too, so it knows the site only by its addresses."""

import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch
from urllib.parse import quote

from django.contrib.auth.models import User
from django.db import connection, connections
from django.test import Client

WARM_UP = 5
Request = Callable[[], object]


def cookie(name: str) -> str:
    (client := Client()).force_login(User.objects.get(username=name))
    return f"sessionid={client.cookies['sessionid'].value}"


def _cost(request: Request) -> tuple[float, int]:
    queries = 0

    def count(execute, *arguments):
        nonlocal queries
        queries += 1
        return execute(*arguments)

    # A commit is a statement too, though no wrapper sees it.
    with (
        connection.execute_wrapper(count),
        patch.object(connections["default"], "commit", partial(count, connection.commit)),
    ):
        started = time.process_time()
        request()
        return time.process_time() - started, queries


def kinds(name: str, token: str, iris: list[str]) -> dict[str, Iterator[Request]]:
    """Each request is about another term. The writes come last: they outdate inferences."""
    headers = {"Host": "localhost", "Accept": "text/html", "Accept-Language": "en"}
    visitor, editor, program = Client(headers=headers), Client(headers=headers), Client(headers={"Host": "localhost"})
    editor.force_login(User.objects.get(username="admin"))
    first, second, third, fourth, fifth = (iris[start::5] for start in range(5))

    def view(client: Client, iri: str) -> None:
        assert client.get(f"/p/{name}/term?iri={quote(iri)}").status_code == 200

    def call(method: str, **parameters: object) -> Any:
        body = {"jsonrpc": "2.0", "id": 1, "method": method, "params": {"package": name, **parameters}}
        reply = program.post("/rpc", body, "application/json", headers={"Authorization": f"Bearer {token}"}).json()
        assert "result" in reply, reply
        return reply["result"]

    def saves() -> Iterator[Request]:
        for iri, parent in zip(third, fourth, strict=True):
            page = call("page.get", term=iri)
            script = f"{page['script']}\n    SubClassOf: <{parent}>\n"
            yield partial(call, "page.save", term=iri, script=script, base_version=page["version"], force=True)

    def views_after_edits() -> Iterator[Request]:
        for edited, viewed in zip(third, fourth, strict=True):
            page = call("page.get", term=edited)
            script = f'{page["script"]}\n    Annotations: rdfs:comment "Seen."\n'
            call("page.save", term=edited, script=script, base_version=page["version"])
            yield partial(view, editor, viewed)

    return {
        "A term's page, as a visitor": (partial(view, visitor, iri) for iri in first),
        "A term's page, as an editor": (partial(view, editor, iri) for iri in second),
        "A new term": (
            partial(
                call, "term.create", label=f"new term {number}", parent=f"<{iri}>", definition=f"Made as no{number}."
            )
            for number, iri in enumerate(fifth)
        ),
        "A save that adds a parent": saves(),
        "The next page after an edit": views_after_edits(),
    }


def costs(name: str, token: str, iris: list[str]) -> dict[str, list[float]]:
    """For each kind, the medians of the processor's seconds and of the queries. The first few load the code."""
    return {
        kind: [statistics.median(column) for column in zip(*[_cost(each) for each in requests][WARM_UP:], strict=True)]
        for kind, requests in kinds(name, token, iris).items()
    }
