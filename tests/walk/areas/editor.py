"""The form, the wizards, reworking terms, and finding them."""

import json

from tests.support.secrets import SECRET
from tests.walk.visits import ASPIRIN, PILL, get, post


def visits(site):
    for text in ("compound", "waste", "xyz", "xyzzy", "xyzzi", "compuond", SECRET):
        yield get("/suggest", q=text)
        yield get("/suggest", q=text, package="clinic", kind="any")
    yield get("/suggest", q="", package="clinic", kind="class", property="{term}")
    yield from map(get, ["/words", "/p/{package}/report", "/p/clinic/conventions", "/p/clinic/new-list"])
    for item in ("no_label", "duplicate_label", "deprecated_in_use"):
        yield get("/p/{package}/report", item=item)
    for rule in ("missing_definition", "missing_superclass", "duplicate_label"):
        yield get("/p/{package}/checks", rule=rule)
    yield get("/o/clinic/checks", profile="owl2-el")
    yield post("/p/clinic/checks/fix", fix=f"owl2_dl 0 {SECRET}")
    for route in ("edit/form", "edit/turtle", "diagram", "move-in-tree", "rename", "merge", "deprecate", "delete"):
        yield get(f"/p/clinic/{route}", iri="{term}")
    yield get("/p/lab/diagram", iri=ASPIRIN, open="{term}", download=1)
    yield get("/p/lab/script", iri="{term}", syntax="turtle")
    yield get("/p/lab/browse", along="treats")
    yield get("/p/clinic/new", kind="individual", parent="{term}")
    yield get("/p/clinic/edit/form", iri="urn:new", kind="individual", parent="{term}")

    yield post("/p/clinic/new-list", labels="xyzzy compound", parent="Pill", preview="1")
    for button in ("preview", "save"):
        sent = {button: "1"}
        yield post("/p/clinic/new-list", labels="capsule", parent="xyzzy compound", **sent)
        for name in (f"<{SECRET}>", "xyzzy compound", "Drug"):
            yield post(f"/p/clinic/move-in-tree?iri={PILL}", parent=name, **sent)
            yield post(f"/p/clinic/merge?iri={PILL}", into=name, **sent)
            yield post(f"/p/clinic/deprecate?iri={PILL}", replacement=name, **sent)
        for new in (SECRET, "urn:pill"):
            yield post(f"/p/clinic/rename?iri={PILL}", new=new, **sent)
        row = {"row": "0", "0-section": "parent", "0-value": "x", "0-value-pick": json.dumps([SECRET, "x"])}
        yield post(f"/p/clinic/edit/form?iri={PILL}", version=2, kind="class", **row, **sent)
        triple = f"<{PILL}> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <{SECRET}> ."
        yield post(f"/p/clinic/edit/turtle?iri={PILL}", version=2, script=triple, **sent)
