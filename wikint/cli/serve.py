"""Runs the site, with a worker for questions and one for long jobs. Ctrl-C stops them all."""

import os
import socket
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from django.conf import settings

from packages_app.jobs.lifecycle import recover
from reasoner.errors import InputError
from wikint.chores import doing_chores, require_same_secret
from wikint.cli.options import whole_number
from wikint.first_run import how_to_log_in, load_example
from wikint.locks import claim_home, setting_up
from wikint.logs import log_activity
from wikint.server import metrics
from wikint.server.backend import prepare_for_threads
from wikint.server.front import serving
from wikint.signals import interrupt_on_signals, wait_while_alive
from wikint.workers import Workers

PROCESSES_BY_QUEUE = {"quick": 4, "long": 4}
BACKLOG = 4096
EVERY_ADDRESS = ("0.0.0.0", "::")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=whole_number(0, 65535), default=8000, help="default: 8000; 0 picks a free one")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
    parser.add_argument(
        "--processes",
        type=whole_number(1, 256),
        default=settings.WIKINT_WEB_PROCESSES,
        help="the most web processes for members, and as many for visitors; 1 serves all in one "
        "(default: WIKINT_WEB_PROCESSES, or the number of cores)",
    )
    parser.add_argument("--example", action="store_true", help="give an empty site the example ontology")
    parser.add_argument("--no-workers", action="store_true", help="leave the jobs to `wikint worker`")


def run(arguments: Namespace) -> int:
    interrupt_on_signals()
    log_activity()
    prepare_for_threads()
    with claim_home(), listen(arguments.host, arguments.port) as listener:
        require_same_secret()
        metrics.start_afresh()
        host = socket.gethostname() if arguments.host in EVERY_ADDRESS else arguments.host
        host = f"[{host}]" if ":" in host else host
        settings.ALLOWED_HOSTS.append(host)
        os.environ["WIKINT_HOSTS"] = ",".join(settings.ALLOWED_HOSTS)
        workers = Workers({} if arguments.no_workers else PROCESSES_BY_QUEUE)
        with workers, doing_chores(None if arguments.no_workers else workers):
            recover()
            with setting_up():
                login = how_to_log_in()
                if arguments.example:
                    load_example()
            with suppress(KeyboardInterrupt), serving(listener, arguments.processes) as server:
                address = settings.WIKINT_URL or f"http://{host}:{listener.getsockname()[1]}"
                print(f"Wikint is at {address}/\n{login}")
                print(f"Its data is in {settings.WIKINT_HOME}. Ctrl-C stops it.", flush=True)
                wait_while_alive(server)
                return 1
    return 0


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=BACKLOG)
    except OSError as error:
        cause = (error.strerror or str(error)).split(" (while")[0]
        raise InputError(
            f"Can't listen on {host}, port {port}: {cause}. Choose another with --port or --host."
        ) from error
