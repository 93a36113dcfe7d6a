"""Cross-references: the IDs that a term has in other databases."""

import re
from collections.abc import Iterable

from packages_app.content.lines import Line
from packages_app.content.summary import MAX_NAME, storable
from reasoner import owl
from reasoner.owl.vocabulary import OBO_IN_OWL

XREF = OBO_IN_OWL + "hasDbXref"
_WEB_ADDRESS = re.compile(r"https?://[^\s\x00-\x1f]+\Z", re.IGNORECASE)


def xrefs_of(subject: str, lines: Iterable[Line]) -> list[str]:
    """The term's own. Those on a definition or a synonym are its sources."""
    found = set()
    for line in lines:
        if type(line) is owl.AnnotationAssertion and line.property.iri == XREF and line.subject == owl.IRI(subject):
            found.add(getattr(line.value, "lexical", "") or getattr(line.value, "iri", ""))
    return sorted(found - {""})


def folded_xref(text: str) -> str:
    """How one stands in the index of names. No name starts so, so typing `mes` doesn't offer all that MeSH has."""
    return storable("\x1f" + "".join(text.casefold().split()))[:MAX_NAME]


def is_web_address(iri: str) -> bool:
    """Whether an IRI from a user or a file may become a link. `javascript:` and `data:` never do."""
    return bool(_WEB_ADDRESS.match(iri))
