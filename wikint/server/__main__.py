"""One web process. `wikint serve` starts it with a socket, its lane and the site's port."""

import os
import socket
import sys

VISITORS_NICENESS = 15


def main(descriptor: str, lane: str, port: str) -> None:
    if lane == "visitors":
        # Before all else, since threads and children inherit it, and loading the code takes a while.
        os.nice(VISITORS_NICENESS)
    from wikint.logs import log_activity
    from wikint.site import load_django

    load_django()
    log_activity()
    from packages_app.jobs.priority import visitors_spare_a_core
    from reasoner.limits import sparing_a_core
    from wikint.server.backend import Backend, prepare_for_threads

    prepare_for_threads()
    with sparing_a_core(lane == "visitors" and visitors_spare_a_core()):
        Backend(socket.socket(fileno=int(descriptor)), lane, int(port)).run()


if __name__ == "__main__":
    main(*sys.argv[1:])
