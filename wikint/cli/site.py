"""Pairs this site with others, and adds, shares and seals packages."""

import sys
from argparse import ArgumentParser, Namespace

from django.conf import settings

from packages_app.access.gate import Gate
from packages_app.actions.federation import module_fetch, remote_packages, site_pair
from packages_app.models import Package
from packages_app.reading.federation.sites import sharing_of, site_called, sites_of, stand_in_of
from reasoner.errors import InputError


def configure(parser: ArgumentParser) -> None:
    verbs = parser.add_subparsers(title="verbs", metavar="VERB", required=True)
    parsers = {}
    for name, act, arguments in (
        ("invite", invite, "site"),
        ("pair", pair, "site url"),
        ("unpair", unpair, "site"),
        ("list", list_sites, ""),
        ("add", add, "site package"),
        ("share", share, "package site"),
        ("seal", seal, "package"),
    ):
        parsers[name] = verbs.add_parser(name, help=act.__doc__, description=act.__doc__)
        parsers[name].set_defaults(act=act)
        for argument in arguments.split():
            parsers[name].add_argument(argument, metavar=argument.upper())
    parsers["pair"].add_argument("--own-url", metavar="URL", help="this site's address (default: WIKINT_URL)")
    parsers["add"].add_argument("--name", help="its name here (default: the same)")
    parsers["add"].add_argument("--public", action="store_true", help="readable without logging in")
    for name in ("share", "seal"):
        parsers[name].add_argument("--undo", action="store_true")


def run(arguments: Namespace) -> int:
    arguments.act(Gate.system(), arguments)
    return 0


def invite(gate: Gate, arguments: Namespace) -> None:
    """Print a token with which another site can pair, once."""
    print(site_pair.invite_site(gate, arguments.site))


def pair(gate: Gate, arguments: Namespace) -> None:
    """Pair with the site at URL. Its token is read from standard input."""
    own_url = arguments.own_url or settings.WIKINT_URL
    if not own_url:
        raise InputError("The other site needs this one's address. Set WIKINT_URL, or give --own-url.")
    site_pair.pair_site(gate, arguments.site, arguments.url, sys.stdin.readline(), own_url)


def unpair(gate: Gate, arguments: Namespace) -> None:
    """End a pairing."""
    site_pair.unpair_site(gate, site_called(gate, arguments.site))


def list_sites(gate: Gate, arguments: Namespace) -> None:
    """Print each site's name, state and address."""
    for site in sites_of(gate):
        print(site.name, "paired" if site.secret else "invited" if site.digest else "ended", site.url, sep="\t")


def add(gate: Gate, arguments: Namespace) -> None:
    """Add a package of a paired site, so that packages here can import it."""
    readers = Package.Readers.ANYONE if arguments.public else Package.Readers.LOGGED_IN
    site = site_called(gate, arguments.site)
    package = remote_packages.add_stand_in(gate, site, arguments.package, arguments.name or arguments.package, readers)
    module_fetch.bring_up_to_date([package.pk])
    if (stand_in := stand_in_of(gate, package)) and stand_in.trouble:
        print(f"{package.name} {stand_in.trouble}.", file=sys.stderr)


def share(gate: Gate, arguments: Namespace) -> None:
    """Let a paired site import a package that isn't open to anyone."""
    package, site = gate.package(arguments.package), site_called(gate, arguments.site)
    sites = set(sharing_of(gate, package).shared_with)
    site_pair.share_package(gate, package, sites - {site} if arguments.undo else sites | {site})


def seal(gate: Gate, arguments: Namespace) -> None:
    """Keep a package's axioms from its importers."""
    site_pair.set_sealed(gate, gate.package(arguments.package), not arguments.undo)
