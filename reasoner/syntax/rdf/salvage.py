"""What can be read of the statements that spell no axiom. They stay kept, since they say more than that."""

from contextlib import suppress

from reasoner import owl
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf import spellings
from reasoner.syntax.rdf.graph import Node, Statement, Term
from reasoner.syntax.rdf.kinds import ANNOTATION, OBJECT
from reasoner.syntax.rdf.read_expressions import OUTSIDE_DL, WRONG_KIND, ExpressionReader, Unreadable
from reasoner.syntax.rdf.write_expressions import item, mark_of


def salvage(read: ExpressionReader, axioms: dict[owl.Axiom, None], kept: dict[Statement, None]) -> None:
    for subject, predicate, value in list(kept):
        if axiom := _across_kinds(read, subject, predicate, value):
            axioms[axiom] = None
            read.notes.add(WRONG_KIND, f"<{subject}>")
        elif predicate in t.DEFINING and isinstance(subject, str) and not read.kinds.is_data_range(subject):
            for parent in _sound_parts(read, predicate, value):
                if (axiom := owl.SubClassOf(owl.Class(subject), parent)) not in axioms:
                    axioms[axiom] = None
                    kept[subject, spellings.SALVAGED + t.SUB_CLASS_OF, mark_of(item(parent))] = None
                    read.notes.add(OUTSIDE_DL + "only the sound parts of a definition were read", f"<{subject}>")


def _across_kinds(read: ExpressionReader, subject: Node, predicate: str, value: Term) -> owl.Axiom | None:
    """What the OWL API makes of an axiom between names that doesn't fit the kind of its property.

    It holds of a second property with the same IRI, so it says less than the triple was meant to.
    """
    if not isinstance(subject, str) or not isinstance(value, str):
        return None
    first, second = owl.ObjectProperty(subject), owl.ObjectProperty(value)
    if predicate == t.TYPE and value in t.CHARACTERISTICS:
        return t.CHARACTERISTICS[value](first)
    if predicate == t.RANGE:
        return owl.ObjectPropertyRange(first, owl.Class(value))
    if predicate == t.INVERSE_OF:
        return owl.InverseObjectProperties(first, second)
    if predicate not in (t.SUB_PROPERTY_OF, t.EQUIVALENT_PROPERTY):
        return None
    kinds = read.property_kind(subject), read.property_kind(value)
    if ANNOTATION in kinds:
        return None
    data = owl.DataProperty(subject), owl.DataProperty(value)
    if predicate == t.SUB_PROPERTY_OF:
        return owl.SubObjectPropertyOf(first, second) if kinds[1] & OBJECT else owl.SubDataPropertyOf(*data)
    return owl.EquivalentDataProperties(data)


def _sound_parts(read: ExpressionReader, predicate: str, value: Term) -> list[owl.ClassExpression]:
    members: list[Term] = []
    if type(value) is int:
        with suppress(Unreadable, KeyError):
            members = read.members(value if predicate == t.INTERSECTION_OF else read.parts(value)[t.INTERSECTION_OF])
    parts = []
    for member in members:
        read.abandon()
        with suppress(Unreadable):
            parts.append(read.class_expression(member))
    read.abandon()
    return parts
