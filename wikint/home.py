"""The folder that holds a site's data, and the folders that ship with the code."""

import os
import secrets
import tempfile
from pathlib import Path

from reasoner.errors import InputError


def open_home() -> Path:
    """The folder named by WIKINT_HOME, made if it is missing."""
    home = Path(os.environ.get("WIKINT_HOME") or ".wikint").expanduser().resolve()
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"WIKINT_HOME can't be made a folder: {error.strerror}.", source=str(home)) from error
    if not os.access(home, os.W_OK):
        raise InputError("WIKINT_HOME is not writable. Name another folder.", source=str(home))
    return home


def secret_key(home: Path) -> str:
    path = home / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            # A link fails if the name is taken, so of two first commands both end up with the same key.
            try:
                os.link(draft.name, path)
            except FileExistsError:
                pass
            except OSError:  # Some mounted folders have no hard links.
                path.touch(mode=0o600)
                path.write_text(Path(draft.name).read_text())
    return path.read_text().strip()


def shipped(name: str) -> Path:
    """A folder of data files: inside this package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name
