"""Makes a package of each file and of each ontology that they import. Either all of it comes in, or nothing."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from packages_app.access.gate import Gate
from packages_app.actions.importing import import_files
from packages_app.models import Package


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--ontology", required=True, metavar="NAME", help="the name of the first file's package")
    parser.add_argument("--public", action="store_true", help="readable without logging in")


def run(arguments: Namespace) -> int:
    readers = Package.Readers.ANYONE if arguments.public else Package.Readers.LOGGED_IN
    imported = import_files(Gate.system(), arguments.files, arguments.ontology, readers)
    for note in imported.notes:
        print(note, file=sys.stderr)
    for package in imported.packages:
        print(package.name)
    return 0
