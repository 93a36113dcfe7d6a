"""`make kept-site`: makes a small site with this release, and notes what it shows. Later ones must show the same.

It replaces the kept site of the version in pyproject.toml, so raise that first if it has been released.
"""

import gzip
import json
import shutil
import sys
import tempfile
import tomllib
from importlib.metadata import version
from pathlib import Path

from tests.release import kept_content
from tests.support.site import ROOT, Site

SITES = Path(__file__).with_name("sites")
SECRET_KEY = "only for this kept site"


def site_in(folder, **environment):
    """Nothing of it is cleared away for its age, and its programs can import these tests."""
    ages = dict.fromkeys(("WIKINT_EVENT_DAYS", "WIKINT_STANDING_DAYS"), "36500")
    return Site(folder / "home", WIKINT_SECRET_KEY=SECRET_KEY, WIKINT_HOSTS="testserver", **ages, **environment)


def inside(site, function, *arguments):
    """What a function of `kept_accounts` returns in a process of the site."""
    program = f"import json, sys; sys.path.insert(0, {str(ROOT)!r}); from tests.release import kept_accounts"
    return json.loads(site.shell(f"{program}; print(json.dumps(kept_accounts.{function}(*{arguments!r})))"))


def replies(site, token, calls):
    """As an admin, and as a visitor."""
    return [[site.rpc(method, caller, **params) for caller in (token, None)] for method, params in calls]


def keep(folder, kept):
    site = site_in(folder)
    token, colleague = kept_content.fill(site, folder)
    logins = inside(site, "fill", str(folder / "protected")) | {"token": token}
    with site.serving():
        kept_content.settle(site, token)
        found = replies(site, token, kept_content.READS)
    assert not (refused := [as_admin for as_admin, _ in found if "error" in as_admin]), refused
    shutil.copyfile(site.run("backup").stdout.strip(), kept / "backup.zip")
    site.shell("from django.db import connection; connection.cursor().execute('VACUUM'); connection.close()")
    (kept / "wikint.sqlite3.gz").write_bytes(gzip.compress((site.home / "wikint.sqlite3").read_bytes(), mtime=0))
    lines = (
        json.dumps([*call, each], ensure_ascii=False) for call, each in zip(kept_content.READS, found, strict=True)
    )
    (kept / "replies.jsonl").write_text("\n".join(lines) + "\n", encoding="utf-8")
    (kept / "logins.json").write_text(json.dumps(logins, indent=1) + "\n")
    colleague.git("-C", colleague.hub, "bundle", "create", kept / "zoo.bundle", "--all")


def main():
    number = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    if version("wikint") != number:
        sys.exit(f"The backup would say that it is from {version('wikint')}, which is installed. Run: make kept-site")
    with tempfile.TemporaryDirectory(prefix="kept-") as folder:
        (made := Path(folder, "kept")).mkdir()
        keep(Path(folder), made)
        shutil.rmtree(SITES / number, ignore_errors=True)
        shutil.copytree(made, SITES / number)


if __name__ == "__main__":
    main()
