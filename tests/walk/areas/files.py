"""Uploads, exports and releases."""

import io

from packages_app.access.gate import Gate
from packages_app.actions.files.file_jobs import start_preview, start_sheet
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.models import Ontology
from tests.support.secrets import SECRET
from tests.support.wiki import classes, document, finished, gate, upload
from tests.walk.visits import get, post, rpc

NEWER = document("clinic", classes("Capsule"), ["lab"])
SHEET = b"Label,Parent\nPill,Painkiller\nCapsule,Aspirin\n"
PROBE = f"SubClassOf(:A <{SECRET}>)"


def plant(site):
    site.preview = start_preview(gate(site.outsider), site.clinic, [("clinic.ofn", io.BytesIO(NEWER))])
    finished(site.outsider, site.preview)
    site.sheet = start_sheet(gate(site.outsider), site.clinic, ("terms.csv", io.BytesIO(SHEET)))
    finished(site.outsider, site.sheet)
    make_release(Gate.system(), Ontology.objects.get(name="clinic"), Proposed("2", despite=True))
    upload("wanting", imports=["nowhere"], by=site.outsider)


def visits(site):
    for extent in ("base", "merged", "full", "files"):
        yield get("/{origin}/export", format="functional", extent=extent, anyway="yes")
        yield get("/releases/clinic/1/download", format="turtle", extent=extent, anyway="yes")
    yield get("/p/lab/export", format="obo")
    yield get("/{origin}/export", artefact="full", syntax="obo", anyway="yes")
    yield get("/releases/clinic/1/download", artefact="full", anyway="yes")
    yield from (get("/releases/clinic/2/files", **query) for query in ({}, {"file": "clinic-full.owl"}))
    yield post("/releases/clinic/2/tag")
    yield rpc("release.tag", name="2", ontology="clinic")
    yield rpc("release.files", artefact="all", ontology="clinic", release="2")
    for path in ("/p/{package}/", "/o/clinic/", "/releases/clinic/1"):
        yield get(path, headers={"Accept": "application/rdf+xml"})
    yield from map(
        get, ["/{origin}/releases", "/releases/clinic/1", "/releases/clinic/2", "/releases/clinic/1/compare"]
    )
    yield get("/releases/clinic/1/compare", **{"with": "clinic/2"})
    yield post("/p/clinic/releases/new", name="3", pattern="urn:x:{name}")

    yield post("/upload", files=("probe.ofn", document("probe", PROBE, ["lab"])), readers="anyone")
    yield post("/p/clinic/upload", files=("clinic.ofn", NEWER))
    yield post("/p/clinic/upload", files=("clinic.ofn", document("clinic", PROBE, ["lab"])))
    yield post(f"/jobs/{site.preview.pk}/apply", preference="replace")
    yield get("/p/wanting/supply", **{"import": "https://example.org/nowhere"})
    yield post("/p/wanting/supply?import=https://example.org/nowhere", way="package", package="lab")

    for row in (f",Pill,{SECRET}", ",Pill,xyzzy compound", ",Pill,Xyzzi", f"{SECRET},,Pill", ",xyzzy compound,Pill"):
        yield post("/p/clinic/sheet", file=("terms.csv", f"ID,Label,Parent\n{row}\n".encode()))
    columns = {"meaning-A": "Label", "meaning-B": "Parents", "separator": "|"}
    yield post(f"/jobs/{site.sheet.pk}/sheet", apply="", **columns)
    yield get("/{origin}/table", format="xlsx")
    yield get("/p/clinic/table", format="csv", under="{term}")
    yield get("/p/lab/table", format="tsv", under="https://example.org/lab#Drug")
    yield get(f"/jobs/{site.jobs[-1].pk}/table", format="csv")
