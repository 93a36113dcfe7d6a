"""PostgreSQL and Redis on loopback, and a site on top of them. `make cluster` runs this, and so do the tests."""

import glob
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from reasoner.errors import InputError
from wikint.home import open_home
from wikint.signals import interrupt_on_signals

SECONDS_TO_START = 60


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def find_initdb() -> str | None:
    """Debian keeps PostgreSQL's server programs off the PATH."""
    return shutil.which("initdb") or max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=None)


class Server:
    """Has a password, since other users of the machine can reach loopback too."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.port = folder, free_port()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._password_file = folder / "password"
        if not self._password_file.exists():
            self._password_file.write_text(secrets.token_hex(16))
        self.password = self._password_file.read_text()
        self._process: subprocess.Popen[bytes] | None = None

    @contextmanager
    def running(self) -> Iterator[None]:
        self.start()
        try:
            yield
        finally:
            self.stop()

    def start(self) -> None:
        log = self.folder / "log"
        with log.open("ab") as output:
            self._process = self._launch(output.fileno())
        deadline = time.monotonic() + SECONDS_TO_START
        while not self._is_ready():
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise InputError(f"{type(self).__name__} did not start:\n{log.read_text()[-1000:]}")
            time.sleep(0.05)

    def stop(self, how: signal.Signals = signal.SIGINT) -> None:
        if self._process:
            self._process.send_signal(how)
            self._process.wait()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """It takes connections, and doesn't answer."""
        assert self._process
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def _launch(self, log: int) -> subprocess.Popen[bytes]:
        raise NotImplementedError

    def _is_ready(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Redis(Server):
    """Keeps nothing on disk: a job whose message is lost is sent again."""

    @property
    def url(self) -> str:
        return f"redis://:{self.password}@127.0.0.1:{self.port}/0"

    def _launch(self, log: int) -> subprocess.Popen[bytes]:
        program = _needed(shutil.which("redis-server"), "redis-server")
        settings = self.folder / "redis.conf"
        settings.write_text(f'bind 127.0.0.1\nport {self.port}\nsave ""\nrequirepass {self.password}\n')
        return subprocess.Popen([program, settings.name], cwd=self.folder, stdout=log, start_new_session=True)


class PostgreSQL(Server):
    """Without `durable` it doesn't wait for the disk."""

    def __init__(self, folder: Path, *, durable: bool = True) -> None:
        super().__init__(folder)
        self._flags = [] if durable else ["-F"]
        self._programs = Path(_needed(find_initdb(), "PostgreSQL's initdb")).resolve().parent
        self._owner = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
        if self._owner:
            for path in (folder, self._password_file):
                shutil.chown(path, self._owner)
        if not (folder / "data").exists():
            options = ["--auth=scram-sha-256", "--pwfile=password", "--username=wikint", "--encoding=UTF8"]
            command = [str(self._programs / "initdb"), "-D", "data", "--locale=C", *options]
            command += [] if durable else ["--no-sync"]
            done = subprocess.run(command, user=self._owner, cwd=folder, capture_output=True, text=True, check=False)
            if done.returncode:
                raise InputError(f"PostgreSQL could not be set up in {folder}:\n{done.stderr}")

    @property
    def url(self) -> str:
        return f"postgresql://wikint:{self.password}@127.0.0.1:{self.port}/postgres"

    def _launch(self, log: int) -> subprocess.Popen[bytes]:
        command = [str(self._programs / "postgres"), "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        return subprocess.Popen(
            [*command, *self._flags], user=self._owner, cwd=self.folder, stderr=log, start_new_session=True
        )

    def _is_ready(self) -> bool:
        command = [str(self._programs / "pg_isready"), "--quiet", "-h", "127.0.0.1", "-p", str(self.port)]
        return subprocess.run(command, check=False).returncode == 0


def _needed(path: str | None, name: str) -> str:
    if path is None:
        raise InputError(f"{name} is not installed. On Debian: apt install postgresql redis-server")
    return path


def _database_folder(home: Path) -> Path:
    """For root, PostgreSQL runs as its own user, who can't enter the home. Then the home has a link to its folder."""
    folder = home / "postgresql"
    if os.geteuid() == 0 and not folder.is_symlink():
        folder.symlink_to(tempfile.mkdtemp(prefix="wikint-postgresql-", dir="/var/tmp"))
    return folder.resolve()


def main(flags: list[str]) -> int:
    """`flags` are those of `wikint serve`."""
    interrupt_on_signals()
    home = open_home()
    with ExitStack() as stack:
        broker = Redis(home / "redis")
        database = PostgreSQL(_database_folder(home))
        for server in (broker, database):
            stack.enter_context(server.running())
        settings = {"WIKINT_HOME": str(home), "DATABASE_URL": database.url, "REDIS_URL": broker.url}
        file = home / "cluster.env"
        file.touch(mode=0o600)
        file.write_text("".join(f"export {name}='{value}'\n" for name, value in settings.items()))
        print(f"For one more worker: . {file} && wikint worker", flush=True)
        command = [sys.executable, "-m", "wikint", "serve", *flags]
        with subprocess.Popen(command, env=os.environ | settings, start_new_session=True) as site:
            with suppress(KeyboardInterrupt):
                site.wait()
            site.send_signal(signal.SIGINT)
        return site.returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
