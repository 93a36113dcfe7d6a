"""The terms that a line names."""

import re
from typing import Any

from msgspec.structs import astuple

from packages_app.content.conventions import OBO_REPLACEMENT
from packages_app.content.obo_ids import replacement_by_id
from packages_app.models import Kind
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_DOES
from reasoner.syntax.rdf import spellings

KIND_OF: dict[type, Kind] = {
    owl.Class: Kind.CLASS,
    owl.ObjectProperty: Kind.OBJECT_PROPERTY,
    owl.DataProperty: Kind.DATA_PROPERTY,
    owl.AnnotationProperty: Kind.ANNOTATION_PROPERTY,
    owl.NamedIndividual: Kind.INDIVIDUAL,
    owl.Datatype: Kind.DATATYPE,
}
# Plain integers, since arithmetic on flags is slow.
_BITS: dict[type, int] = {owl.IRI: 0} | {entity: int(kind) for entity, kind in KIND_OF.items()}
# A string or a comment, which name nothing, or an IRI.
IN_A_TEXT = re.compile(r'"(?:[^"\\\n]|\\.)*"|#.*|<([A-Za-z][^\s<>"]*)>')


def terms_in(*values: owl.Value) -> dict[str, int]:
    """Every IRI that the values name, also as a literal's datatype, with the kinds that it is used as."""
    found: dict[str, int] = {}
    datatype = _BITS[owl.Datatype]
    stack: list[Any] = list(values)
    while stack:
        item = stack.pop()
        kind = type(item)
        if kind in _BITS:
            found[item.iri] = found.get(item.iri, 0) | _BITS[kind]
        elif kind is owl.Literal:
            found[item.datatype] = found.get(item.datatype, 0) | datatype
        elif kind is owl.AnnotationAssertion:
            stack += item.property, item.subject, item.value, *item.annotations
            if item.property.iri == WIKINT_DOES and type(item.value) is owl.Literal:
                stack += [owl.IRI(iri) for iri in IN_A_TEXT.findall(item.value.lexical) if iri]
            elif item.property.iri == OBO_REPLACEMENT and (replacement := replacement_by_id(item)):
                found.setdefault(replacement, 0)
        elif kind is tuple:
            stack += item
        elif kind is owl.Triple and spellings.is_spelling(item):
            stack += item.subject, owl.IRI(spellings.split(item)[1]), item.object
        elif isinstance(item, owl.Value):
            stack += astuple(item)
    return found
