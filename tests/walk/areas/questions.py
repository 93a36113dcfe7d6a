"""Questions to the reasoner, and jobs."""

from tests.support.secrets import SECRET
from tests.walk.visits import get, post, rpc


def visits(site):
    yield from map(get, ["/jobs", "/jobs/{job}", "/{origin}/reasoner"])
    yield post(f"/jobs/{site.jobs[1].pk}/cancel")
    yield post("/p/clinic/classify")
    for statement in ("Pill SubClassOf Painkiller", "Dud SubClassOf Nothing", f"Pill SubClassOf <{SECRET}>"):
        yield post("/p/clinic/ask", text=statement)
        yield post("/p/clinic/why", statement=statement, count=3)
        yield rpc("reason.ask", package="clinic", statement=statement)
    for term in ("{term}", SECRET):
        yield post(f"/p/clinic/numbers?iri={term}")
        yield get("/p/clinic/facts", iri=term)
    for expression in ("Painkiller", "Pill", "Nothing", "Xyzzi", f"<{SECRET}>"):
        yield post("/o/clinic/query", text=expression)
