"""The generation: a random mark that the database itself replaces whenever something that a gate relies on changes.

Triggers do it, so no way of writing can forget to. The mark is part of the transaction, and being random it never
comes again after a rollback or a restore. It is in the clock's row, so whoever replaces it holds the write lock.

A second mark is replaced only when it may have changed where terms are restricted, which most saves leave alone.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db import connections, transaction

from packages_app.models.changes import Clock
from packages_app.models.curation import Step
from packages_app.models.editing import Redirect
from packages_app.models.packages import Import, Package, TermLink
from packages_app.models.pages import PageVersion
from packages_app.models.people import Membership
from packages_app.models.prepared import Prepared, read_at_once
from packages_app.models.programs import Agent
from packages_app.models.projects import ProjectFile
from packages_app.models.rankings import RankedTerm

# A snapshot or a gate may remember only what comes from these tables, and from the rows that `_triggers` adds.
# A site's triggers are made anew when it is migrated, so a change to either needs a migration, if an empty one.
WATCHED = (Package, Import, TermLink, Redirect, RankedTerm, Step, Membership, Agent, ProjectFile, User.groups.through)

_CLOCK = Clock._meta.db_table
_RANDOM = {"sqlite": "hex(randomblob(16))", "postgresql": "replace(gen_random_uuid()::text, '-', '')"}
_EVENTS = "INSERT", "UPDATE", "DELETE"
# One query for all three, so that within `one_state` the row is read once.
_clock = Prepared(lambda: Clock.objects.values_list("generation", "hiding_generation", "number"))


def current() -> str | None:
    """None while no triggers keep it: then nothing may be remembered."""
    return next((mark for mark, _, _ in _clock()), None)


class Marks(NamedTuple):
    generation: str | None = None
    # It counts only beside a generation, and changes only together with that.
    hiding: str | None = None


def read_with_marks(*queries: Prepared) -> tuple[Marks, list[list[Any]]]:
    """The rows of each query, and the marks of the very state that they are of."""
    clock, *rows = read_at_once(_clock, *queries)
    return next((Marks(mark, hiding) for mark, hiding, _ in clock if mark), Marks()), rows


def last_number() -> int:
    """Of the newest change."""
    return next((number for _, _, number in _clock()), 0)


def _triggers(vendor: str) -> Iterator[tuple[str, str, str]]:
    """The table, the event, and the condition on a row if there is one."""
    for model in WATCHED:
        for event in _EVENTS:
            yield model._meta.db_table, event, ""
    yield User._meta.db_table, "UPDATE OF is_active", ""
    # Staged versions don't count, or each batch of an import would have every process load the site anew.
    versions = PageVersion._meta.db_table
    yield versions, "INSERT", "NEW.since IS NOT NULL"
    yield versions, "DELETE", "OLD.since IS NOT NULL"
    # SQLite has triggers only for each row, so it passes over the public pages outside views.
    in_view = f"EXISTS (SELECT 1 FROM {Package._meta.db_table} WHERE is_view AND id = {{}}.package_id)"
    matters = " OR ".join(f"{row}.visibility != 'public' OR {in_view.format(row)}" for row in ("OLD", "NEW"))
    yield versions, "UPDATE", matters if vendor == "sqlite" else ""


def _hiding_triggers(vendor: str) -> Iterator[tuple[str, str, str]]:
    """For all from which `Restrictions` works out where each term is restricted."""
    for model in (Import, TermLink, Redirect):
        yield from ((model._meta.db_table, event, "") for event in _EVENTS)
    for event in ("INSERT", "UPDATE OF parent_id, staged_by_id", "DELETE"):
        yield Package._meta.db_table, event, ""
    restricted = "({0}.visibility != 'public' AND {0}.since IS NOT NULL)".format
    for event, rows in zip(_EVENTS, (["NEW"], ["OLD", "NEW"], ["OLD"]), strict=True):
        yield PageVersion._meta.db_table, event, " OR ".join(map(restricted, rows))


_TRIGGERS = {"generation": _triggers, "hiding_generation": _hiding_triggers}


def create_triggers(using: str, **_: Any) -> None:
    """Runs after migrations, once all the tables are as the code has them."""
    database = connections[using]
    with transaction.atomic(using), database.cursor() as cursor:
        if not all(_has_column(using, column) for column in _TRIGGERS):
            return
        drop_triggers(using)
        cursor.execute(f"INSERT INTO {_CLOCK} (id, number) VALUES (1, 0) ON CONFLICT DO NOTHING")
        for column in _TRIGGERS:
            for statement in _keeping(column, database.vendor):
                cursor.execute(statement)


def _keeping(column: str, vendor: str) -> Iterator[str]:
    """The statements that make one mark's triggers, and give it its first value."""
    name, renew = f"renew_{column}", f"UPDATE {_CLOCK} SET {column} = {_RANDOM[vendor]}"
    if vendor == "postgresql":
        body = f"BEGIN {renew}; RETURN COALESCE(NEW, OLD); END"
        yield f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ {body} $$"
    for number, (table, event, condition) in enumerate(_TRIGGERS[column](vendor)):
        head, when = f"CREATE TRIGGER {name}_{number}", f"WHEN ({condition})" if condition else ""
        if vendor == "sqlite":
            yield f"{head} AFTER {event} ON {table} {when} BEGIN {renew}; END"
        else:
            # Before, so that the clock's row is locked ahead of any other, as under the write lock.
            each = "ROW" if condition else "STATEMENT"
            yield f"{head} BEFORE {event} ON {table} FOR EACH {each} {when} EXECUTE FUNCTION {name}()"
    yield renew


def drop_triggers(using: str) -> None:
    database = connections[using]
    with transaction.atomic(using), database.cursor() as cursor:
        if _has_column(using, "generation"):
            cursor.execute(f"UPDATE {_CLOCK} SET generation = NULL")
        if database.vendor == "postgresql":
            for column in _TRIGGERS:
                cursor.execute(f"DROP FUNCTION IF EXISTS renew_{column} CASCADE")
        else:
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger' AND name LIKE 'renew%generation%'")
            for (name,) in cursor.fetchall():
                cursor.execute(f"DROP TRIGGER {name}")


def before_migrating(using: str, plan: Sequence[object], **_: Any) -> None:
    """SQLite can't rebuild a table that another's trigger names."""
    if plan:
        drop_triggers(using)


def _has_column(using: str, name: str) -> bool:
    introspection = connections[using].introspection
    with connections[using].cursor() as cursor:
        return _CLOCK in introspection.table_names(cursor) and any(
            column.name == name for column in introspection.get_table_description(cursor, _CLOCK)
        )
