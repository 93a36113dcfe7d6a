"""Writes a package, or an ontology's packages merged, in the format that the file's ending names."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import Origin
from packages_app.reading.export import export
from reasoner import syntax
from reasoner.syntax.saving import save


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a package, or else an ontology")
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument("--merged", action="store_true", help="take the ontology of that name, not the package")


def run(arguments: Namespace) -> int:
    gate, chosen = Gate.system(), syntax.Format.for_writing(arguments.out)
    content = export(gate, find_origin(gate, arguments.name, arguments.merged))
    for loss in syntax.losses(content, chosen):
        print(loss, file=sys.stderr)
    save(arguments.out, syntax.write(content, chosen))
    return 0


def find_origin(gate: Gate, name: str, merged: bool = False) -> Origin:
    origins: list[Origin] = [*([] if merged else gate.packages()), *gate.ontologies()]
    for origin in origins:
        if origin.name == name:
            return origin
    known = ", ".join(sorted({origin.name for origin in origins})[:30]) or "none"
    raise NotFound(f"Nothing on this site is called '{name}'. It has: {known}.")
