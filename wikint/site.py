"""Makes the site ready for a command, setting it up on first use."""

import gc
import os
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, IntegrityError, InterfaceError, ProgrammingError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from packages_app.errors import Refusal
from reasoner.errors import InputError
from reasoner.syntax.documents import without_collection
from wikint.home import open_home
from wikint.locks import claim_home, setting_up
from wikint.logs import without_secrets

OLDEST_SQLITE = (3, 34)


def load_django() -> None:
    """Models can be imported after this."""
    os.environ["WIKINT_HOME"] = str(open_home())
    os.environ["DJANGO_SETTINGS_MODULE"] = "wikint.settings"
    try:
        # What is loaded now lives as long as the process. Looking through it for garbage costs a fifth of a start.
        with without_collection():
            django.setup()
            gc.freeze()
    except (ImproperlyConfigured, ValueError) as error:
        hint = ' PostgreSQL needs: pip install "psycopg[binary,pool]"' if "psycopg" in str(error) else ""
        raise InputError(f"A setting in the environment can't be used: {str(error).rstrip('.')}.{hint}") from error


@contextmanager
def opened(*, upgrade: bool = True) -> Iterator[None]:
    """With `upgrade`, the database is up to date inside. What the wiki or its database refuses there is bad input."""
    if connection.vendor == "sqlite" and sqlite3.sqlite_version_info < OLDEST_SQLITE:
        raise InputError(
            f"Wikint needs SQLite {'.'.join(map(str, OLDEST_SQLITE))} or later, and this Python has "
            f"{sqlite3.sqlite_version}. Use another Python, or PostgreSQL by setting DATABASE_URL."
        )
    try:
        if upgrade:
            _migrate()
        yield
    except Refusal as refusal:
        raise InputError(str(refusal)) from refusal
    except (DatabaseError, InterfaceError) as error:
        if isinstance(error, IntegrityError | ProgrammingError):
            raise
        raise InputError(f"The database can't be opened or written: {without_secrets(str(error))}") from error


def _migrate() -> None:
    from packages_app.models import generation
    from wikint.backups import back_up, require_known

    with setting_up():
        executor = MigrationExecutor(connection)
        applied = sorted(executor.loader.applied_migrations)
        require_known(executor.loader, applied)
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            if generation.current() is None:  # An upgrade or a restore was cut off at its very end.
                generation.create_triggers("default")
            return
        with claim_home("Stop it first: this version has to upgrade its data."):
            if ("packages_app", "0001_initial") in applied:
                (folder := open_home() / "backups").mkdir(exist_ok=True)
                path = folder / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.zip"
                print(f"Upgrading the site's data, after a backup to {path}", file=sys.stderr, flush=True)
                back_up(path)
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
