"""IRIs that resolve, and what crawlers and other hosts are given."""

from tests.walk.visits import get


def visits(site):
    yield from map(get, ["/robots.txt", "/sitemap.xml", "/sitemap.xml?part=0", "/p/{package}/publish"])
    yield get("/sitemap.xml", package="{package}", part=0)
    for accept in ("text/html", "text/turtle"):
        yield get("/id/example.org/lab", headers={"Accept": accept})
        yield get("/id/example.org/lab%23Xyzzy", headers={"Accept": accept})
    yield get("/p/{package}/namespace", iri="https://example.org/lab#")
    yield get("/p/{package}/namespace", iri="{term}")
    yield get("/releases/clinic/2/pages")
