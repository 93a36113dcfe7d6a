"""Years, months and days that are written as plain text, where an axiom asks for xsd:gYear or one of its kin.

OWL 2 gives these datatypes no meaning, so other reasoners accept such files, the W3C's OWL-Time among them. By XML
Schema no text is a year. Neither reading is taken for granted: the axiom is left out, and named.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from reasoner import owl
from reasoner.errors import Unsupported
from reasoner.owl.vocabulary import XSD

REASON = (
    "it asks for a year, month or day in a datatype that OWL 2 doesn't define, and the property has one as plain text: "
    "give that value its datatype"
)


def in_doubt(axioms: Sequence[owl.Axiom], periods: Collection[owl.Datatype]) -> set[owl.Axiom]:
    """The axioms that have one of `periods`, and a property with a text that spells a value of it."""
    texts: dict[owl.Value, set[str]] = defaultdict(set)
    asking: list[tuple[owl.Axiom, list[owl.Value]]] = []
    for axiom in axioms:
        parts = list(owl.walk(owl.without_annotations(axiom)))
        if any(part in periods for part in parts if isinstance(part, owl.Datatype)):
            asking.append((axiom, parts))
        for part in parts:
            match part:
                case owl.DataHasValue(prop, text) | owl.DataPropertyAssertion(prop, _, text):
                    texts[prop].update([text.lexical] * (text.datatype == XSD + "string"))
    return {
        axiom
        for axiom, parts in asking
        for period in periods
        if period in parts and any(_spells(text, period) for part in parts for text in texts.get(part, ()))
    }


def _spells(text: str, period: owl.Datatype) -> bool:
    from reasoner.datatypes import value_of

    try:
        value_of(owl.Literal(text, period.iri))
    except Unsupported:
        return False
    return True
