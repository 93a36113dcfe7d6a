"""Running git and ssh-keygen with nothing from the user's or the system's configuration."""

import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from packages_app.errors import Invalid

# For `http.curloptResolve` and `merge-tree --write-tree`.
OLDEST_GIT = (2, 38)
MAX_SECONDS = 600


class ProgramFailed(Exception):
    """`output` is what it had printed."""

    def __init__(self, message: str, status: int, output: bytes = b"") -> None:
        super().__init__(message)
        self.status, self.output = status, output


def run(
    words: Sequence[str],
    environment: Mapping[str, str] | None = None,
    given: bytes = b"",
    keep_open: Sequence[int] = (),
) -> bytes:
    """Gives its output. Of this process's environment it gets only the path."""
    try:
        process = subprocess.Popen(
            words,
            env={"PATH": os.environ.get("PATH", os.defpath), "LC_ALL": "C", **(environment or {})},
            cwd="/",
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            pass_fds=keep_open,
            start_new_session=True,
        )
    except FileNotFoundError:
        raise Invalid(f"The program {words[0]} is not installed where the site runs. Ask an admin.") from None
    with process:
        try:
            output, errors = process.communicate(given, MAX_SECONDS)
        except BaseException as error:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            if isinstance(error, subprocess.TimeoutExpired):
                raise ProgramFailed(f"It took more than {MAX_SECONDS} seconds.", -1) from None
            raise
    if process.returncode:
        raise ProgramFailed(errors.decode(errors="replace"), process.returncode, output)
    return output


@cache
def require_git() -> None:
    version = tuple(map(int, re.findall(rb"\d+", run(["git", "version"]))[:2]))
    if version < OLDEST_GIT:
        raise Invalid("The site needs git {}.{} or later. Ask an admin.".format(*OLDEST_GIT))


def as_environment(configuration: Mapping[str, str]) -> dict[str, str]:
    """Unlike `git -c`, this shows in no list of processes."""
    environment = {"GIT_CONFIG_COUNT": str(len(configuration))}
    for number, (key, value) in enumerate(configuration.items()):
        environment |= {f"GIT_CONFIG_KEY_{number}": key, f"GIT_CONFIG_VALUE_{number}": value}
    return environment


def new_key_pair() -> tuple[str, str]:
    """The private key and the public one."""
    with tempfile.TemporaryDirectory() as folder:
        key = Path(folder, "key")
        run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "wikint", "-f", str(key)])
        return key.read_text(), key.with_suffix(".pub").read_text().strip()
