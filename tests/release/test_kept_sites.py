"""The sites that releases made open whole: as they lie, from a backup, and on the other database."""

import gzip
import json
import sqlite3
import zipfile
from contextlib import closing

import pytest

from tests.release.keeping import SITES, replies
from tests.support.peers.programs import postgresql_server
from tests.support.site import PASSWORD, Site

KEPT = sorted(SITES.iterdir())


def opened(kept, folder):
    site = Site(folder / "home")
    site.home.mkdir(exist_ok=True)
    (site.home / "wikint.sqlite3").write_bytes(gzip.decompress((kept / "wikint.sqlite3.gz").read_bytes()))
    return site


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
with override_settings(SECRET_KEY="only for this kept site", PASSWORD_RESET_TIMEOUT=10**10):
    page = Client(HTTP_HOST="localhost").get("/password/2/dkjtd9-f1a81ec8ec12fc1510d69d3af9ee145f")
print("For the account bert" in page.text)"""


def assert_whole(site, kept):
    site.run("check")
    calls = [json.loads(line) for line in (kept / "replies.jsonl").read_text(encoding="utf-8").splitlines()]
    token, expected = site.token("ada"), [call.pop() for call in calls]
    with site.serving():
        assert cut_to(replies(site, token, calls), expected) == expected
        for package, statement in {"pets": "Billy Type eats only Animal", "catalogue": "Mill SubClassOf Heavy"}.items():
            assert site.rpc("reason.ask", package=package, statement=statement)["result"]["answer"] == "yes"
        assert "result" in site.rpc("axiom.add", token, package="pond", axiom='mallard rdfs:comment "later"')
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
        site = Site(tmp_path / "home", DATABASE_URL=database.url)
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
    site, copy = opened(KEPT[-1], tmp_path), Site(tmp_path / "copy")
    site.shell("from django.core.management import call_command; call_command('migrate', 'packages_app', '0012')")
    assert "Upgrading the site's data, after a backup to" in site.run("user", "list").stderr
    (before,) = (site.home / "backups").iterdir()
    assert "from_constraints" not in zipfile.ZipFile(before).read("manifest.json").decode()
    copy.run("restore", before)
    assert tables_in(copy.run("backup").stdout.strip()) == tables_in(site.run("backup", tmp_path).stdout.strip())
    assert (copy.home / "secret-key").read_text() == (site.home / "secret-key").read_text()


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
