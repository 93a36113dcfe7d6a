"""Reading and editing pages, their history, and locks."""

from tests.support.peers.http_clients import METRICS_TOKEN
from tests.support.secrets import SECRET
from tests.walk.visits import ASPIRIN, PILL, get, post, rpc

TURTLE = {"Accept": "text/turtle"}


def visits(site):
    yield from map(get, ["/", "/healthz", "/changes", "/changes.rss", "/changes/{change}", "/p/{package}/changes"])
    yield from map(get, ["/p/{package}/", "/p/vault/", "/o/lab/", "/o/vault/", "/{origin}/browse"])
    yield get("/metrics", {"Authorization": f"Bearer {METRICS_TOKEN}"})
    for text in ("compound", "waste", "xyz", "xyzzy", SECRET):
        yield get("/search", q=text)
    yield get("/term", iri="{term}")
    yield get("/p/lab/browse", kind="all pages")
    for kind in ("annotation properties", "concepts", "alphabetical index", "collections"):
        yield get("/p/lab/browse", kind=kind)
    yield get("/p/lab/browse", kind="concepts", under="{term}")
    yield get("/p/clinic/browse", under="{term}", inferred=1)
    yield get("/p/lab/browse", under="https://example.org/lab#Painkiller", headers={"HX-Request": "true"})
    for axiom in site.axioms[:3]:
        yield get(f"/axioms/{axiom}")
        yield get(f"/axioms/{axiom}", headers=TURTLE)
    yield get(f"/axioms/{site.public_axiom}")
    yield get("/p/{package}/term", iri="{term}")
    yield get("/p/lab/term", iri="{term}", at=1)
    yield get("/p/clinic/term", iri="{term}", headers=TURTLE)
    yield get("/p/lab/term", iri="", at=1, headers=TURTLE)
    for tab in ("uses", "script", "history", "edit"):
        yield get(f"/p/clinic/{tab}", iri="{term}")
    yield get("/p/lab/history", iri="{term}")
    yield get("/p/clinic/difference", iri="{term}", old=1, new=9)

    yield post("/p/clinic/new", label="capsule", kind="class", parent="xyzzy compound")
    for button in ("preview", "save"):
        for name in (f"<{SECRET}>", "'xyzzy compound'", "Xyzzi"):
            script = f"Class: <{PILL}> SubClassOf: {name}"
            yield post(f"/p/clinic/edit?iri={PILL}", script=script, version=2, **{button: "1"})
    for button in ("restore", "delete", "undelete", "edit/renew", "edit/leave", "lock", "unlock", "break-lock"):
        for term in (PILL, SECRET):
            yield post(f"/p/clinic/{button}?iri={term}", version=2, base=2)
    yield post(f"/p/lab/break-lock?iri={ASPIRIN}")
    yield post("/changes/{change}/undo")
    yield post("/changes/{change}/check")

    yield rpc("rpc.discover")
    yield rpc("page.get", package="{package}", term="{term}")
    yield rpc(
        "page.save", package="clinic", term=PILL, script=f"Class: <{PILL}> SubClassOf: <{{term}}>", base_version=2
    )
    yield rpc("page.save", package="clinic", term=SECRET, script=f"Class: <{SECRET}>", base_version=None)
    yield rpc("page.lock", package="clinic", term="{term}", branch=True)
    yield rpc("page.unlock", package="clinic", term="{term}")
