"""Fills a new site from a backup, on SQLite or on the PostgreSQL database that DATABASE_URL names."""

import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.conf import settings

from wikint.backups import restore
from wikint.locks import claim_home, setting_up


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="what `wikint backup` wrote, in this version or an earlier one")


def run(arguments: Namespace) -> int:
    with setting_up(), claim_home("Stop it, and restore into a new home."):
        manifest = restore(arguments.file)
    print(f"Restored the site as it was at {manifest.time}.", file=sys.stderr)
    kept, named = settings.WIKINT_HOME / "secret-key", os.environ.get("WIKINT_SECRET_KEY")
    if named and kept.exists() and kept.read_text().strip() != named.strip():
        print(
            f"WIKINT_SECRET_KEY isn't the backup's key, which is now in {kept}. Set it to that, "
            "or everybody's logins, feeds and links for passwords end.",
            file=sys.stderr,
        )
    return 0
