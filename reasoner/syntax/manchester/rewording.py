"""Puts axioms that a Manchester file has no form for into one that it has, with the same meaning."""

from typing import Any

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl import inverse_of
from reasoner.syntax.manchester.keywords import FACETS

_MIRRORED: dict[Any, Any] = {
    owl.ObjectPropertyDomain: owl.ObjectPropertyRange,
    owl.ObjectPropertyRange: owl.ObjectPropertyDomain,
    owl.FunctionalObjectProperty: owl.InverseFunctionalObjectProperty,
    owl.InverseFunctionalObjectProperty: owl.FunctionalObjectProperty,
}


def obstacle(axiom: owl.Axiom) -> str | None:
    """What makes the axiom one that can't be written in any form."""
    if isinstance(axiom, owl.HasKey):
        if not isinstance(axiom.class_expression, owl.Class):
            return "Keys of class expressions"
        if not axiom.object_properties + axiom.data_properties:
            return "Keys without properties"
    if isinstance(axiom, owl.DLSafeRule) and not (axiom.body and axiom.head):
        return "Rules with an empty body or head"
    for part in owl.walk(axiom):
        match part:
            case owl.FacetRestriction() if part.facet not in FACETS.values():
                return "Axioms with unknown facets"
            case owl.DataRangeAtom() if not isinstance(part.range, owl.Datatype | owl.DatatypeRestriction):
                return "Rules with lists or combinations of datatypes"
            case owl.DataRangeAtom(_, owl.Literal()):
                return "Rules that test the datatype of a constant"
    return None


def reworded(axiom: owl.Axiom) -> owl.Axiom:
    """A frame's subject must have a name, and so must an atom's property."""
    notes = axiom.annotations
    match axiom:
        case owl.SubClassOf(sub, sup) if not isinstance(sub, owl.Class) and not isinstance(sup, owl.Class):
            return owl.EquivalentClasses((sub, owl.ObjectIntersectionOf((sub, sup))), annotations=notes)
        case owl.SubObjectPropertyOf(owl.ObjectPropertyChain(roles), owl.ObjectInverseOf(sup)):
            return replace(axiom, sub=owl.ObjectPropertyChain(tuple(map(inverse_of, roles[::-1]))), sup=sup)
        case owl.SubObjectPropertyOf(owl.ObjectInverseOf(sub), sup):
            return replace(axiom, sub=sub, sup=inverse_of(sup))
        case owl.InverseObjectProperties(owl.ObjectInverseOf(first), owl.ObjectInverseOf(second)):
            return replace(axiom, first=first, second=second)
        case owl.ObjectPropertyDomain(owl.ObjectInverseOf(named), filler) | owl.ObjectPropertyRange(
            owl.ObjectInverseOf(named), filler
        ):
            axiom = _MIRRORED[type(axiom)](named, filler, annotations=notes)
        case owl.ObjectPropertyCharacteristic(owl.ObjectInverseOf(named)):
            axiom = _MIRRORED.get(type(axiom), type(axiom))(named, annotations=notes)
        case owl.DLSafeRule():
            return owl.rewrite(axiom, _without_inverse)
    return axiom


def _without_inverse(value: owl.Value) -> owl.Value:
    if isinstance(value, owl.ObjectPropertyAtom) and isinstance(value.property, owl.ObjectInverseOf):
        return owl.ObjectPropertyAtom(value.property.property, value.target, value.source)
    return value


def padded(axiom: owl.Axiom) -> owl.Axiom:
    """A single operand is written twice, which makes the same set."""
    if not any(len(getattr(part, "operands", ())) == 1 for part in owl.walk(axiom)):
        return axiom
    return owl.rewrite(
        axiom,
        lambda part: replace(part, operands=part.operands * 2) if len(getattr(part, "operands", ())) == 1 else part,
    )
