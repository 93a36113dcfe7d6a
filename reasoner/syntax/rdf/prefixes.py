"""The prefixes that a writer declares."""

import re
from collections.abc import Callable, Mapping

from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, SKOS, STANDARD_PREFIXES, SWRL, WIKINT
from reasoner.syntax.rdf.graph import escaped_iri, has_scheme
from reasoner.syntax.rdf.write_expressions import fingerprint

_PREFIX = re.compile(r"(?:[A-Za-z](?:[A-Za-z0-9_.-]*[A-Za-z0-9_-])?)?")
_CUSTOMARY = {
    **{namespace: prefix for prefix, namespace in STANDARD_PREFIXES.items()},
    "http://www.w3.org/XML/1998/namespace": "xml",
    SWRL: "swrl",
    SKOS: "skos",
    OBO: "obo",
    OBO_IN_OWL: "oboInOwl",
    WIKINT: "wikint",
    "http://purl.org/dc/elements/1.1/": "dc",
    "http://purl.org/dc/terms/": "dcterms",
}


def made_up_prefix(namespace: str) -> str:
    """What a writer calls a namespace that it needs and has no prefix for."""
    return _CUSTOMARY.get(namespace) or f"ns{fingerprint(namespace)[:4]}"


def usable_prefixes(prefixes: Mapping[str, str]) -> dict[str, str]:
    """The given prefixes that every RDF syntax allows, with the standard ones, in order."""
    usable = {
        prefix: namespace
        for prefix, namespace in prefixes.items()
        if _PREFIX.fullmatch(prefix)
        and not prefix.lower().startswith("xml")
        and has_scheme(namespace)
        and escaped_iri(namespace) == namespace
        and namespace.isprintable()
        and namespace not in ("http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/")
    }
    return dict(sorted((usable | STANDARD_PREFIXES).items()))


def shortener(prefixes: Mapping[str, str], local: re.Pattern[str]) -> Callable[[str], str | None]:
    """A function from an IRI to `prefix:local` with the longest namespace that fits, or None."""
    by_namespace = {namespace: prefix for prefix, namespace in sorted(prefixes.items(), reverse=True)}
    by_namespace |= {namespace: prefix for prefix, namespace in STANDARD_PREFIXES.items() if prefix in prefixes}
    lengths = sorted({len(namespace) for namespace in by_namespace}, reverse=True)

    def shorten(iri: str) -> str | None:
        for length in lengths:
            if length <= len(iri) and iri[:length] in by_namespace and local.fullmatch(iri, length):
                return f"{by_namespace[iri[:length]]}:{iri[length:]}"
        return None

    return shorten
