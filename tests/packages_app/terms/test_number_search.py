"""The search for the highest number after a prefix, against reading every IRI."""

import random

import pytest
from django.db import connection

from packages_app.models import Minted, Page, key_of
from packages_app.reading.terms.id_ranges import number_in
from packages_app.storage.terms.numbers import LARGEST, highest_digits
from tests.support.wiki import classes, upload


@pytest.mark.parametrize("prefix", ["http://x.org/A_", "http://x.org/é%_1", "http://x.org/" + "long" * 60])
def test_the_index_finds_what_reading_every_iri_finds(db, prefix):
    draw, packages = random.Random(1), [upload(name, classes("A")).pk for name in ("a", "b", "c")]
    ends = {
        "".join(draw.choices("0123456789" * 3 + "a_-٣", k=draw.choice([1, 2, 3, 3, 7, 18, 19]))) for _ in range(300)
    }
    rows = [(draw.choice(packages), draw.choice([prefix, prefix, prefix.upper()]) + end) for end in sorted(ends)]
    for model, some in ((Page, rows[::2]), (Minted, rows[1::2])):
        model.objects.bulk_create(model(package_id=pk, key=key_of(iri), iri=iri) for pk, iri in some)
    numbers = [number for pk, iri in rows if pk in packages[:2] and (number := number_in(iri, prefix)) is not None]
    for low, high in [
        (0, LARGEST),
        (0, -1),
        (LARGEST + 1, 10**20),
        *(sorted(draw.sample(numbers, 2)) for _ in range(20)),
    ]:
        for last in (high, high - 1):
            found = highest_digits(packages[:2], prefix, low, last)
            wanted = max((number for number in numbers if low <= number <= last), default=None)
            assert (int(found) if found else None) == wanted


@pytest.mark.skipif(connection.vendor != "postgresql", reason="only PostgreSQL tells how many rows it has read")
def test_it_does_not_read_every_iri(db):
    def explained(execute, sql, *others):
        execute(f"EXPLAIN (ANALYZE, FORMAT JSON) {sql}", *others)
        plans.append(others[-1]["cursor"].fetchone()[0][0]["Plan"])
        return execute(sql, *others)

    def most_rows(plan):
        own = (plan["Actual Rows"] + plan.get("Rows Removed by Filter", 0)) * plan["Actual Loops"]
        return max([own, *map(most_rows, plan.get("Plans", []))])

    plans, package = [], upload("a", classes("A"))
    iris = [f"http://x.org/A_{number:07}" for number in range(3000)]
    Page.objects.bulk_create(Page(package=package, key=key_of(iri), iri=iri) for iri in iris)
    connection.cursor().execute(f"ANALYZE {Page._meta.db_table}")
    with connection.execute_wrapper(explained):
        assert highest_digits([package.pk], "http://x.org/A_") == "0002999"
    assert most_rows(plans[0]) < 100
