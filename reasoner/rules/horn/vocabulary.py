"""The predicates and operations of a translated ontology. A class is its own predicate, and a property's is its IRI."""

from collections.abc import Hashable

from reasoner import owl
from reasoner.rules.datalog.program import Predicate


class Helper(owl.Value):
    """A predicate that the translation makes up."""

    job: str
    about: Hashable = None


SAME = Helper("same")
SAME_OR_IDENTICAL = Helper("same or identical")
DIFFERENT = Helper("different")
LISTED_APART = Helper("listed apart")  # a DifferentIndividuals axiom, and one of its operands
CONFLICT = Helper("conflict")  # the axiom that the facts break, and where
VALUE_TESTS = Helper("value tests")  # has no facts: it is needed when some kept rule looks into a value


def members_of(expression: owl.ClassExpression) -> Predicate:
    return expression if isinstance(expression, owl.Class) else Helper("is", expression)


class Open(owl.Value):
    """Has a fact when a part of an axiom that Datalog can't express applies. It might then add to `affects`."""

    axiom: owl.Axiom | None
    reason: str
    affects: frozenset[Predicate]


class StandIns(owl.Value):
    """Pairs each thing that must have something with the stand-in for it. Also the operation that makes one."""

    property: owl.ObjectPropertyExpression | owl.DataProperty
    filler: owl.ClassExpression | owl.DataRange


class TooDeep(owl.Value):
    """Holds the stand-ins that were given none of their own."""

    axiom: owl.Axiom | None
    stand_ins: StandIns


class Demand(owl.Value):
    """Holds the things to which a "must have" or "at most" restriction applies, when it is checked as written."""

    axiom: owl.Axiom | None
    property: owl.ObjectPropertyExpression | owl.DataProperty
    filler: owl.ClassExpression | owl.DataRange
    least: int
    most: int | None


def fillers_of(demand: Demand) -> Predicate:
    return Helper("fillers", demand)


IS_NAMED = Helper("is named")
IS_DEEPEST = Helper("is deepest")
DISTINCT = Helper("distinct")


class InRange(owl.Value):
    """Tests that a value is certainly inside the range, or with `inside` false, certainly outside."""

    range: owl.DataRange
    inside: bool = True


class BuiltInOperation(owl.Value):
    """`given` tells which arguments are inputs. With `holds` false it tests that the built-in fails."""

    iri: str
    given: tuple[bool, ...]
    holds: bool = True
