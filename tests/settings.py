"""The site's settings, with a home that lasts as long as the test run."""

import atexit
import os
import shutil
import tempfile

os.environ["WIKINT_HOME"] = tempfile.mkdtemp(prefix="wikint-tests-")
atexit.register(shutil.rmtree, os.environ["WIKINT_HOME"], ignore_errors=True)
# Tests never touch the services of a site that the developer's shell points at.
for name in ("DATABASE_URL", "REDIS_URL", "WIKINT_URL", "WIKINT_SMTP_URL", "WIKINT_STORAGE_URL"):
    os.environ.pop(name, None)
# A slow machine mustn't turn a held save into an unchecked one.
os.environ["WIKINT_CHECK_SECONDS"] = "120"
# Few tests look at inferences, and those classify when they are ready to. The sites that tests start inherit this.
os.environ["WIKINT_AUTO_CLASSIFY"] = "0"
if url := os.environ.get("WIKINT_TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = url

from wikint.settings import *  # noqa: E402, F403
from wikint.settings import SQLITE, WIKINT_HOME  # noqa: E402

os.environ.pop("DATABASE_URL", None)
# A file, because a database in memory has no write-ahead log and locks differently.
SQLITE["TEST"] = {"NAME": WIKINT_HOME / "test.sqlite3"}
SQLITE["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Otherwise each new client would list all static files.
WHITENOISE_AUTOREFRESH = True
