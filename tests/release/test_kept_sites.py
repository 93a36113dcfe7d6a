"""The sites that releases made open whole: as they lie, from a backup, and on the other database."""

import gzip
import json
import socket
import sqlite3
import zipfile
from contextlib import closing
from functools import partial

import pytest
from django.apps import apps

from packages_app.storage.pages.stored_forms import DIFFERENCE
from tests.release.keeping import SECRET_KEY, SITES, inside, replies, site_in
from tests.release.kept_content import CROWD, CROWD_SIZE, DESK, MALLARD, POND, accept, call
from tests.support.peers.colleague import Colleague
from tests.support.peers.programs import postgresql_server
from tests.support.site import PASSWORD, Site

KEPT = sorted(SITES.iterdir(), key=lambda path: [*map(int, path.name.split("."))])
# Why the newest kept site has no row in a table.
EMPTY = {
    "auth_group_permissions": "roles take the place of Django's permissions",
    "auth_user_user_permissions": "the same",
    "account_emailaddress": "allauth's; an address is kept with the account",
    "account_emailconfirmation": "allauth's; addresses aren't confirmed",
    "socialaccount_socialapp": "allauth's; providers are in a table of the wiki",
    "socialaccount_socialtoken": "allauth's; a provider's tokens aren't stored",
}


def opened(kept, folder):
    site = site_in(folder)
    site.home.mkdir(exist_ok=True)
    (site.home / "wikint.sqlite3").write_bytes(gzip.decompress((kept / "wikint.sqlite3.gz").read_bytes()))
    return site


def rows_in(kept):
    with zipfile.ZipFile(kept / "backup.zip") as archive:
        return json.loads(archive.read("manifest.json"))["rows"]


