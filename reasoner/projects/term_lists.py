"""ROBOT's term files, such as `imports/go_terms.txt` and `keeprelations.txt`."""

import re

from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, STANDARD_PREFIXES
from reasoner.places import excerpt
from reasoner.syntax.decoding import as_utf8

_PREFIXES = STANDARD_PREFIXES | {
    "obo": OBO,
    "oio": OBO_IN_OWL,
    "oboInOwl": OBO_IN_OWL,
    "dc": "http://purl.org/dc/terms/",
    "dc11": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
}
_NAME = re.compile(r"<?([A-Za-z][\w.+-]*):([^\s<>\"]+)>?")


def read_term_list(data: bytes, source: str, notes: list[str]) -> list[str]:
    """The IRIs. As in ROBOT, a line that has none is passed over, and an unknown prefix is the Foundry's."""
    iris = []
    for number, line in enumerate(as_utf8(data, source, []).decode(errors="replace").splitlines(), 1):
        if text := re.split(r"\s#", f" {line}", maxsplit=1)[0].strip():
            if found := _NAME.fullmatch(text):
                prefix, rest = found.groups()
                is_whole = rest.startswith("//") or prefix == "urn"
                iris.append(f"{prefix}:{rest}" if is_whole else _PREFIXES.get(prefix, f"{OBO}{prefix}_") + rest)
            else:
                notes.append(str(InputError(f"{excerpt(text)} is no ID or IRI.", source=source, line=number)))
    return list(dict.fromkeys(iris))
