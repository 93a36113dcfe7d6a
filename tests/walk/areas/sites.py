"""Paired sites and sealed packages. The paired site has been given the lab, which has a hidden term."""

from uuid import uuid4

from packages_app.access.tokens import digest_of
from packages_app.models import PairedSite, key_of
from tests.walk.visits import ASPIRIN, get, post, post_json

SECRET = "the secret of a paired site"


def plant(site):
    PairedSite.objects.create(name="far", identity=uuid4(), digest=digest_of(SECRET), secret="ours").shared.add(
        site.lab
    )


def visits(site):
    yield from map(get, ["/admin/sites", "/admin/sites/far", "/p/{package}/sharing"])
    yield from map(post, ["/admin/sites/far/unpair", "/p/{package}/fetch"])
    for number in (site.lab.pk, site.clinic.pk):
        for message in (
            {"type": "catalogue"},
            {"type": "states", "numbers": [number]},
            {"type": "outline", "number": number},
            {"type": "module", "number": number, "at": 1000, "keys": [key_of(ASPIRIN)], "ranked": []},
            *(
                {"type": "pages", "number": number, "since": 0, "at": at, "logic": logic}
                for at in (*range(1, 12), 1000)
                for logic in (True, False)
            ),
        ):
            yield post_json("/paired", message, {"Authorization": f"Bearer {SECRET}"})
