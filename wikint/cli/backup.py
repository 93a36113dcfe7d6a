"""Writes the whole site to one file, also while it is in use. The file holds secrets: keep it as you keep the site."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils import timezone

from reasoner.errors import InputError
from wikint.backups import back_up


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("out", nargs="?", type=Path, help="a new file, or a folder (default: backups/ in the home)")


def run(arguments: Namespace) -> int:
    if "auth_user" not in connection.introspection.table_names():
        raise InputError(f"There is no site in {settings.WIKINT_HOME}. Is WIKINT_HOME set?")
    if (path := arguments.out) is None:
        (path := settings.WIKINT_HOME / "backups").mkdir(exist_ok=True)
    if path.is_dir():
        path /= f"wikint-{timezone.now():%Y%m%d-%H%M%S}.zip"
    if path.exists() or not path.parent.is_dir():
        raise InputError("this exists already" if path.exists() else "its folder doesn't exist", source=str(path))
    manifest = back_up(path)
    print(f"{sum(manifest.rows.values()):,} rows as of {manifest.time}.", file=sys.stderr)
    print(path)
    return 0
