"""All that is stated above some terms, in one query."""

from collections.abc import Sequence

from django.db import connection

from packages_app.models import Mention, PageVersion, Use, key_of

MOST_ANCESTORS = 300


def keys_above(packages: Sequence[int], terms: Sequence[str], most: int = MOST_ANCESTORS) -> list[int]:
    # CROSS JOIN makes SQLite take the tables in this order.
    with connection.cursor() as cursor:
        cursor.execute(
            f"""WITH RECURSIVE above(term) AS (
                    {" UNION ".join(["SELECT CAST(%s AS BIGINT)"] * len(terms))}
                    UNION SELECT m.key
                    FROM above CROSS JOIN {PageVersion._meta.db_table} v CROSS JOIN {Mention._meta.db_table} m
                    WHERE v.key = above.term AND v.since IS NOT NULL AND v.until IS NULL
                        AND v.package_id + 0 IN ({",".join(str(int(pk)) for pk in packages)})
                        AND m.version_id = v.id AND m.uses & {Use.PARENT.value} > 0)
                SELECT term FROM above LIMIT {most:d}""",
            [key_of(term) for term in terms],
        )
        return [row[0] for row in cursor.fetchall()]
