"""Class expressions as the conditions and the conclusions of Datalog rules."""

from collections.abc import Iterable, Mapping
from typing import Any

from reasoner import owl
from reasoner.datatypes import value_set
from reasoner.rules.datalog.program import Call, DatalogAtom, DatalogRule, Predicate, Term
from reasoner.rules.horn.vocabulary import (
    CONFLICT,
    DISTINCT,
    IS_DEEPEST,
    IS_NAMED,
    SAME,
    VALUE_TESTS,
    Demand,
    InRange,
    Open,
    StandIns,
    TooDeep,
    fillers_of,
    members_of,
)

Body = tuple[DatalogAtom | Call, ...]
Property = owl.ObjectPropertyExpression | owl.DataProperty
X, Y, Z = (owl.Variable(f" {name}") for name in "xyz")  # the space keeps them apart from a rule's own

_CHOICE = "it leaves a choice between alternatives"
_BY_CASES = "recognising what it describes can take reasoning by cases"
_SOME_VALUE = "it says that there is a value without saying which"


def edge(prop: Property, source: Term, target: Term) -> DatalogAtom:
    if isinstance(prop, owl.ObjectInverseOf):
        return DatalogAtom(prop.property.iri, (target, source))
    return DatalogAtom(prop.iri, (source, target))


def named(*terms: Term) -> Body:
    return tuple(Call(IS_NAMED, (term,)) for term in terms)


def touched_by(value: owl.Value) -> frozenset[Predicate]:
    """The predicates to which the value could add facts, on whichever side of an axiom it stands."""
    found: set[Predicate] = set()
    for part in owl.walk(value):
        if isinstance(part, owl.Class) and part != owl.THING:
            found.add(part)
        elif isinstance(part, owl.ObjectProperty | owl.DataProperty):
            found.add(part.iri)
        elif _may_merge(part):
            found.add(SAME)
    return frozenset(found)


def _may_merge(value: owl.Value) -> bool:
    """Whether it can make two things the same: by listing them, or by limiting a count."""
    if isinstance(value, owl.Constraint):
        return any(isinstance(term, owl.ObjectProperty) for term in owl.signature(value))
    if isinstance(value, owl.ObjectComplementOf):
        return any(isinstance(part, owl.ObjectMinCardinality) and part.cardinality > 1 for part in owl.walk(value))
    return isinstance(value, owl.ObjectOneOf | owl.ObjectMaxCardinality | owl.ObjectExactCardinality)


