"""Runs jobs for a site. `wikint serve` starts workers of its own; this adds more."""

import os
import socket
import warnings
from argparse import SUPPRESS, ArgumentParser, Namespace

from celery.signals import worker_ready
from django.db import connections

from packages_app.jobs.periodic import standby_queues
from wikint.celery import QUEUES, app
from wikint.cli.options import whole_number
from wikint.health import keep_signalling
from wikint.logs import log_activity
from wikint.workers import stop_with_input

EVERY_QUEUE = (*QUEUES, *(queue.name for queue in standby_queues()))


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--queue", action="append", help=f"take jobs from this queue (default: {', '.join(EVERY_QUEUE)})"
    )
    parser.add_argument("--processes", type=whole_number(1, 256), default=2, help="jobs at a time (default: 2)")
    parser.add_argument("--stop-with-input", action="store_true", help=SUPPRESS)


def run(arguments: Namespace) -> int:
    if arguments.stop_with_input:
        stop_with_input()
    # In a container root is usual, and Celery's advice names an option that this command lacks.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    # A database connection must not cross a fork.
    connections.close_all()
    queues = arguments.queue or EVERY_QUEUE
    log_activity()
    worker_ready.connect(lambda **_: keep_signalling(queues), weak=False)
    app.conf.worker_concurrency = arguments.processes
    worker = app.Worker(
        hostname=f"{'+'.join(queues)}-{os.getpid()}@{socket.gethostname()}",
        queues=queues,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return worker.exitcode or 0