def test_the_newest_has_a_row_in_every_table():
    rows, tables = rows_in(KEPT[-1]), {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    empty = {table for table in tables if not rows.get(table)}
    assert empty == EMPTY.keys(), 'see "A release" in CONTRIBUTING.md'
    with zipfile.ZipFile(KEPT[-1] / "backup.zip") as archive:
        assert DIFFERENCE in archive.read("tables/reversion_version.jsonl").decode()


def cut_to(new, old):
    """A later release may add fields."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: cut_to(new.get(key), old[key]) for key in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(cut_to, new, old))
    return new


# The triggers are there after an upgrade or a restore.
RENEWS = """
from packages_app.models import Package, generation
marks = {generation.current(), Package.objects.update(queue="") and generation.current()}
print(len(marks), all(marks))"""


# Release 0.1.0 made this link for its kept site.
OPENS_LINK = """
from django.test import Client, override_settings
with override_settings(PASSWORD_RESET_TIMEOUT=10**10):
    page = Client(HTTP_HOST="localhost").get("/password/2/dkjtd9-f1a81ec8ec12fc1510d69d3af9ee145f")
print("For the account bert" in page.text)"""


def assert_work_goes_on(ask, colleague):
    """With what was left unfinished, and with what no reply shows."""
    assert ask("reason.ask", package="shed", statement="Coin SubClassOf Money")["answer"] == "yes"
    assert ask("reason.ask", package="ducks", statement="mallard SubClassOf mallard")["answer"] == "yes"
    assert accept(ask, 1)["change"]
    repeated = ask("axiom.add", **POND, axiom="mallard SubClassOf eats some duckweed", request_key="once")
    assert repeated["change"] in [each["number"] for each in ask("page.history", **POND, term=MALLARD)["items"][1:]]

    (event,) = ask("event.list", **DESK)["items"]
    (question,) = ask("event.get", event=event["id"])["waits"]
    ask("event.answer", event=event["id"], number=question["number"], value="harmless")
    assert ask("event.get", event=event["id"], wait=60)["state"] == "done"

    crowd = {"package": "crowd", "term": CROWD}
    newest, *_, first = (each["number"] for each in ask("page.history", **crowd)["items"])
    ask("page.restore", **crowd, version=first, base_version=newest)
    script = ask("page.get", **crowd)["script"]
    assert script.count('"note ') == CROWD_SIZE and "one more" not in script

    before = colleague.log()
    colleague.pull()
    colleague.replace('"cat"', '"house cat"')
    ask("axiom.add", package="zoo", axiom="dog SubClassOf eats some Plant", summary="Dogs eat grass")
    assert ask("git.sync", name="zoo")["result"]["state"] == "in_step"
    assert colleague.log() == [*before, "Carla: Edit", "ada: Dogs eat grass"]
    assert ask("term.get", package="zoo", term="house cat")


def assert_whole(site, kept):
    site.run("check")
    calls = [json.loads(line) for line in (kept / "replies.jsonl").read_text(encoding="utf-8").splitlines()]
    logins = json.loads((kept / "logins.json").read_text()) if kept.name != "0.1.0" else {}
    token, expected = logins.get("token") or site.token("ada"), [call.pop() for call in calls]
    colleague = Colleague(site.home.parent / "git", files={})
    if logins:
        colleague.git("-C", colleague.hub, "fetch", kept / "zoo.bundle", "refs/*:refs/*")
    # It takes no connection, so the paired site is down.
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        rows = inside(site, "reopen", str(colleague.hub), silent.getsockname()[1])
        assert {table: rows[table] for table, count in rows_in(kept).items() if rows.get(table, count) < count} == {}
        with site.serving():
            assert cut_to(replies(site, token, calls), expected) == expected
            ask = partial(call, site, token)
            for name, statement in {
                "pets": "Billy Type eats only Animal",
                "catalogue": "Mill SubClassOf Heavy",
            }.items():
                assert site.rpc("reason.ask", package=name, statement=statement)["result"]["answer"] == "yes"
            ask("axiom.add", **POND, axiom='mallard rdfs:comment "later"')
            if logins:
                assert_work_goes_on(ask, colleague)
    if logins:
        assert inside(site, "who_gets_in", logins) == {
            **dict.fromkeys(("app", "recovery", "session", "passkey"), "bert"),
            "password alone": "",
            "provider": "cleo",
            "groups": ["curators"],
            "assistant": "bot",
            "feed": True,
            "invitation": True,
        }
    program = (
        f"from django.contrib.auth import authenticate; print(authenticate(username='bert', password={PASSWORD!r}))"
    )
    assert site.shell(program + RENEWS) == "bert\n2 True\n"
    if kept.name == "0.1.0":
        assert site.shell(OPENS_LINK) == "True\n"


@pytest.mark.parametrize("kept", KEPT, ids=lambda path: path.name)
def test_its_database_opens(kept, tmp_path):
    assert_whole(opened(kept, tmp_path), kept)


@pytest.mark.parametrize("kept", KEPT, ids=lambda path: path.name)
def test_its_backup_moves_it_to_postgresql(kept, tmp_path):
    with postgresql_server() as database:
        site = site_in(tmp_path, DATABASE_URL=database.url)
        site.run("restore", kept / "backup.zip")
        assert_whole(site, kept)
        assert "has data already" in site.run("restore", kept / "backup.zip", status=2).stderr


def test_ontologies_keep_their_packages_in_order_both_ways(tmp_path):
    site = opened(KEPT[0], tmp_path)

    def rows(query):
        with closing(sqlite3.connect(site.home / "wikint.sqlite3")) as database, database:
            return database.execute(query).fetchall()

    def lists():
        return {name: json.loads(ids) for name, ids in rows("SELECT name, package_ids FROM packages_app_ontology")}

    rows("INSERT INTO packages_app_ontology (name, package_ids, logic_changed) VALUES ('mixed', '[3, 1, 2]', 0)")
    before = lists()
    site.run("check")
    upgraded = site.shell(
        "import json; from django.core.management import call_command; from packages_app.models import Ontology;"
        "print(json.dumps({each.name: each.package_ids for each in Ontology.objects.all()}));"
        "call_command('migrate', 'packages_app', '0017', verbosity=0)"
    )
    assert json.loads(upgraded) == before == lists()


def tables_in(backup):
    with zipfile.ZipFile(backup) as archive:
        lines = {name: archive.read(name).splitlines() for name in archive.namelist() if name.startswith("tables/")}
    return {name: sorted(str(row) for line in each for row in json.loads(line)) for name, each in lines.items()}


def test_an_upgrade_backs_up_first_and_that_backup_restores_every_row(tmp_path):
    site, copy = opened(KEPT[0], tmp_path), Site(tmp_path / "copy")
    site.shell("from django.core.management import call_command; call_command('migrate', 'packages_app', '0012')")
    assert "Upgrading the site's data, after a backup to" in site.run("user", "list").stderr
    (before,) = (site.home / "backups").iterdir()
    assert "from_constraints" not in zipfile.ZipFile(before).read("manifest.json").decode()
    copy.run("restore", before)
    assert tables_in(copy.run("backup").stdout.strip()) == tables_in(site.run("backup", tmp_path).stdout.strip())
    assert (copy.home / "secret-key").read_text() == SECRET_KEY


def test_a_damaged_backup_and_newer_data_are_refused(tmp_path):
    whole, site = (KEPT[-1] / "backup.zip").read_bytes(), Site(tmp_path / "new")
    middle = whole.index(b"tables/reversion_version.jsonl") + 200
    for data in (whole[: len(whole) // 2], whole[:middle] + bytes(20) + whole[middle + 20 :]):
        (tmp_path / "bad.zip").write_bytes(data)
        assert "bad.zip: this is no whole backup" in site.run("restore", tmp_path / "bad.zip", status=2).stderr
    assert site.run("user", "list").stdout == ""
    with sqlite3.connect(site.home / "wikint.sqlite3") as database:
        database.execute(
            "INSERT INTO django_migrations (app, name, applied) VALUES ('packages_app', '9999', '2099-01-01')"
        )
    assert "comes from a newer Wikint" in site.run("check", status=2).stderr
