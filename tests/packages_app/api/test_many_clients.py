"""Many clients at once against a real site, on each database."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest

from tests.support.peers.programs import postgresql_server
from tests.support.site import Site
from tests.support.wiki import classes, document, iri

CLIENTS, SAVES = 16, 50
SHARED = [iri(f"zoo:Shared{number}") for number in range(4)]

MAKE_CLIENTS = f"""
from django.contrib.auth.models import User
from packages_app.access.gate import Gate
from packages_app.actions.accounts.tokens import create_token
for number in range({CLIENTS}):
    print(create_token(Gate.system(), User.objects.create_superuser(f"client{{number}}")))
"""
LIST_HISTORY = """
from packages_app.models import PageVersion
from packages_app.storage.pages.unfiltered import UnfilteredPage
for page in UnfilteredPage.load(PageVersion.objects.filter(since__gt=1)):
    print(page.since, page.text.replace("\\n", " "))
"""


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def site(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clients")
    own = [f"Own{number}" for number in range(CLIENTS)]
    (folder / "zoo.ofn").write_bytes(document("zoo", classes(*own, *(term.partition("#")[2] for term in SHARED))))
    with postgresql_server() if request.param == "postgresql" else nullcontext() as database:
        site = Site(folder / "home", **{"DATABASE_URL": database.url} if database else {}).with_tables()
        site.run("import", folder / "zoo.ofn", "--ontology", "zoo")
        site.tokens = site.shell(MAKE_CLIENTS).split()
        with site.serving("--no-workers"):
            yield site


def test_every_acknowledged_save_is_in_the_history_and_none_is_lost(site):
    def work(client):
        """Half of the saves go to the client's own page; the others, all from one stale version, to a shared one."""
        token, acknowledged = site.tokens[client], {}
        terms = iri(f"zoo:Own{client}"), SHARED[client % len(SHARED)]
        pages = [site.rpc("page.get", token, package="zoo", term=term)["result"] for term in terms]
        for save in range(SAVES):
            term, page, note = terms[save % 2], pages[save % 2], f"note-{client}-{save}."
            script = f'{page["script"]}\nAnnotations: rdfs:comment "{note}"'
            reply = site.rpc("page.save", token, package="zoo", term=term, script=script, base_version=page["version"])
            assert "result" in reply, reply
            acknowledged[note] = term, reply["result"]["version"]
        return acknowledged

    with ThreadPoolExecutor(CLIENTS) as pool:
        saves = {note: place for done in pool.map(work, range(CLIENTS)) for note, place in done.items()}
    assert sorted(version for _, version in saves.values()) == list(range(2, 2 + CLIENTS * SAVES))
    history = dict(line.split(" ", 1) for line in site.shell(LIST_HISTORY).splitlines())
    assert all(note in history[str(version)] for note, (_, version) in saves.items())
    for term in {term for term, _ in saves.values()}:
        script = site.rpc("page.get", site.tokens[0], package="zoo", term=term)["result"]["script"]
        assert set(re.findall(r"note-\d+-\d+\.", script)) == {note for note, place in saves.items() if place[0] == term}


def test_of_those_who_race_for_a_lock_one_wins(site):
    start = threading.Barrier(4)

    def race(token, term):
        start.wait()
        reply = site.rpc("page.lock", token, package="zoo", term=term)
        return "won" if "result" in reply else reply["error"]["data"]["reason"]

    with ThreadPoolExecutor(4) as pool:
        for number in range(20):
            outcomes = pool.map(race, site.tokens[:4], [iri(f"zoo:Prize{number}")] * 4)
            assert sorted(outcomes) == ["locked", "locked", "locked", "won"]
