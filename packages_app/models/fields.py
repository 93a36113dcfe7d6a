"""Columns and lookups that several tables share."""

import json
from functools import lru_cache
from hashlib import blake2b
from typing import Any

from django.db import models
from django.db.models.functions import Length

# Few enough for a row of a PostgreSQL index.
INDEXED_CHARACTERS = 200


@lru_cache(maxsize=4096)
def key_of(text: str) -> int:
    """The 64-bit number under which indexes list an IRI or a name. Keys are stored, so this must never change.

    It keeps index rows small, needs no table of IRIs to be kept in step, and fits any IRI into a PostgreSQL index.
    """
    return int.from_bytes(blake2b(text.encode("utf-8", "surrogatepass"), digest_size=8).digest(), signed=True)


def by_number(column: str, name: str) -> models.Index:
    """An index of a package's IRIs in which those that differ only in a number of one width are in its order."""
    head = models.Func(column, template=f"SUBSTR(%(expressions)s, 1, {INDEXED_CHARACTERS})")
    return models.Index("package", Length(column), head, name=name)


class VersionedText(models.TextField[str, str]):
    """A field that has no column: its values live only in django-reversion's rows."""

    def get_attname_column(self) -> tuple[str, None]:
        return self.get_attname(), None

    def contribute_to_class(self, cls: type[models.Model], name: str, private_only: bool = False) -> None:
        super().contribute_to_class(cls, name, private_only=True)


class RowsUnder(models.Func):
    """From `shares` and `id`, the id under which a version's index rows are. Uncast, SQLite wouldn't use its index."""

    template = "CAST(COALESCE(%(expressions)s) AS bigint)"
    output_field = models.BigIntegerField()


def counts_for(row: str, version: str) -> str:
    """The SQL that joins an index row to the versions that it counts for, from the names of their tables."""
    under = RowsUnder.template % {"expressions": f'{version}."shares", {version}."id"'}
    lasts = f'({row}."until" IS NULL OR {version}."id" < {row}."until")'
    # The plus keeps SQLite from reading versions by a range of ids.
    return f'{row}."version_id" = {under} AND {row}."since" <= +{version}."id" AND {lasts}'


class _CountsFor(models.Expression):
    def __init__(self, row: str, version: str) -> None:
        super().__init__(models.BooleanField())
        self.tables = row, version

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return counts_for(*map(compiler.quote_name_unless_alias, self.tables)), []


class CountsFor(models.ForeignObject):
    """Leads from an index row to each version that it counts for. Queries use it as they would a foreign key."""

    requires_unique_target = False

    def contribute_to_related_class(self, cls: Any, related: Any) -> None:
        """A version gets no `mentions` or the like: Django's manager would skip the join, and miss rows."""

    def get_joining_fields(self, reverse_join: bool = False) -> tuple[()]:
        return ()

    def get_extra_restriction(self, alias: str | None, related_alias: str) -> Any:
        if alias is None:
            raise NotImplementedError("Django would leave out the join. Exclude with `pk__in` and a subquery.")
        return _CountsFor(related_alias, alias)

    def get_path_info(self, filtered_relation: Any = None) -> Any:
        # Its value is the version's id. That is not among `to_fields`, so Django never leaves the join out.
        [path] = super().get_path_info(filtered_relation)
        return [path._replace(target_fields=(path.to_opts.pk,))]


class QueryArgument(models.Expression):
    """What a `Prepared` query has in the place of one of its arguments."""

    def __init__(self, place: int) -> None:
        super().__init__(models.BigIntegerField())
        self.place = place

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


class Among(models.Lookup[Any]):
    """`in` for any number of integers, or of short texts, which it sends as one parameter."""

    lookup_name = "among"
    prepare_rhs = False

    def get_prep_lookup(self) -> list[int] | QueryArgument:
        return self.rhs if isinstance(self.rhs, QueryArgument) else sorted(self.rhs)

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        column, parameters = self.process_lhs(compiler, connection)
        if connection.vendor == "sqlite":
            listed = self.rhs if isinstance(self.rhs, QueryArgument) else json.dumps(self.rhs)
            return f"{column} IN (SELECT value FROM json_each(%s))", (*parameters, listed)
        kind = "text" if isinstance(self.lhs.output_field, models.CharField) else "bigint"
        return f"{column} = ANY(%s::{kind}[])", (*parameters, self.rhs)


class Within(Among):
    """`among`, for a condition that most rows meet. SQLite has no statistics, and would start from it."""

    lookup_name = "within"

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        condition, parameters = self.as_sql(compiler, connection)
        return f"+{condition}", parameters


for lookup in (Among, Within):
    models.IntegerField.register_lookup(lookup)
    models.ForeignObject.register_lookup(lookup)
models.CharField.register_lookup(Among)
