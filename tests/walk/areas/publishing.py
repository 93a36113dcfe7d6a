"""IRIs that resolve, and what crawlers and other hosts are given."""

from tests.walk.visits import get


def visits(site):
    yield get("/releases/clinic/2/pages")
