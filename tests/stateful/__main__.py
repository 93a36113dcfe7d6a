"""The long run: `python -m tests.stateful FIRST LAST` runs those seeds, and prints the steps of each that fails."""

import argparse
import gc
import os
import sys
import time
import traceback
from collections import Counter

import django
from django.conf import settings
from django.db import connection
from django.test.utils import setup_test_environment


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.stateful", description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int, nargs="?")
    parser.add_argument("--actions", action="store_true", help="also print how often each action was done and refused")
    given = parser.parse_args()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    settings.SQLITE["TEST"]["NAME"] = ":memory:"
    django.setup()
    setup_test_environment(debug=False)
    connection.creation.create_test_db(verbosity=0, serialize=False)
    from django.db import transaction

    from tests.stateful.run import Broken, running
    from tests.stateful.site import Site

    counts, failed, seeds = Counter(), [], 0
    # Within a transaction no job is sent to a broker.
    with transaction.atomic():
        site, started = Site(), time.process_time()
        gc.freeze()
        gc.set_threshold(20_000, 20, 20)
        try:
            for seed in range(given.first, (given.last or given.first) + 1):
                with running(site, seed) as run:
                    try:
                        run.go()
                    except Broken as broken:
                        failed.append(seed)
                        if broken.invariant == "crash":
                            traceback.print_exception(broken.__cause__, file=sys.stdout)
                        print(broken, end="\n\n", flush=True)
                counts, seeds = counts + run.counts, seeds + 1
        except KeyboardInterrupt:
            print("Interrupted.")
        transaction.set_rollback(True)
    for name in sorted({name for name, _ in counts}) if given.actions else ():
        print(f"{name:20}{counts[name, 'done']:7} done{counts[name, 'refused']:7} refused")
    each = (time.process_time() - started) / max(counts.total(), 1) * 1000
    print(f"{seeds} seeds from {given.first}, {counts.total():,} steps, {each:.0f} ms of CPU a step. Failed: {failed}")
    return bool(failed)


sys.exit(main())
