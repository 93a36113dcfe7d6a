"""Conflicts, rankings and policies."""

from packages_app.actions.rankings.conflict_resolve import start_survey
from packages_app.actions.rankings.policies import set_policies
from packages_app.actions.rankings.ranking_edit import rank
from tests.generators.animals import name
from tests.support.secrets import SECRET
from tests.support.wiki import finished, gate
from tests.walk.visits import get, post, rpc

HIDDEN, PILL, DRUG = map(
    name,
    [
        "SubClassOf(lab:Xyzzy lab:Painkiller)",
        "SubClassOf(clinic:Pill lab:Aspirin)",
        "SubClassOf(lab:Painkiller lab:Drug)",
    ],
)


def plant(site):
    rank(gate(site.insider), site.lab, HIDDEN, DRUG, "xyzzy is special")
    set_policies(gate(site.outsider), site.clinic, ["specific", "local"])
    for package in (site.lab, site.clinic):
        finished(site.insider, start_survey(gate(site.insider), package))


def visits(site):
    yield from map(get, ["/{origin}/conflicts", "/{origin}/rankings", "/p/clinic/conflicts", "/p/clinic/policies"])
    yield post("/{origin}/conflicts/find")
    yield post("/p/clinic/policies", first="newer", trusted="lab")
    yield post("/p/clinic/policies/apply")
    yield get("/p/clinic/term", iri="https://example.org/lab#Painkiller")
    for axiom in (PILL, HIDDEN, name("SubClassOf(clinic:Pill lab:Xyzzy)")):
        yield get("/p/clinic/rank", axiom=axiom)
        yield get("/p/clinic/conflicts/choice", package="clinic", axiom=axiom)
        yield get("/p/clinic/conflicts/choice", package="clinic", stronger=axiom, axiom=DRUG)
        yield post("/p/clinic/unrank", stronger=axiom, weaker=DRUG)
    for stronger in (PILL, HIDDEN, f"<{SECRET}> SubClassOf Painkiller"):
        yield post("/p/clinic/rank", stronger=stronger, weaker=DRUG)
        yield rpc("ranking.add", package="clinic", stronger=stronger, weaker=DRUG)
        yield rpc("ranking.remove", package="clinic", stronger=stronger, weaker=DRUG)
    for method in ("ranking.list", "conflict.list", "policy.get", "policy.apply"):
        yield rpc(method, package="{package}")
    yield rpc("policy.set", package="clinic", order=["trusted"], trusted=["lab"])
