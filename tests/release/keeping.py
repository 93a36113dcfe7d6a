"""`make kept-site`: makes a small site with this release, and notes what it shows. Later ones must show the same."""

import gzip
import json
import shutil
import tempfile
from importlib.metadata import version
from pathlib import Path

from tests.support.peers.programs import wait_until
from tests.support.site import POND as NAMESPACE
from tests.support.site import ROOT, Site

SITES = Path(__file__).with_name("sites")
POND = {"package": "pond"}
WRITES = [
    ("member.set", {**POND, "user": "bert", "role": "contributor"}),
    ("axiom.add", {**POND, "axiom": 'mallard rdfs:comment "Stockente, 真鴨"@de', "summary": "A note"}),
    ("axiom.add", {**POND, "axiom": "mallard SubClassOf eats some duckweed"}),
    ("axiom.add", {**POND, "axiom": 'duckweed rdfs:comment "small"', "propose": True, "evidence": "Seen."}),
    ("term.set_visibility", {**POND, "term": "bladderwort", "to": "private", "confirmed": True}),
    ("request.create", {**POND, "title": "Newts", "text": "They are missing."}),
    ("watch.set", {**POND, "extent": "package"}),
    ("sparql.save", {**POND, "name": "all", "query": "SELECT * { ?s a ?o }"}),
    ("standing.create", {"package": "convoy", "name": "at risk", "expression": "ShouldReroute"}),
    ("release.create", {"ontology": "catalogue", "name": "1"}),
    (
        "event.post",
        {
            "package": "clinic",
            "event_type": "suspect sample",
            "data": {"sample id": "S-1", "state": "FL", "host plant": "oak", "leaf count": 3},
        },
    ),
]
READS = [
    ("package.list", {}),
    ("member.list", POND),
    ("change.list", {}),
    ("page.history", {**POND, "term": f"{NAMESPACE}Mallard"}),
    ("search", {"text": "Stockente"}),
    ("search", {"text": "bladderwort"}),
    ("ranking.list", {"package": "pets"}),
    ("topic.list", {}),
    ("proposal.pages", {"proposal": 1}),
    ("sparql.list", POND),
    ("standing.list", {}),
    ("release.list", {}),
    ("event.list", {"package": "clinic"}),
    ("axiom.list", {**POND, "term": f"{NAMESPACE}Mallard"}),
    ("axiom.list", {"package": "catalogue", "term": "https://example.org/catalogue#Taxed"}),
]


def fill(site):
    examples = ROOT / "examples"
    sources = {name: [examples / f"{name}.omn"] for name in ("pond", "convoy", "catalogue")}
    sources["pets"] = [examples / "pets" / f"{name}.ofn" for name in ("pets", "zoology", "veterinary")]
    sources["clinic"] = [examples / "plant-clinic" / f"{name}.omn" for name in ("clinic", "network")]
    for name, files in sources.items():
        site.run("import", *files, "--ontology", name, "--public")
    site.add_user("ada", admin=True)
    site.add_user("bert")
    token = site.token("ada")
    with site.serving():
        for method, params in WRITES:
            reply = site.rpc(method, token, **params)
            assert "result" in reply, (method, reply)
        wait_until(lambda: "running" not in str(site.rpc("event.list", token, package="clinic")), "the event's end")
    return token


def replies(site, token, calls):
    """As an admin, and as a visitor."""
    return [[site.rpc(method, caller, **params) for caller in (token, None)] for method, params in calls]


def main():
    kept = SITES / version("wikint")
    kept.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder, "home"), WIKINT_SECRET_KEY="only for this kept site")
        token = fill(site)
        with site.serving("--no-workers"):
            found = replies(site, token, READS)
        assert not (refused := [as_admin for as_admin, _ in found if "error" in as_admin]), refused
        shutil.copyfile(site.run("backup").stdout.strip(), kept / "backup.zip")
        site.shell("from django.db import connection; connection.cursor().execute('VACUUM'); connection.close()")
        (kept / "wikint.sqlite3.gz").write_bytes(gzip.compress((site.home / "wikint.sqlite3").read_bytes()))
    lines = (json.dumps([*call, each], ensure_ascii=False) for call, each in zip(READS, found, strict=True))
    (kept / "replies.jsonl").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
