"""Runs the site, with a worker for questions and one for long jobs. Ctrl-C stops them all."""

import ctypes
import os
import platform
import socket
from argparse import ArgumentParser, Namespace
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from packages_app.jobs.lifecycle import recover
from reasoner.errors import InputError
from wikint.chores import doing_chores
from wikint.cli.options import whole_number
from wikint.first_run import how_to_log_in, load_example
from wikint.locks import claim_home
from wikint.logs import log_activity
from wikint.signals import interrupt_on_signals
from wikint.workers import Workers

# A request may wait for the reasoner, so there are many more threads than cores.
THREADS = 32
PROCESSES_BY_QUEUE = {"quick": 4, "long": 4}
M_ARENA_MAX = -8
EVERY_ADDRESS = ("0.0.0.0", "::")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=whole_number(0, 65535), default=8000, help="default: 8000; 0 picks a free one")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
    parser.add_argument("--example", action="store_true", help="give an empty site the example ontology")
    parser.add_argument("--no-workers", action="store_true", help="leave the jobs to `wikint worker`")


def run(arguments: Namespace) -> int:
    interrupt_on_signals()
    log_activity()
    spare_memory()
    with claim_home(), listen(arguments.host, arguments.port) as listener:
        host = socket.gethostname() if arguments.host in EVERY_ADDRESS else arguments.host
        host = f"[{host}]" if ":" in host else host
        settings.ALLOWED_HOSTS.append(host)
        workers = Workers({} if arguments.no_workers else PROCESSES_BY_QUEUE)
        with workers, doing_chores(None if arguments.no_workers else workers):
            recover()
            login = how_to_log_in()
            if arguments.example:
                load_example()
            server = create_server(
                get_wsgi_application(),
                sockets=[listener],
                threads=THREADS,
                ident="Wikint",
                url_scheme="https" if settings.WIKINT_URL.startswith("https:") else "http",
                **behind_proxy(),
            )
            address = settings.WIKINT_URL or f"http://{host}:{listener.getsockname()[1]}"
            print(
                f"Wikint is at {address}/\n{login}\nIts data is in {settings.WIKINT_HOME}. Ctrl-C stops it.", flush=True
            )
            server.run()
    return 0


def spare_memory() -> None:
    """Each of the many threads would keep a large cache of SQLite's pages, and with glibc a heap of its own."""
    options = settings.DATABASES["default"].get("OPTIONS", {})
    if "init_command" in options:
        options["init_command"] += "; PRAGMA cache_size=-1000"
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 2)


def behind_proxy() -> dict[str, Any]:
    """Only the proxy that WIKINT_PROXY names is believed about where a request comes from."""
    proxy = os.environ.get("WIKINT_PROXY")
    return {"trusted_proxy": proxy, "trusted_proxy_headers": {"x-forwarded-for"}} if proxy else {}


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = (error.strerror or str(error)).split(" (while")[0]
        raise InputError(
            f"Can't listen on {host}, port {port}: {cause}. Choose another with --port or --host."
        ) from error
