"""Mapping sets."""

from packages_app.actions.mappings.mapping_jobs import start_equivalences
from packages_app.models import Membership, Role
from tests.support.mappings import HEADER, mappings_in, upload_set
from tests.support.secrets import SECRET
from tests.support.wiki import finished, gate
from tests.walk.visits import get, post, rpc

ROWS = (
    "lab:Aspirin skos:exactMatch far:1",
    "lab:Poison skos:exactMatch far:1",
    "lab:Xyzzy skos:exactMatch far:2 - xyzzy",
    "clinic:Pill skos:exactMatch lab:Xyzzy",
)


def plant(site):
    site.set = upload_set("matches", *ROWS, by=site.insider)
    Membership.objects.create(package=site.set, user=site.outsider, role=Role.EDITOR)
    for user in (site.insider, site.outsider):
        finished(user, start_equivalences(gate(user), site.set))


def visits(site):
    yield from map(get, ["/p/matches/mappings", "/p/matches/mappings/header", "/p/matches/mapping/edit"])
    yield get("/p/matches/mappings", text="xyzzy")
    yield get("/p/matches/mappings", only="flagged")
    yield get("/p/matches/export", format="sssom", anyway="yes")
    yield get("/p/matches/term", iri="{term}")
    yield get("/p/lab/term", iri="{term}")
    yield get("/search", q="far:2")
    yield post("/p/matches/mappings/what-if")
    for id in (each.id for each in mappings_in(site.set)):
        for route in ("", "/edit", "/review", "/remove"):
            yield get(f"/p/matches/mapping{route}", id=id)
        yield rpc("mapping.review", package="matches", mapping=id, dry_run=True)
        yield rpc("mapping.remove", package="matches", mapping=id, dry_run=True)
    for term in (SECRET, "xyzzy compound"):
        columns = {"subject_id": term, "predicate_id": "skos:exactMatch", "object_id": "far:3"}
        yield rpc("mapping.save", package="matches", columns=columns | {"mapping_justification": "semapv:Other"})
    yield rpc("mapping.save_header", package="matches", header=HEADER, base_version="")
    yield rpc("mapping.sets")
    yield rpc("mapping.of_term", term="{term}")
    for method in ("mapping.list", "mapping.what_if"):
        yield rpc(method, package="matches")
