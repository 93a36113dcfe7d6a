"""Makes the site ready for a command, setting it up on first use."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from packages_app.errors import Refusal
from reasoner.errors import InputError
from wikint.home import open_home


def load_django() -> None:
    """Models can be imported after this."""
    os.environ["WIKINT_HOME"] = str(open_home())
    os.environ["DJANGO_SETTINGS_MODULE"] = "wikint.settings"
    try:
        django.setup()
    except (ImproperlyConfigured, ValueError) as error:
        hint = ' PostgreSQL needs: pip install "psycopg[binary]"' if "psycopg" in str(error) else ""
        raise InputError(f"A setting in the environment can't be used: {str(error).rstrip('.')}.{hint}") from error


@contextmanager
def opened() -> Iterator[None]:
    """The database is up to date inside, and what the wiki refuses there is bad input."""
    _migrate()
    try:
        yield
    except Refusal as refusal:
        raise InputError(str(refusal)) from refusal


def _migrate() -> None:
    # Two commands may start at once on a new site: the second waits here and finds the work done.
    with open(open_home() / "setup.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            executor = MigrationExecutor(connection)
        except DatabaseError as error:
            raise InputError(f"The database can't be opened: {error}") from error
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
