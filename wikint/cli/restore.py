"""Fills a new site from a backup, on SQLite or on the PostgreSQL database that DATABASE_URL names."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from wikint.backups import restore
from wikint.locks import claim_home, setting_up


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="what `wikint backup` wrote, in this version or an earlier one")


def run(arguments: Namespace) -> int:
    with setting_up(), claim_home("Stop it, and restore into a new home."):
        manifest = restore(arguments.file)
    print(f"Restored the site as it was at {manifest.time}.", file=sys.stderr)
    return 0
