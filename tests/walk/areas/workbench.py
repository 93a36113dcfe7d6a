"""The tree beside a page, its polls, the grid and selections."""

import json

from reasoner.owl.vocabulary import RDFS_COMMENT
from tests.support.secrets import SECRET
from tests.walk.visits import ASPIRIN, PILL, get, post


def visits(site):
    yield get("/p/{package}/tree", under=["", "{term}"], reveal="{term}")
    yield get("/p/{package}/tree", kind="inferred classes", under=["", "{term}"], reveal="{term}")
    for text in ("xyzzy", "waste", "aspirin", "dud"):
        yield get("/p/lab/tree", q=text)
        yield get("/p/clinic/grid", q=text)
    yield get("/p/lab/term", {"X-Tree": "kept"}, iri="{term}")
    yield post("/p/{package}/poll", iri="{term}", tab="1", since=0, editing="")
    yield get("/p/clinic/grid", under="{term}")
    yield get("/p/clinic/grid", iri=["{term}", ASPIRIN])
    for cell in ("label", "parent"):
        yield get("/p/clinic/cell", iri="{term}", cell=cell)
    for action in ("move", "annotate"):
        yield get("/p/clinic/selection", do=action, iri=["{term}", PILL], to="{term}")
    row = json.dumps({"term": "{term}", "language": "", "cells": {"parent": [[SECRET, "", ""]]}})
    yield post("/p/clinic/grid", row=row, resume="1")
    sent = {"iri": ["{term}", PILL], "proposal": "", "preview": "1"}
    yield post("/p/clinic/selection", do="disjoint", **sent)
    yield post("/p/clinic/selection", do="annotate", property=RDFS_COMMENT, text="Checked.", **sent)
    yield post("/p/clinic/selection", do="move", parent="Drug", instead_of="+", **sent)
    yield post("/p/clinic/selection", do="move", parent="Drug", instead_of=SECRET, **sent)
