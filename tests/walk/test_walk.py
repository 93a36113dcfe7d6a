"""A hidden term reaches no outsider by any route or RPC method. `visits.py` says how to cover a new one."""

import difflib
import re
from importlib import import_module
from pathlib import Path

import pytest
from django.db import transaction
from django.urls import get_resolver, resolve

from packages_app.api.registry import methods
from tests.support.pages import routes
from tests.support.peers.http_clients import METRICS_TOKEN
from tests.support.secrets import MARKER, plant_secret
from tests.support.wiki import person
from tests.walk.visits import expanded, get, rpc
from tests.walk.walker import Walker

pytestmark = pytest.mark.django_db

AREAS = {
    path.stem: import_module(f"tests.walk.areas.{path.stem}")
    for path in sorted(Path(__file__).with_name("areas").glob("*.py"))
}


@pytest.fixture(scope="module")
def site(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        site = plant_secret()
        for area in AREAS.values():
            getattr(area, "plant", id)(site)
        yield site
        transaction.set_rollback(True)


def covered_by(visit):
    return f"RPC {visit.target}" if visit.method == "RPC" else "/" + resolve(visit.target.partition("?")[0]).route


def about_nothing(text):
    """The same text, about a term that doesn't exist."""
    return re.sub(MARKER, lambda found: "Plugh" if found[0].istitle() else "plugh", text, flags=re.IGNORECASE)


def leak(walker, visit, outcome):
    """A reply may repeat a marker that the request brought, but only as it would repeat any other word."""
    twin = visit.reworded(about_nothing)
    if twin == visit:
        return "\n".join(line.strip()[:400] for line in outcome.text.splitlines() if MARKER in line.lower())
    other = walker.visit(twin)
    sides = (about_nothing(outcome.steady_text).splitlines(), other.steady_text.splitlines())
    return "\n".join(line[:400] for line in difflib.unified_diff(*sides, "hidden", "absent", n=0, lineterm=""))


def test_the_walk_covers_every_route_and_method(site):
    there = {f"/{route}" for route in routes(get_resolver().url_patterns)} - {"/rpc"}
    there |= {f"RPC {name}" for name in methods()}
    covered = {covered_by(next(expanded(visit))) for area in AREAS.values() for visit in area.visits(site)}
    assert not sorted(there - covered), "list a visit to each of these in tests/walk/areas/"


@pytest.mark.parametrize("area", AREAS)
def test_no_outsider_finds_the_marker(site, area, settings, monkeypatch, tmp_path):
    monkeypatch.setenv("PROMETHEUS_MULTIPROC_DIR", str(tmp_path))
    settings.WIKINT_METRICS_TOKEN = METRICS_TOKEN
    walkers = [Walker(None), Walker(site.outsider)]
    visits = [each for visit in AREAS[area].visits(site) for each in expanded(visit)]
    arrived, faults = set(), []
    for visit in visits:
        for walker in walkers:
            outcome = walker.visit(visit)
            if outcome.arrived:
                arrived.add(covered_by(visit))
            if found := "a server error" if outcome.failed else leak(walker, visit, outcome):
                faults.append(f"{visit} as {walker.name}:\n{found}")
    if faults:
        pytest.fail("\n\n".join(faults[:10]), pytrace=False)
    assert not set(map(covered_by, visits)) - arrived, "no visit to these had the right address and parameters"


@pytest.mark.parametrize(
    "visit",
    [
        get("/p/lab/term", iri="{term}"),
        get("/p/lab/export", format="turtle", extent="files", anyway="yes"),
        rpc("page.get", package="lab", term="https://example.org/lab#Xyzzy"),
    ],
    ids=str,
)
def test_the_walk_would_notice_what_an_insider_gets(site, visit):
    insider, visit = Walker(site.insider), next(expanded(visit))
    assert leak(insider, visit, insider.visit(visit))


def test_a_public_consequence_of_private_axioms_is_answered(site):
    reply = Walker(None).visit(rpc("reason.ask", package="clinic", statement="Pill SubClassOf Painkiller"))
    assert '"answer": "yes"' in reply.text


def test_no_page_fails_for_an_admin(site):
    """An admin is shown the forms that outsiders aren't."""
    admin = Walker(person("overseer", admin=True))
    visits = [next(expanded(each)) for area in AREAS.values() for each in area.visits(site) if each.method == "GET"]
    assert not [str(visit) for visit in visits if admin.visit(visit).failed]
