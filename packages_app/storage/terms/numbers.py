"""The highest number that has followed a prefix in an IRI, through the indexes of `models.fields.by_number`."""

from collections.abc import Collection

from django.db import connection

from packages_app.models import Minted, Package, Page, Step
from packages_app.models.fields import INDEXED_CHARACTERS

MOST_DIGITS = 18
LARGEST = 10**MOST_DIGITS - 1

# Numbers of one width are in the order of their texts, so each width takes one look into an index.
_LAST = """
SELECT (
    SELECT t.{iri} FROM {table} t
    WHERE t.package_id = p.id AND LENGTH(t.{iri}) = LENGTH(span.low)
    AND SUBSTR(t.{iri}, 1, {head}) BETWEEN SUBSTR(span.low, 1, {head}) AND SUBSTR(span.high, 1, {head})
    AND t.{iri} BETWEEN span.low AND span.high
    AND SUBSTR(t.{iri}, 1, LENGTH(stem.prefix)) = stem.prefix
    AND LTRIM(SUBSTR(t.{iri}, LENGTH(stem.prefix) + 1), '0123456789') = ''
    ORDER BY SUBSTR(t.{iri}, 1, {head}) DESC{ties} LIMIT 1
) FROM stem, span, {packages} p WHERE p.id IN ({ids})
"""


def highest_digits(packages: Collection[int], prefix: str, low: int = 0, high: int = LARGEST) -> str:
    """As it was written, of those from `low` to `high` that were ever used, proposed or given out. Else nothing."""
    spans = [
        f"{prefix}{end:0{width}}"
        for width in range(1, MOST_DIGITS + 1)
        if low <= (last := min(high, 10**width - 1))
        for end in (low, last)
    ]
    if not (spans and packages):
        return ""
    common = {"head": INDEXED_CHARACTERS, "packages": Package._meta.db_table, "ids": ",".join(map(str, packages))}
    # Given a second column to order by, PostgreSQL sorts all that match. Only a very long prefix needs one.
    has_ties = len(prefix) + MOST_DIGITS > INDEXED_CHARACTERS
    looks = (
        _LAST.format(table=model._meta.db_table, iri=column, ties=f", t.{column} DESC" * has_ties, **common)
        for model, column in ((Page, "iri"), (Minted, "iri"), (Step, "term"))
    )
    rows = ", ".join(["(%s, %s)"] * (len(spans) // 2))
    with connection.cursor() as cursor:
        cursor.execute(
            f"WITH stem(prefix) AS (VALUES (%s)), span(low, high) AS (VALUES {rows}) {'UNION'.join(looks)}",
            [prefix, *spans],
        )
        found = [iri.removeprefix(prefix) for (iri,) in cursor.fetchall() if iri]
    return max(found, key=lambda digits: (int(digits), len(digits)), default="")
