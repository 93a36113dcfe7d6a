"""Rules, standing queries and shortfalls."""

from packages_app.access.gate import Gate
from packages_app.actions.rules import standing_queries
from packages_app.models import StandingQuery
from packages_app.reading.notices.notices import feed_key
from tests.support.secrets import SECRET
from tests.support.wiki import edit, gate
from tests.walk.visits import get, post, rpc
from tests.walk.walker import work


def plant(site):
    edit(
        site.insider,
        site.lab,
        "lab:Xyzzy",
        new='Rule: Annotations: <urn:wikint:vocab#ruleSet> "xyzzy" Drug(?d) ^ Poison(?d) -> Xyzzy(?d)',
    )
    new = f"Individual: <https://example.org/lab#dose> Types: Aspirin, treats some <{SECRET}>"
    edit(site.insider, site.lab, "lab:dose", new=new)
    standing_queries.register(gate(site.outsider), site.clinic, "all", "Thing", False)
    standing_queries.register(
        gate(site.outsider), site.lab, "links", "SELECT * { ?a <https://example.org/lab#treats> ?b }", True
    )
    standing_queries.set_reading(Gate.system(), site.clinic, "propose")
    work()
    assert not StandingQuery.objects.filter(at=None).exists()


def visits(site):
    for page in ("rules", "shortfalls", "standing"):
        yield get(f"/p/{{package}}/{page}")
    for format in ("pl", "ruleml"):
        yield get("/p/{package}/rules/export", format=format)
        yield get("/p/{package}/rules/export", format=format, anyway="yes", queries="<{term}>")
    yield post("/p/clinic/rules", on="xyzzy")
    yield post("/p/clinic/shortfalls", propose="")
    yield post("/p/clinic/standing", name="x", language="class", text="<{term}>")
    yield post("/p/clinic/standing", name="x", language="sparql", text="SELECT ?x { ?x a <{term}> }")
    for number in StandingQuery.objects.values_list("pk", flat=True):
        yield get(f"/standing/{number}")
        yield get(f"/standing/{number}.rss", key=feed_key(site.outsider))
        yield rpc("standing.rows", number=number, wait=0)
