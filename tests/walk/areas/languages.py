"""Reading in another language, and translating."""

import json

from reasoner.owl.vocabulary import RDFS_LABEL
from tests.walk.visits import get, post, rpc

GERMAN = {"Accept-Language": "de-CH, de;q=0.9"}


def visits(site):
    yield get("/language")
    yield post("/language", language="")
    yield get("/p/lab/term", GERMAN, iri="{term}")
    yield get("/p/lab/browse", GERMAN, kind="all pages")
    yield get("/suggest", GERMAN, q="waste")
    yield rpc("term.get", package="lab", term="{term}", read_in=["de"])
    yield get("/p/lab/translate", source="en", target="de", show="all", start="{term}")
    yield rpc("translation.list", package="{package}", source="en", target="de")
    item = {"term": "{term}", "property": RDFS_LABEL, "text": "Gift"}
    yield rpc("translation.save", package="clinic", source="en", target="de", items=[item], base_version=3)
    row = json.dumps(item | {"is_label": True, "source": "", "text": "", "state": "missing"})
    yield post("/p/clinic/translate?source=en&target=de", row=row, version=3, **{"0-text": "Gift"})
