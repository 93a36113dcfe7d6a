"""Making the snapshots of large packages before a query needs them, so that the first after a restart finds them."""

import logging
import threading
from contextlib import closing

from django.conf import settings
from django.db import connection

from packages_app.access.gate import Gate
from packages_app.jobs.periodic import Periodic
from packages_app.sparql import mirrors, snapshots
from packages_app.sparql.datasets import Part
from packages_app.storage.pages.store import newest_change

log = logging.getLogger(__name__)

# Catching up with this share of the pages adds little to a first query.
MOST_BEHIND = 0.0025
FEW_PAGES = 20

# The change as of which each was last found or made. One that failed thus waits for more edits.
_made: dict[Part, int] = {}
_last_seen = 0
_at_work = threading.Lock()


def _wanted() -> dict[Part, int]:
    """The largest packages, whole and as visitors see them, with their numbers of pages. Half the room is left free."""
    found = {}
    large = [each for each in Gate.system().packages() if each.page_count >= mirrors.LEAST_PAGES_FOR_SNAPSHOT]
    for package in sorted(large, key=lambda each: -each.page_count):
        for gate in (Gate.system(), Gate.of(None)):
            if gate.may_read(package) and not package.archived:
                found[Part(package.pk, None, gate.hidden(package.pk))] = package.page_count
    return dict(list(found.items())[: snapshots.MOST_FILES // 2])


def make_due_snapshots(last_seen: int) -> None:
    """Those that are only behind wait for a pause in the editing: until `last_seen` is still the newest change."""
    wanted = _wanted()
    for part in _made.keys() - wanted.keys():
        del _made[part]
    for part, pages in wanted.items():
        at = newest_change()
        if part not in _made and (kept := mirrors.usable_snapshot(part, at)):
            _made[part] = kept.at
        most = max(FEW_PAGES, pages * MOST_BEHIND)
        if part not in _made or (at == last_seen and mirrors.pages_written(part, _made[part], at) > most):
            _made[part] = at
            with closing(mirrors.Mirror(mirrors.Wanted(frozenset(), at, None))) as mirror:
                mirror.give_way()
                mirror.make_snapshot(part, at)


def _work() -> None:
    global _last_seen
    try:
        before, _last_seen = _last_seen, newest_change()
        make_due_snapshots(before)
    except Exception as error:
        log.warning("The triples of a package could not be made ahead of a query: %r", error)
    finally:
        connection.close()
        _at_work.release()


def keep_snapshots() -> None:
    """In a thread, and not by a worker, since that may have another home."""
    if settings.WIKINT_AUTO_CLASSIFY and _at_work.acquire(blocking=False):
        threading.Thread(target=_work, daemon=True).start()


KEEP_SNAPSHOTS = Periodic(10, keep_snapshots, is_per_machine=True)
