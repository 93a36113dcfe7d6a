"""The triples that a statement is written as, with expressions nested."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl import Literal
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.write_axioms import Descriptions
from reasoner.syntax.rdf.write_expressions import Item, Property

_EQUATIONS = (owl.EquivalentClasses, owl.EquivalentObjectProperties, owl.EquivalentDataProperties, owl.SameIndividual)
_ORDERED = (t.PROPERTY_CHAIN, t.ARGUMENTS, t.FIRST, t.REST, "")


class StatedTriple(NamedTuple):
    """One triple. In a general inclusion its subject is an expression."""

    subject: Item
    predicate: str
    value: Item


def pieces(axiom: owl.Axiom) -> list[owl.Axiom]:
    """The axioms that are read back from it: RDF has an equation of three as two of two."""
    if isinstance(axiom, _EQUATIONS) and len(axiom.operands) > 2:
        return [replace(axiom, operands=axiom.operands[at : at + 2]) for at in range(len(axiom.operands) - 1)]
    if isinstance(axiom, owl.ObjectPropertyAssertion) and isinstance(axiom.property, owl.ObjectInverseOf):
        return [replace(axiom, property=axiom.property.property, source=axiom.target, target=axiom.source)]
    return [axiom]


def written(piece: owl.Axiom) -> StatedTriple | list[Property]:
    """Without its annotations: a triple, or the node that stands for a group, a rule or a negative assertion."""
    described = Descriptions(owl.Ontology(axioms=[owl.without_annotations(piece)]))
    for node in described.loose:
        return node if node[0][1] in tuple(t.AXIOM_NODES) else StatedTriple(node[:-1], *node[-1])
    subject, properties = described.properties.popitem()
    return StatedTriple(subject, *properties[0])


def leaves(value: Item) -> Iterator[str | Literal]:
    if isinstance(value, list | tuple):
        for part in value:
            yield from leaves(part[1] if isinstance(value, list) else part)  # type: ignore[index]
    else:
        yield value


def structure(value: Item, predicate: str = "") -> object:
    """Equal for two spellings of a value, whatever the order of its properties and operands."""
    if isinstance(value, list):
        is_count = t.CARDINALITIES.__contains__
        return frozenset(
            (name, inner.lexical if is_count(name) and isinstance(inner, Literal) else structure(inner, name))
            for name, inner in value
            if name != t.TYPE or not is_part(name, inner)
        )
    if isinstance(value, tuple):
        members = tuple(map(structure, value))
        return members if predicate in _ORDERED else frozenset(members)
    return value


def is_part(predicate: str, value: object) -> bool:
    """Whether a blank node's triple builds an expression or a list, rather than say something about it."""
    if predicate == t.TYPE:
        return isinstance(value, str) and value in t.PART_TYPES
    return predicate in t.PARTS or (predicate == t.INVERSE_OF and isinstance(value, str) and value[:2] != "_:")


def cells(members: tuple[Item, ...], kind: str | None = None) -> Item:
    """A list as nested nodes."""
    rest: Item = t.NIL
    for member in reversed(members):
        rest = [*([(t.TYPE, kind)] if kind else []), (t.FIRST, member), (t.REST, rest)]
    return rest
