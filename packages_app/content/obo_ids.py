"""OBO's `replaced_by`, which is read as a text that has a term's ID."""

import re

from packages_app.content.conventions import OBO_REPLACEMENT
from reasoner import owl
from reasoner.owl.vocabulary import OBO

_ID = re.compile(r"([A-Za-z][A-Za-z0-9]*):([0-9]+)")
_IRI = re.compile(re.escape(OBO) + r"([A-Za-z][A-Za-z0-9]*)_([0-9]+)")


def replacement_by_id(line: owl.AnnotationAssertion) -> str | None:
    """The IRI of the term, if the line names a replacement in this way."""
    if line.property.iri != OBO_REPLACEMENT or type(line.value) is not owl.Literal:
        return None
    found = _ID.fullmatch(line.value.lexical)
    return f"{OBO}{found[1]}_{found[2]}" if found else None


def as_id(iri: str) -> owl.Literal | owl.IRI:
    """The IRI itself if no ID stands for it in every file."""
    found = _IRI.fullmatch(iri)
    return owl.Literal(f"{found[1]}:{found[2]}") if found else owl.IRI(iri)
