"""All that is stated above some terms, in one query."""

from collections.abc import Collection, Sequence

from django.db import connection
from django.db.models.expressions import RawSQL

from packages_app.models import Mention, PageVersion, Use, key_of
from packages_app.models.fields import counts_for
from packages_app.models.prepared import listed

MOST_ANCESTORS = 300


def keys_above(packages: Sequence[int], terms: Sequence[str], most: int) -> list[int]:
    with connection.cursor() as cursor:
        cursor.execute(_above(most), [listed(set(map(key_of, terms))), listed(packages)])
        return [row[0] for row in cursor.fetchall()]


def with_ancestors(packages: Collection[int], keys: Collection[int]) -> RawSQL:
    """The keys as a subquery, given the arguments of a `Prepared`."""
    return RawSQL(_above(MOST_ANCESTORS), [keys, packages])


def _above(most: int) -> str:
    each = "SELECT value FROM json_each(%s)" if connection.vendor == "sqlite" else "SELECT unnest(%s::bigint[])"
    # CROSS JOIN makes SQLite take the tables in this order.
    return f"""WITH RECURSIVE above(term) AS (
            {each} UNION SELECT m.key
            FROM above CROSS JOIN {PageVersion._meta.db_table} v CROSS JOIN {Mention._meta.db_table} m
            WHERE v.key = above.term AND v.since IS NOT NULL AND v.until IS NULL AND v.package_id + 0 IN ({each})
                AND {counts_for("m", "v")} AND m.uses & {Use.PARENT.value} > 0)
        SELECT term FROM above LIMIT {most:d}"""
