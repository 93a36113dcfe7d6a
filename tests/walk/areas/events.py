"""Events and shared rules. The outsider is a member of the clinic, whose event runs a hidden rule of the lab."""

from unittest import mock

from events_app.actions import occurrence_edit
from events_app.models import Occurrence
from packages_app.access.gate import Gate
from packages_app.models import StandingQuery
from tests.support.events import run_workers
from tests.support.secrets import SECRET
from tests.support.wiki import edit, iri
from tests.walk.visits import get, post, rpc

RULE = iri("lab:dosing")


def plant(site):
    edit(site.insider, site.lab, "lab:Poison", new='Annotations: wikint:kind "event type", wikint:carries Drug')
    edit(site.insider, site.lab, "lab:Poison", new=f"Annotations: wikint:mayCarry <{SECRET}>")
    text = f"derivation set <{SECRET}> to Drug set Aspirin to 1"
    sides = f"wikint:needs Drug, wikint:gives <{SECRET}>, wikint:gives Aspirin, wikint:shared true"
    edit(site.insider, site.lab, "lab:dosing", new=f'Individual: <{RULE}> Annotations: {sides}, wikint:does "{text}"')
    with mock.patch("packages_app.jobs.waits.sleep", run_workers):
        occurrence_edit.post_event(Gate.system(), site.clinic, "Poison", {"Drug": "tea"})
    run_workers()
    assert "Xyzzy" in str(Occurrence.objects.get().progress["data"])


def visits(site):
    id, query = str(Occurrence.objects.get().pk), StandingQuery.objects.values_list("pk", flat=True).first()
    yield from map(get, ["/p/{package}/events", f"/events/{id}", "/admin/events", f"/standing/{query}/events"])
    yield get("/p/{package}/term", iri=RULE)
    yield get("/p/clinic/events/post", type="{term}")
    yield get("/p/clinic/events/discover", have="Drug", want="<{term}>")
    yield get("/p/clinic/events/describe", kind="rule", iri=RULE)
    yield post("/p/clinic/events/describe?kind=rule", label="x", gives="Drug", does="derivation set Drug to <{term}>")
    for kind in ("rule", "event type"):
        yield get("/p/{package}/events/directory", kind=kind)
        yield rpc("service.search", package="clinic", kind=kind)
    yield rpc("service.discover", package="clinic", have=["Drug"], want=["{term}"])
    yield rpc("service.call", package="clinic", rule=RULE, data={"Drug": 1})
    yield rpc("event.post", package="clinic", event_type="Poison", data={"Pill": 1, "Nothing": 2})
    yield rpc("event.subscribe", package="clinic", event_type="{term}")
    yield rpc("event.post_from_query", number=query, event_type="{term}")
    yield rpc("event.get", event=id)
    yield rpc("event.answer", event=id, number=1, value=1)
    yield rpc("event.go_without", event=id, number=1)
    yield rpc("event.settle", event=id, iri="{term}", value="tea")
    yield from (rpc(method, package="clinic") for method in ("event.list", "event.questions"))
