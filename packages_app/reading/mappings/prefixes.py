"""What an identifier such as `FMA:83617` stands for."""

import re
from collections.abc import Iterable
from functools import cache
from urllib.parse import quote

from packages_app.content.orcids import ORCID
from packages_app.models import Package

_CURIE = re.compile(r"([A-Za-z][\w.-]*):(?!//)(\S.*)")


@cache
def _registry() -> dict[str, str]:
    """The OBO Foundry's, GO's and the Bioregistry's prefixes in lower case. Loading them takes half a second."""
    from prefixmaps import StatusType, load_context

    rows = sorted(load_context("merged").prefix_expansions, key=lambda row: row.status is StatusType.canonical)
    # prefix.cc is open to anybody's entries.
    trusted = (row for row in rows if row.expansion_source != "prefixcc" and row.status is not StatusType.prefix_alias)
    return {row.prefix.lower(): row.namespace for row in trusted} | {"orcid": ORCID}


def namespace_for(prefix: str, first: Iterable[Package], last: Iterable[Package] = ()) -> str | None:
    """By the prefixes of the `first` packages, else by the registries, else by those of the `last`."""

    def declared(packages: Iterable[Package]) -> str | None:
        return next((package.prefixes[prefix] for package in packages if prefix in package.prefixes), None)

    return declared(first) or _registry().get(prefix.lower()) or declared(last)


def address_of_xref(text: str, first: Iterable[Package], last: Iterable[Package] = ()) -> str | None:
    """The caller checks that it is a web address."""
    if not (parts := _CURIE.fullmatch(text.strip())) or not (namespace := namespace_for(parts[1], first, last)):
        return None
    return namespace + quote(parts[2], safe="/:()", errors="replace")
