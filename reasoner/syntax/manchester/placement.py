"""In which frames and sections an axiom can be written."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from msgspec.structs import astuple

from reasoner import owl
from reasoner.syntax.manchester.keywords import CHARACTERISTICS, LISTS, SIMPLE_SECTIONS, Kind, Section, Shape


class Placement(NamedTuple):
    """`kind` is that of the frame, or None if any frame will do. `item` is a value, a tuple of them or a keyword."""

    kind: Kind | None
    subject: Any
    section: str
    item: Any


LIST_HEADINGS: dict[Any, str] = {section.axiom: word for word, sections in LISTS.items() for section in sections}
FACTS = (
    owl.ObjectPropertyAssertion,
    owl.NegativeObjectPropertyAssertion,
    owl.DataPropertyAssertion,
    owl.NegativeDataPropertyAssertion,
)

_CHARACTERISTIC_OF = {kind: word for word, kind in CHARACTERISTICS.items()}
_SIMPLE: dict[Any, list[tuple[Kind, str, Section]]] = {}
for _kind, _sections in SIMPLE_SECTIONS.items():
    for _name, _section in _sections.items():
        if _name != "Individuals":
            _SIMPLE.setdefault(_section.axiom, []).append((_kind, _name, _section))


def placements(axiom: owl.Axiom) -> Iterator[Placement]:
    """The most natural place comes first. Declarations, rules and longer lists have none."""
    match axiom:
        case owl.AnnotationAssertion():
            yield Placement(None, axiom.subject, "Annotations", axiom)
        case owl.SubObjectPropertyOf(owl.ObjectPropertyChain()):
            yield Placement(owl.ObjectProperty, axiom.sup, "SubPropertyChain", axiom.sub)
        case owl.ObjectPropertyCharacteristic():
            yield Placement(owl.ObjectProperty, axiom.property, "Characteristics", _CHARACTERISTIC_OF[type(axiom)])
        case owl.FunctionalDataProperty():
            yield Placement(owl.DataProperty, axiom.property, "Characteristics", "Functional")
        case owl.DisjointUnion():
            yield Placement(owl.Class, axiom.union, "DisjointUnionOf", axiom.operands)
        case owl.HasKey():
            yield Placement(
                owl.Class, axiom.class_expression, "HasKey", axiom.object_properties + axiom.data_properties
            )
        case owl.Constraint() | owl.Values():
            yield Placement(owl.Class, axiom.subject, type(axiom).__name__, axiom)
        case _ if isinstance(axiom, FACTS):
            yield Placement(owl.NamedIndividual, axiom.source, "Facts", axiom)
        case _:
            yield from _simple_placements(axiom)


def _simple_placements(axiom: owl.Axiom) -> Iterator[Placement]:
    fields = astuple(axiom)
    for kind, name, section in _SIMPLE.get(type(axiom), ()):
        sides = fields[0] if section.shape is Shape.PAIR else fields[:2]
        if len(sides) != 2:
            return
        if section.shape is not Shape.SUBJECT_LAST:
            yield Placement(kind, sides[0], name, sides[1])
        if section.shape is not Shape.SUBJECT_FIRST or name == "InverseOf":
            yield Placement(kind, sides[1], name, sides[0])


def placement_on(subject: str, axiom: owl.Axiom) -> Placement | None:
    """Where the axiom goes in the frame of the term with this IRI, or of the blank node `_:id`."""
    for place in placements(axiom):
        if isinstance(place.subject, owl.AnonymousIndividual):
            if subject == "_:" + place.subject.node_id:
                return place
        # A general inclusion reads best from left to right.
        elif getattr(place.subject, "iri", None) == subject and place.section != "SuperClassOf":
            return place
    return None
