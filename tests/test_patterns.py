"""Regular expressions that work on every Python that the project supports."""

import re

from tests.support.site import ROOT


def test_no_group_is_repeated_possessively():
    """Before 3.11.5 such a group may keep what a failed round consumed, and Debian 12 has 3.11.2.

    An atomic group, as in `(?>(?:ab)*)`, means the same and works.
    """
    sources = [path for package in ("reasoner", "packages_app", "wikint") for path in (ROOT / package).rglob("*.py")]
    found = [path for path in sources if re.search(r"(?<![\\(])\)(?:[*+?]|\{[\d,]+\})\+", path.read_text("utf-8"))]
    assert sources and not found