class RuleWriter:
    """Collects the rules of one axiom or query. Raises `Unsupported` for a data range that has no meaning.

    With `as_written`, "must have" and "at most" conclude nothing: they only record where they apply.
    """

    def __init__(
        self, origin: owl.Axiom | None, definitions: Mapping[owl.Datatype, owl.DataRange], as_written: bool
    ) -> None:
        self.origin = origin
        self.definitions = definitions
        self.as_written = as_written
        self.rules: list[DatalogRule] = []
        self._variables = 0

    def add(self, head: DatalogAtom, body: Body) -> None:
        self.rules.append(DatalogRule(head, body, self.origin))

    def conflict(self, body: Body, *where: Term) -> None:
        self.add(DatalogAtom(CONFLICT, (self.origin, where[0] if where else None)), body)

    def leave_open(self, reason: str, affects: Iterable[Predicate], body: Body = ()) -> None:
        self.add(DatalogAtom(Open(self.origin, reason, frozenset(affects)), ()), body)

    def fresh(self) -> owl.Variable:
        self._variables += 1
        return owl.Variable(f" {self._variables}")

    def in_range(self, data_range: owl.DataRange, value: Term, inside: bool = True) -> Body:
        if data_range == owl.ANY_LITERAL and inside:
            return ()
        value_set(data_range, self.definitions)
        return (Call(InRange(data_range, inside), (value,)),)

    def condition(self, expression: owl.ClassExpression, term: Term) -> Body:
        """Atoms that bind the term to what is known to be in the class."""
        if isinstance(expression, owl.ObjectIntersectionOf) and expression.operands:
            return tuple(part for operand in expression.operands for part in self.condition(operand, term))
        if not isinstance(expression, owl.Class):
            self._recognise(expression)
        return (DatalogAtom(members_of(expression), (term,)),)

    def filled(self, prop: Property, filler: Any, source: Term, target: Term) -> Body:
        if isinstance(prop, owl.DataProperty):
            return edge(prop, source, target), *self.in_range(filler or owl.ANY_LITERAL, target)
        return edge(prop, source, target), *(() if filler in (None, owl.THING) else self.condition(filler, target))

    def _recognise(self, expression: owl.ClassExpression) -> None:
        head = DatalogAtom(members_of(expression), (X,))
        match expression:
            case owl.ObjectUnionOf(operands):
                for operand in operands:
                    self.add(head, self.condition(operand, X))
            case owl.ObjectOneOf(individuals):
                for individual in individuals:
                    self.add(DatalogAtom(head.predicate, (individual,)), ())
            case owl.ObjectSomeValuesFrom() | owl.DataSomeValuesFrom():
                self.add(head, self.filled(expression.property, expression.filler, X, Y))
            case owl.ObjectMinCardinality(1) | owl.DataMinCardinality(1):
                self.add(head, self.filled(expression.property, expression.filler, X, Y))
            case owl.ObjectMinCardinality(0) | owl.DataMinCardinality(0) | owl.ObjectIntersectionOf():
                self.add(head, (DatalogAtom(owl.THING, (X,)),))
            case owl.ObjectHasValue() | owl.DataHasValue():
                self.add(head, (edge(expression.property, X, expression.value),))
            case owl.ObjectHasSelf(prop):
                self.add(head, (edge(prop, X, X),))
            case _:
                # Not having two things can make two things the same.
                merges = (
                    [SAME] if any(isinstance(part, owl.ObjectMinCardinality) for part in owl.walk(expression)) else []
                )
                self.leave_open(_BY_CASES, [head.predicate, *touched_by(expression), *merges])

    def conclude(self, expression: owl.ClassExpression, term: Term, body: Body) -> None:
        """Rules that put the term in the class wherever the body holds."""
        match expression:
            case owl.Class():
                if expression == owl.NOTHING:
                    self.conflict(body, term)
                elif expression != owl.THING:
                    self.add(DatalogAtom(expression, (term,)), body)
                return
            case owl.ObjectIntersectionOf(operands):
                for operand in operands:
                    self.conclude(operand, term, body)
                return
            case owl.ObjectUnionOf(operands):
                self._conclude_one_of(operands, term, body)
            case owl.ObjectComplementOf(operand):
                self.conflict(body + self.condition(operand, term), term)
            case owl.ObjectOneOf((individual,)):
                self.add(DatalogAtom(SAME, (term, individual)), (*body, Call(DISTINCT, (term, individual))))
            case owl.ObjectOneOf(individuals):
                unlisted = tuple(Call(DISTINCT, (term, individual)) for individual in individuals)
                self.leave_open(_CHOICE, [SAME], body + unlisted)
            case owl.ObjectHasValue() | owl.DataHasValue():
                self.add(edge(expression.property, term, expression.value), body)
            case owl.ObjectHasSelf(prop):
                self.add(edge(prop, term, term), body)
            case owl.ObjectAllValuesFrom(prop, filler):
                self.conclude(filler, target := self.fresh(), (*body, edge(prop, term, target)))
            case owl.DataAllValuesFrom(data_property, data_range):
                outside = self.in_range(data_range, value := self.fresh(), inside=False)
                self.conflict((*body, edge(data_property, term, value), *outside), term)
            case owl.ObjectSomeValuesFrom() | owl.DataSomeValuesFrom():
                self.count(expression.property, expression.filler, 1, None, term, body)
                return
            case owl.ObjectMinCardinality() | owl.DataMinCardinality():
                self.count(expression.property, expression.filler, expression.cardinality, None, term, body)
            case owl.ObjectMaxCardinality() | owl.DataMaxCardinality():
                self.count(expression.property, expression.filler, 0, expression.cardinality, term, body)
            case _:
                exactly = expression.cardinality
                self.count(expression.property, expression.filler, exactly, exactly, term, body)
        # What can't be recognised from its parts is at least recognised where it is stated whole.
        self.add(DatalogAtom(members_of(expression), (term,)), body)

    def _conclude_one_of(self, operands: tuple[owl.ClassExpression, ...], term: Term, body: Body) -> None:
        choices = []
        for operand in dict.fromkeys(operands):
            if isinstance(operand, owl.ObjectComplementOf):
                body += self.condition(operand.operand, term)
            elif operand != owl.NOTHING:
                choices.append(operand)
        if len(choices) <= 1:
            self.conclude(choices[0] if choices else owl.NOTHING, term, body)
        elif owl.THING not in choices:
            self.leave_open(_CHOICE, touched_by(owl.ObjectUnionOf(tuple(choices))), body)

    def count(self, prop: Property, filler: Any, least: int, most: int | None, term: Term, body: Body) -> None:
        is_data = isinstance(prop, owl.DataProperty)
        filler = filler or (owl.ANY_LITERAL if is_data else owl.THING)
        if self.as_written:
            demand = Demand(self.origin, prop, filler, least, most)
            self.add(DatalogAtom(demand, (term,)), body)
            self.add(
                DatalogAtom(fillers_of(demand), (X, Y)), (DatalogAtom(demand, (X,)), *self.filled(prop, filler, X, Y))
            )
            return
        if least:
            self._stand_in(prop, filler, term, body)
        if most is None:
            return
        one, other = self.fresh(), self.fresh()
        body += self.filled(prop, filler, term, one)
        if most == 0:
            self.conflict(body, term)
            return
        body += (*self.filled(prop, filler, term, other), Call(DISTINCT, (one, other)))
        if most > 1:
            self.leave_open(_CHOICE, [VALUE_TESTS if is_data else SAME], body)
        elif is_data:
            self.conflict(body + named(one, other), term)
        else:
            self.add(DatalogAtom(SAME, (one, other)), body)

    def _stand_in(self, prop: Property, filler: Any, term: Term, body: Body) -> None:
        """One stand-in serves for "at least n" too: only counting could tell them apart, and counting is left open."""
        kind, made = StandIns(prop, filler), self.fresh()
        pair = (DatalogAtom(kind, (X, Y)),)
        self.add(DatalogAtom(kind, (term, made)), (*body, Call(kind, (term,), (made,))))
        self.add(DatalogAtom(TooDeep(self.origin, kind), (term,)), (*body, Call(IS_DEEPEST, (term,))))
        self.add(edge(prop, X, Y), pair)
        if not isinstance(prop, owl.DataProperty):
            self.add(DatalogAtom(owl.THING, (Y,)), pair)
            self.conclude(filler, Y, pair)
        elif (values := value_set(filler, self.definitions)).is_empty():
            self.conflict(body, term)
        elif values.count(2) == 1:
            self.leave_open(_SOME_VALUE, [prop.iri], body)
        else:
            self.leave_open(_SOME_VALUE, [VALUE_TESTS], pair)
