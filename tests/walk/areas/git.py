"""Linked repositories. The lab's link is paused at a commit about its hidden term; the clinic's is the outsider's."""

import uuid

import msgspec

from packages_app.models import Repository, RepositoryFile
from packages_app.reading.files.uploads import PackagePreview, PageSample, Preview
from packages_app.reading.git.stops import Stop
from tests.support.secrets import SECRET
from tests.walk.visits import ASPIRIN, get, post, rpc

KEYS = {"lab": uuid.UUID(int=1), "clinic": uuid.UUID(int=2)}


def plant(site):
    line = f"SubClassOf(<{ASPIRIN}> <{SECRET}>)"
    samples = {"changed": [PageSample(SECRET, [line], []), PageSample(ASPIRIN, [line], [])]}
    for package, state in ((site.lab, "approval"), (site.clinic, "refused")):
        preview = Preview(
            1, [PackagePreview(package.pk, package.name, "a.ofn", {"changed": 2}, samples)], [SECRET], True
        )
        repository = Repository.objects.create(
            key=KEYS[package.name],
            package=package,
            address="/no/such/folder",
            branch="main",
            path="a.ofn",
            state=state,
            detail=f"About <{SECRET}>",
            notes=[SECRET],
            kept_back=[SECRET],
            stop=msgspec.to_builtins(Stop("mark", "a" * 40, "a" * 40, "Carla", "Reword xyzzy", preview)),
        )
        RepositoryFile.objects.create(repository=repository, package=package, path="a.ofn", format="functional", at=1)


def visits(site):
    yield from map(get, ["/git/new", "/p/{package}/git"])
    yield post("/p/{package}/git", address="nowhere", path="a.ofn")
    for key in KEYS.values():
        yield get(f"/git/{key}")
        yield from (post(f"/git/{key}/{deed}") for deed in ("sync", "webhook-secret", "unlink", "hook"))
        yield post(f"/git/{key}/settle", mark="mark", side="wiki")
        yield post(f"/git/{key}/hidden-terms", term=SECRET)
    yield rpc("git.link", name="{package}", url="nowhere", file="a.ofn")
    yield from (rpc(f"git.{deed}", name="{package}") for deed in ("status", "sync", "webhook", "unlink"))
    yield rpc("git.settle", name="{package}", mark="mark", side="wiki")
    yield rpc("git.send_hidden", name="{package}", terms=[SECRET])
