"""Packages, views, ontologies, visibility and moves."""

from packages_app.actions.packages.views import publish_view
from packages_app.models import Package
from tests.support.secrets import SECRET
from tests.support.wiki import gate, upload
from tests.walk.visits import PILL, get, post


def plant(site):
    publish_view(gate(site.outsider), "counter", [site.clinic], [PILL], Package.Readers.ANYONE)
    upload("annex", by=site.outsider)


def visits(site):
    yield from map(get, ["/packages/new", "/views/new", "/ontologies/new", "/o/annex/change", "/p/counter/"])
    yield from map(get, ["/p/clinic/settings", "/p/clinic/imports", "/p/counter/view"])
    yield from map(get, ["/p/clinic/features", "/p/lab/features"])
    yield get("/", find="lab")
    for text in ("", "pil", "{term}"):
        yield get("/palette", package="clinic", iri="{term}", q=text)
        yield get("/suggest", package="clinic", kind="property", q=text)
    yield post("/p/clinic/features", feature="rules")
    yield get("/p/counter/term", iri="{term}")
    yield get("/p/clinic/tools", iri="{term}")
    yield post("/packages/new", name="squat", iri="https://example.org/lab", readers="anyone")
    yield post("/ontologies/new", name="both", packages=["lab", "clinic"])
    yield post("/p/annex/imports", target="lab")
    yield post("/p/clinic/imports/remove", iri="https://example.org/lab")
    for term in (PILL, SECRET):
        yield post("/views/new", name="window", sources=["clinic"], terms=f"<{term}>", readers="anyone")
        yield post("/p/counter/view", offer="1", terms=f"<{term}>")
        yield post("/p/counter/view", define="1", label="new", kind=1, definition=f"<{term}>")
        yield post(f"/p/clinic/visibility?iri={term}", visibility="private")
        yield post(f"/p/clinic/home?iri={term}", target="counter")
        yield post("/p/clinic/move", terms=f"<{term}>", target="annex", below="on")
