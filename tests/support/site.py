"""A site driven from outside, through the `wikint` command and HTTP, as its users do."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import urllib.request
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from tests.support.peers.programs import wait_until

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "examples" / "pond.omn"
POND = "https://example.org/pond#"
PASSWORD = "a long enough password"

_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Site:
    def __init__(self, home, command=(sys.executable, "-m", "wikint"), **environment):
        self.home = Path(home)
        self.command = command
        self.environment = os.environ | {"WIKINT_HOME": str(home), "WIKINT_WEB_PROCESSES": "1"} | environment
        self.url = self.process = None
        self.log = self.home.parent / f"{self.home.name}.log"

    def with_tables(self):
        """Spares a test that isn't about setting up the seconds that the migrations take."""
        if "DATABASE_URL" not in self.environment:
            self.home.mkdir(mode=0o700, parents=True)
            for file in Path(_empty_site().name, "home").glob("wikint.sqlite3*"):
                shutil.copy(file, self.home)
        return self

    def run(self, *words, status=0, input=""):
        done = subprocess.run(
            [*self.command, *map(str, words)],
            env=self.environment,
            cwd=self.home.parent,
            input=input,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done

    def shell(self, program):
        """What a Python program prints that is run in Django's shell for this site."""
        environment = self.environment | {"DJANGO_SETTINGS_MODULE": "wikint.settings"}
        django = Site(self.home, command=(sys.executable, "-m", "django"), **environment)
        return django.run("shell", "-v", "0", "-c", program).stdout

    def add_user(self, name, admin=False):
        self.run("user", "add", name, "--password-stdin", *["--admin"] * admin, input=PASSWORD)

    def token(self, name):
        return self.run("token", name).stdout.strip()

    @contextmanager
    def serving(self, *flags):
        with self.log.open("w") as log:
            command = [*self.command, "serve", "--port", "0", *flags]
            self.process = subprocess.Popen(command, env=self.environment, cwd=self.home.parent, stdout=log, stderr=log)
        try:
            self.url = wait_until(self.address, "the site to start", seconds=120)
            yield self
        finally:
            self.process.send_signal(signal.SIGINT)
            try:
                self.process.wait(30)
            finally:
                self.process.kill()
        assert "Traceback" not in self.log.read_text(), self.log.read_text()

    def address(self):
        assert self.process.poll() is None, self.log.read_text()
        found = re.search(r"Wikint is at (\S+)/\n", self.log.read_text())
        return found and found[1]

    def get(self, path):
        with _direct.open(self.url + path, timeout=120) as response:
            return response.read().decode()

    def rpc(self, method, token=None, **params):
        """The whole reply, with its `result` or its `error`."""
        body = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).encode()
        headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
        with _direct.open(urllib.request.Request(f"{self.url}/rpc", body, headers), timeout=120) as response:
            return json.load(response)


@cache
def _empty_site():
    folder = tempfile.TemporaryDirectory(prefix="wikint-empty-")
    Site(Path(folder.name, "home")).run("user", "list")
    return folder
