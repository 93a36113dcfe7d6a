"""IRIs and language tags that no syntax allows, in the formats that aren't RDF.

They are mended as the RDF parsers mend them, so that a term is the same in every file and every export is valid.
"""

import re
from collections.abc import Iterable
from functools import cache
from typing import TypeVar

from msgspec.structs import replace

from reasoner import owl
from reasoner.syntax.formats import Format
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import LANGUAGE, mended_iri, mended_literal

V = TypeVar("V", bound=owl.Value)

# Going through the values takes as long as reading them, so it is done only if the text shows a sign of a fault.
_ODD = r" \t{}|^`\\"
_SIGNS_IN_XML = (
    rf"""lang\s*=\s*(["'])(?!(?i:{LANGUAGE})?\1)""",
    rf"""IRI\s*=\s*["'][^"'<>{_ODD}]*+[{_ODD}]""",
    rf"IRI>\s*+[^<>\n{_ODD}]*+(?!\s*+<)[{_ODD}]",
)
_SIGNS_IN_TEXT = (rf'"@(?!(?i:{LANGUAGE})(?:[\s),]|\Z))', rf'<[A-Za-z][\w+.-]*+:[^<>"\n{_ODD}]*+[{_ODD}][^<>"\n]*+>')
_CONTROL = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]"
# In Manchester syntax a bare or quoted name becomes the end of an IRI.
_SIGNS = {Format.OWL_XML: _SIGNS_IN_XML, Format.MANCHESTER: (*_SIGNS_IN_TEXT, _CONTROL, r"[|`\\]")}


def mended(ontology: owl.Ontology, text: str, format: Format, notes: Notes) -> owl.Ontology:
    if not any(re.search(sign, text) for sign in _SIGNS.get(format, (*_SIGNS_IN_TEXT, _CONTROL))):
        return ontology
    iri = cache(lambda spelled: mended_iri(spelled, notes))

    def mend(part: owl.Value) -> owl.Value:
        if isinstance(part, owl.Entity | owl.IRI) and iri(part.iri) != part.iri:
            return replace(part, iri=iri(part.iri))
        return mended_literal(part, notes) if isinstance(part, owl.Literal) else part

    def each(values: Iterable[V]) -> list[V]:
        return list(dict.fromkeys(owl.rewrite(value, mend) for value in values))

    return replace(
        ontology,
        iri=ontology.iri and iri(ontology.iri),
        version_iri=ontology.version_iri and iri(ontology.version_iri),
        imports=list(map(iri, ontology.imports)),
        annotations=each(ontology.annotations),
        axioms=each(ontology.axioms),
        prefixes={prefix: iri(namespace) for prefix, namespace in ontology.prefixes.items()},
    )
