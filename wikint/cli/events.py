"""Says which package exchanges events with a paired site, and registers webhooks."""

from argparse import ArgumentParser, Namespace

from events_app.actions import site_setup
from packages_app.access.gate import Gate
from packages_app.reading.federation.sites import site_called


def configure(parser: ArgumentParser) -> None:
    verbs = parser.add_subparsers(title="verbs", metavar="VERB", required=True)
    for name, act, arguments in (
        ("link", link, "site package"),
        ("unlink", unlink, "site"),
        ("add-webhook", add_webhook, "name url package"),
        ("remove-webhook", remove_webhook, "name"),
    ):
        verb = verbs.add_parser(name, help=act.__doc__, description=act.__doc__)
        verb.set_defaults(act=act)
        for argument in arguments.split():
            verb.add_argument(argument, metavar=argument.upper())


def run(arguments: Namespace) -> int:
    arguments.act(Gate.system(), arguments)
    return 0


def link(gate: Gate, arguments: Namespace) -> None:
    """Let a package take a paired site's events and questions, and send it its own."""
    site_setup.set_partner_package(gate, site_called(gate, arguments.site), gate.package(arguments.package))


def unlink(gate: Gate, arguments: Namespace) -> None:
    """Exchange no more events with a site."""
    site_setup.set_partner_package(gate, site_called(gate, arguments.site), None)


def add_webhook(gate: Gate, arguments: Namespace) -> None:
    """Register an address that a package's rules may call, and print the secret that signs the calls."""
    print(site_setup.register_webhook(gate, arguments.name, arguments.url, gate.package(arguments.package)))


def remove_webhook(gate: Gate, arguments: Namespace) -> None:
    """Remove a webhook."""
    site_setup.remove_webhook(gate, arguments.name)
