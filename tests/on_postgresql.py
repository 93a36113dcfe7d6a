"""Runs tests on a PostgreSQL server of its own: `python -m tests.on_postgresql [pytest's arguments]`."""

import os
import subprocess
import sys

import pytest

from tests.support.peers.programs import postgresql_server


def main(arguments):
    try:
        with postgresql_server() as server:
            environment = os.environ | {"WIKINT_TEST_DATABASE_URL": server.url}
            return subprocess.run([sys.executable, "-m", "pytest", *arguments], env=environment, check=False).returncode
    except pytest.skip.Exception as skipped:
        print(f"Skipped: {skipped}")
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
