"""What an identifier such as `FMA:83617` stands for."""

import re
from collections.abc import Callable, Iterable, Mapping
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


def namespace_for(prefix: str, sets: Callable[[], Iterable[Package]]) -> str | None:
    """By the registries, and else by the mapping sets. Anybody can upload a set, so none redirects a known prefix."""
    return _registry().get(prefix.lower()) or next((s.prefixes[prefix] for s in sets() if prefix in s.prefixes), None)


def address_of_xref(text: str, prefixes: Mapping[str, str], sets: Callable[[], Iterable[Package]]) -> str | None:
    """`prefixes` are those of the package, and come first. The caller checks that it is a web address."""
    if not (parts := _CURIE.fullmatch(text.strip())):
        return None
    prefix, local = parts.groups()
    # OBO files often have `Wikipedia:https://…`.
    if local.startswith(("http://", "https://")):
        return local
    namespace = prefixes.get(prefix) or namespace_for(prefix, sets)
    return namespace and namespace + quote(local, safe="/:()", errors="replace")
