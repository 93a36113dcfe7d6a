"""Checks that pages, history and indexes agree, and with an https address, that the settings are safe."""

import sys
from argparse import ArgumentParser, Namespace
from itertools import chain

from django.conf import settings
from django.core.checks import run_checks

from packages_app.actions.commit import index_check

MOST_LISTED = 200


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--rebuild", action="store_true", help="first make every index anew from the text of the pages")


def run(arguments: Namespace) -> int:
    if arguments.rebuild:
        index_check.rebuild()
    unsafe = run_checks(include_deployment_checks=True) if settings.WIKINT_URL.startswith("https:") else []
    count = 0
    for count, fault in enumerate(chain(index_check.disagreements(), (f"{each.id}: {each.msg}" for each in unsafe)), 1):
        if count <= MOST_LISTED:
            print(fault)
    if count:
        print(f"Faults: {count:,}. --rebuild mends indexes; damaged text or history needs a backup.", file=sys.stderr)
    else:
        print("Pages, history and indexes agree.")
    return 1 if count else 0
