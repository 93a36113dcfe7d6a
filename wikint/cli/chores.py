"""Does the site's periodic work, for a site under another WSGI server. `wikint serve` does it by itself.

Of several that run for one site, one works and the others stand by.
"""

from argparse import ArgumentParser, Namespace
from contextlib import suppress

from packages_app.jobs.lifecycle import recover
from wikint.chores import doing_chores, require_same_secret
from wikint.logs import log_activity
from wikint.signals import interrupt_on_signals, wait_while_alive


def configure(parser: ArgumentParser) -> None:
    """It takes no arguments."""


def run(arguments: Namespace) -> int:
    interrupt_on_signals()
    log_activity()
    require_same_secret()
    recover()
    with suppress(KeyboardInterrupt), doing_chores(None) as thread:
        wait_while_alive(thread)
        return 1
    return 0
