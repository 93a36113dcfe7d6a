"""What the axioms can carry across a link between two individuals (after Wandelt and Möller 2012).

Only universal restrictions, in negation normal form, look across a link. If such a restriction asks no more than
which named classes the other end is in, and that is stated, then the two ends can be reasoned about apart.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import permutations
from typing import NamedTuple

from reasoner import owl
from reasoner.owl.vocabulary import OWL_TOP_OBJECT_PROPERTY

Role = owl.ObjectPropertyExpression
_CONNECTIVES = (owl.ObjectIntersectionOf, owl.ObjectUnionOf, owl.ObjectComplementOf)
# A domain or a range holds at the end of a link whatever is at the other end.
_BLIND = (owl.ReflexiveObjectProperty, owl.IrreflexiveObjectProperty, owl.ObjectPropertyAssertion)


class Mark(Enum):
    # Anything may cross, as with counting and chains.
    OPEN = auto()
    TRANSITIVE = auto()
    # It matters which individuals the role connects, also by way of others.
    PATHS = auto()


class Trait(NamedTuple):
    """A role has a mark, lies below another role, or carries the question whether its end is in a class."""

    role: Role
    what: Mark | Role | owl.Class


def property_of(role: Role) -> owl.ObjectProperty:
    while isinstance(role, owl.ObjectInverseOf):
        role = role.property
    return role


def traits(axiom: owl.Axiom) -> Iterator[Trait]:
    match axiom:
        case owl.SubClassOf(sub, sup):
            yield from _of_expression(sub, holds=False)
            yield from _of_expression(sup, holds=True)
        case owl.ClassAssertion(expression) | owl.ObjectPropertyDomain(_, expression):
            yield from _of_expression(expression, holds=True)
        case owl.ObjectPropertyRange(_, expression) | owl.DataPropertyDomain(_, expression):
            yield from _of_expression(expression, holds=True)
        case owl.DisjointClasses(operands):
            yield from (trait for operand in operands for trait in _of_expression(operand, holds=False))
        case owl.EquivalentClasses(operands) | owl.DisjointUnion(_, operands):
            yield from (trait for operand in operands for trait in _either_way(operand))
        case owl.SubObjectPropertyOf(below, above) if not isinstance(below, owl.ObjectPropertyChain):
            yield Trait(below, above)
        case owl.EquivalentObjectProperties(roles):
            yield from (Trait(*pair) for pair in permutations(roles, 2))
        case owl.InverseObjectProperties(first, second):
            yield from (Trait(first, owl.inverse_of(second)), Trait(second, owl.inverse_of(first)))
        case owl.SymmetricObjectProperty(role):
            yield Trait(role, owl.inverse_of(role))
        case owl.TransitiveObjectProperty(role):
            yield Trait(role, Mark.TRANSITIVE)
        case owl.NegativeObjectPropertyAssertion(role):
            yield Trait(role, Mark.PATHS)
        case owl.LogicalAxiom() if not isinstance(axiom, _BLIND):
            yield from (Trait(term, Mark.OPEN) for term in owl.signature(axiom) if type(term) is owl.ObjectProperty)


def traits_of_question(statement: owl.Axiom) -> Iterator[Trait]:
    """For an assertion or an inclusion, which is tried both as it stands and denied."""
    match statement:
        case owl.SubClassOf(sub, sup):
            yield from (*_either_way(sub), *_either_way(sup))
        case owl.ClassAssertion(expression):
            yield from _either_way(expression)
        case owl.ObjectPropertyAssertion(role) | owl.NegativeObjectPropertyAssertion(role):
            yield Trait(role, Mark.PATHS)


def has_nominals(axiom: owl.Axiom) -> bool:
    """Whether the axiom lets individuals bear on classes, or on individuals that nothing links them with."""
    parts = list(owl.walk(owl.without_annotations(axiom)))
    naming = (owl.ObjectOneOf, owl.ObjectHasValue) if isinstance(axiom, owl.Assertion) else owl.Individual
    return any(isinstance(part, naming) or getattr(part, "iri", None) == OWL_TOP_OBJECT_PROPERTY for part in parts)


def _either_way(expression: owl.ClassExpression) -> list[Trait]:
    return [*_of_expression(expression, holds=True), *_of_expression(expression, holds=False)]


def _of_expression(expression: owl.ClassExpression, *, holds: bool) -> Iterator[Trait]:
    match expression:
        case owl.ObjectIntersectionOf(operands) | owl.ObjectUnionOf(operands):
            yield from (trait for operand in operands for trait in _of_expression(operand, holds=holds))
        case owl.ObjectComplementOf(operand):
            yield from _of_expression(operand, holds=not holds)
        case owl.ObjectHasValue(role) if not holds:
            yield Trait(role, Mark.PATHS)
        case owl.ObjectAllValuesFrom(role, filler) | owl.ObjectSomeValuesFrom(role, filler):
            if holds == isinstance(expression, owl.ObjectAllValuesFrom):
                yield from (Trait(role, what) for what in _asked_of_the_end(filler))
            yield from _of_expression(filler, holds=holds)
        case owl.ObjectCardinality():
            if not (holds and isinstance(expression, owl.ObjectMinCardinality)):
                yield Trait(expression.property, Mark.OPEN)
            yield from _either_way(expression.filler or owl.THING)


def _asked_of_the_end(filler: owl.ClassExpression) -> Sequence[Mark | owl.Class]:
    parts = [part for part in owl.walk(filler) if not isinstance(part, _CONNECTIVES)]
    classes = [part for part in parts if isinstance(part, owl.Class)]
    return [Mark.OPEN] if len(classes) < len(parts) else [c for c in classes if c not in (owl.THING, owl.NOTHING)]


class Crossing:
    """`about(property)` gives at least the axioms that have a trait of the property or of its inverse."""

    def __init__(self, about: Callable[[owl.ObjectProperty], Iterable[owl.Axiom]], more: Iterable[Trait] = ()) -> None:
        self._about, self._more = about, list(more)
        self._traits: dict[owl.ObjectProperty, list[Trait]] = {}
        self._asked: dict[Role, frozenset[owl.Class] | None] = {}

    def asked(self, role: Role) -> frozenset[owl.Class] | None:
        """The classes that matter at the end of a link along the role. None: anything about that end may."""
        if role not in self._asked:
            above = self._above(role)
            is_open = any(Mark.OPEN in self._of(each) or self._carries_further(each) for each in above)
            classes = (what for each in above for what in self._of(each) if isinstance(what, owl.Class))
            self._asked[role] = None if is_open else frozenset(classes)
        return self._asked[role]

    def _carries_further(self, role: Role) -> bool:
        if Mark.TRANSITIVE not in self._of(role):
            return False
        found = (self._of(way) for each in self._above(role) for way in (each, owl.inverse_of(each)))
        return any(what is Mark.PATHS or isinstance(what, owl.Class) for some in found for what in some)

    def _above(self, role: Role) -> list[Role]:
        found = [role]
        for each in found:
            found += [what for what in self._of(each) if isinstance(what, Role) and what not in found]
        return found

    def _of(self, role: Role) -> set[Mark | Role | owl.Class]:
        """Marks and inclusions hold for the inverse too. A class is asked in one direction only."""
        named = property_of(role)
        if named not in self._traits:
            every = {*(trait for axiom in self._about(named) for trait in traits(axiom)), *self._more}
            self._traits[named] = [trait for trait in every if property_of(trait.role) == named]
        return {
            owl.inverse_of(what) if stated != role and isinstance(what, Role) else what
            for stated, what in self._traits[named]
            if stated == role or not isinstance(what, owl.Class)
        }
