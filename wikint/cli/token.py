"""Prints a new API token for an account. The site keeps only its hash, so it can't be shown again."""

from argparse import ArgumentParser, Namespace

from packages_app.access.gate import Gate
from packages_app.actions.accounts.tokens import create_token
from wikint.cli.user import find_user


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", help="the account")
    parser.add_argument("--label", default="", help="what the token is for, to tell it from others")
    parser.add_argument("--read-only", action="store_true", help="the token can't change anything")
    parser.add_argument("--package", action="append", help="limit the token to this package and those nested in it")


def run(arguments: Namespace) -> int:
    gate = Gate.system()
    packages = arguments.package and [gate.package(name) for name in arguments.package]
    print(create_token(gate, find_user(arguments.name), arguments.label, arguments.read_only, packages))
    return 0
