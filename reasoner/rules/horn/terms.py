"""Numbers for individuals, values and stand-ins, and the operations on them."""

import operator
from collections.abc import Callable, Hashable, Mapping
from functools import cache, partial
from typing import Any

from reasoner import owl
from reasoner.datatypes import Unsupported, ValueSet, value_of, value_set
from reasoner.datatypes.strings import STRINGS
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.rules.datalog.program import Row
from reasoner.rules.horn.vocabulary import DISTINCT, IS_DEEPEST, IS_NAMED, BuiltInOperation, InRange, StandIns
from reasoner.swrl.builtins import solve
from reasoner.swrl.errors import Runaway

MOST_GENERATIONS_OF_VALUES = 1_000
MOST_NEW_VALUES = 1_000_000
MOST_STAND_INS = 500_000
DEEPEST_STAND_IN = 3


class StandIn(owl.Value):
    """The unnamed `filler` that `owner` must have for `property`."""

    owner: Any
    property: owl.ObjectPropertyExpression | owl.DataProperty
    filler: owl.ClassExpression | owl.DataRange


class Test(owl.Value):
    """An operation that brings its own code, such as a query's filter."""

    def holds(self, *terms: Any) -> bool:
        raise NotImplementedError


class TooManyStandIns(Runaway):
    pass


class TermNumbers:
    """What has a name or is a value counts up from 0; anonymous individuals and stand-ins count down from -1.

    Two spellings of one value share a number, and come back in the first spelling.
    """

    def __init__(self) -> None:
        self.definitions: Mapping[owl.Datatype, owl.DataRange] = {}
        self.deepest = DEEPEST_STAND_IN
        self.terms: dict[int, Any] = {}
        self.named: dict[str, int] = {}
        self._numbers: dict[Hashable, int] = {}
        self._depths: dict[int, int] = {}
        self._generations: dict[int, int] = {}
        self._stand_ins: dict[StandIns, dict[int, int]] = {}

    def number(self, constant: Any) -> int:
        if type(constant) is owl.NamedIndividual:
            if (number := self.named.get(constant.iri)) is None:
                number = self.named[constant.iri] = len(self.terms)
                self.terms[number] = constant
            return number
        key = _value(constant) if type(constant) is owl.Literal else constant
        if (number := self._numbers.get(key)) is None:
            number = ~len(self.terms) if type(constant) is owl.AnonymousIndividual else len(self.terms)
            self._numbers[key] = number
            self.terms[number] = constant
        elif self._generations:
            self._generations.pop(number, None)
        return number

    def forget_derived(self) -> None:
        """Before a fresh run, so that the limits count from nothing."""
        for number in self._generations:
            self._generations[number] = 0
        self._stand_ins.clear()
        self._depths.clear()

    def function(self, operation: Any) -> Callable[..., Any]:
        match operation:
            case StandIns():
                return partial(self._stand_in, operation, self._stand_ins.setdefault(operation, {}))
            case InRange(data_range, inside):
                values = value_set(data_range, self.definitions)
                return cache(partial(self._is_among, values if inside else ~values))
            case BuiltInOperation():
                return partial(self._solve, operation)
            case Test():
                return lambda *numbers: operation.holds(*map(self.terms.__getitem__, numbers))
        functions: dict[Hashable, Callable[..., bool]] = {
            IS_NAMED: (0).__le__,
            DISTINCT: operator.ne,
            IS_DEEPEST: lambda number: self._depths.get(number, 0) >= self.deepest,
        }
        return functions[operation]

    def _stand_in(self, kind: StandIns, made: dict[int, int], owner: int) -> tuple[int, ...]:
        if owner not in made:
            depth = self._depths.get(owner, 0) + 1
            if depth > self.deepest:
                return ()
            if len(self._depths) >= MOST_STAND_INS and self.deepest > 1:
                raise TooManyStandIns
            number = made[owner] = ~len(self.terms)
            self.terms[number] = StandIn(self.terms[owner], kind.property, kind.filler)
            self._depths[number] = depth
        return (made[owner],)

    def _is_among(self, values: ValueSet, number: int) -> bool:
        term = self.terms[number]
        try:
            if isinstance(term, StandIn) and isinstance(term.property, owl.DataProperty):
                filler: Any = term.filler
                return (value_set(filler, self.definitions) & ~values).is_empty()
            return isinstance(term, owl.Literal) and values.contains(value_of(term))
        except Unsupported:
            return False

    def _solve(self, built_in: BuiltInOperation, *inputs: int) -> bool | list[Row]:
        literals = [self.terms[number] for number in inputs]
        if not all(type(literal) is owl.Literal for literal in literals):
            return []
        supply = iter(literals)
        solutions = solve(built_in.iri, [next(supply) if given else None for given in built_in.given])
        if all(built_in.given):
            return bool(solutions) == built_in.holds
        generation = 1 + max((self._generations.get(number, 0) for number in inputs), default=0)
        rows = [
            tuple(self._made(value, generation) for value, given in zip(each, built_in.given, strict=True) if not given)
            for each in solutions
        ]
        return [row[0] if len(row) == 1 else row for row in rows]

    def _made(self, literal: owl.Literal, generation: int) -> int:
        number = self._numbers.get(_value(literal))
        if number is None or self._generations.get(number) == 0:
            if generation > MOST_GENERATIONS_OF_VALUES or (number is None and len(self._generations) > MOST_NEW_VALUES):
                raise Runaway(
                    f"it goes on making new values: the limit is {MOST_NEW_VALUES:,} in all, "
                    f"and {MOST_GENERATIONS_OF_VALUES:,} each made from the one before"
                )
            number = self.number(literal)
            self._generations[number] = generation
        return number


def _value(literal: owl.Literal) -> Hashable:
    if literal.datatype == XSD_STRING:
        return STRINGS.name, literal.lexical
    try:
        return value_of(literal)
    except Unsupported:
        return literal
