"""Runs all house rules of a package or an ontology, and prints what breaks them. An error gives exit status 1."""

from argparse import ArgumentParser, Namespace

from packages_app.access.gate import Gate
from packages_app.actions.packages.house_rules import run_rules
from reasoner.limits import Limits
from wikint.cli.export import find_origin


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a package or an ontology")
    parser.add_argument("--strict", action="store_true", help="a warning gives exit status 1 too")


def run(arguments: Namespace) -> int:
    gate = Gate.system()
    roots = gate.scope(find_origin(gate, arguments.name, whole=True)).roots
    breaches = run_rules(gate, [gate.graph.packages[pk] for pk in roots], Limits)
    for breach in breaches:
        print(
            "error" if breach.is_error else "warning", breach.package.name, " ".join(breach.message.split()), sep="\t"
        )
    return int(any(breach.is_error or arguments.strict for breach in breaches))
