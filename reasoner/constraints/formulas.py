"""Formulas after reading. Every comparison is brought to whole coefficients, so that all arithmetic is exact."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from reasoner import owl

Number = int | Fraction


class Count(owl.Value):
    property: owl.ObjectPropertyExpression | owl.DataProperty


class Symbol(owl.Value):
    """A value of a finite set that isn't a number."""

    name: str


Variable = Count | owl.DataProperty | owl.Class | Symbol


class Comparison(owl.Value):
    """Σ coefficient · variable, `sign`, `bound`. The sign is one of <=, < and =."""

    terms: tuple[tuple[Any, int], ...]
    sign: str
    bound: int


class Not(owl.Value):
    operand: "Formula"


class AllOf(owl.Value):
    operands: tuple["Formula", ...]


class AnyOf(owl.Value):
    operands: tuple["Formula", ...]


class Whole(owl.Value):
    """The variable is an integer."""

    variable: Any


class Apart(owl.Value):
    """`disjoint(loser, keeper)`."""

    loser: owl.Class
    keeper: owl.Class


Formula = Comparison | Not | AllOf | AnyOf | Whole | Apart
Point = Mapping[Any, Number]


def compare(terms: Mapping[Any, Number], sign: str, bound: Number) -> Formula:
    if sign == "!=":
        return Not(compare(terms, "=", bound))
    scale = math.lcm(bound.denominator, *(each.denominator for each in terms.values()))
    scale *= -1 if sign[0] == ">" else 1
    scaled = tuple((variable, int(each * scale)) for variable, each in terms.items())
    return Comparison(scaled, sign.replace(">", "<"), int(bound * scale))


def between(variable: Hashable, low: Number, high: Number) -> Formula:
    if low == high:
        return compare({variable: 1}, "=", low)
    return AllOf((compare({variable: 1}, ">=", low), compare({variable: 1}, "<=", high)))


def leaves(formula: Formula) -> Iterator[Comparison | Whole | Apart]:
    if isinstance(formula, Not):
        yield from leaves(formula.operand)
    elif isinstance(formula, AllOf | AnyOf):
        for operand in formula.operands:
            yield from leaves(operand)
    else:
        yield formula


def variables_of(formula: Formula) -> list[Any]:
    found: dict[Any, None] = {}
    for leaf in leaves(formula):
        if isinstance(leaf, Comparison):
            found.update({variable: None for variable, _ in leaf.terms})
        else:
            found.update(dict.fromkeys([leaf.variable] if isinstance(leaf, Whole) else [leaf.loser, leaf.keeper]))
    return list(found)


def rewritten(formula: Formula, change: Callable[[Comparison], Formula]) -> Formula:
    if isinstance(formula, Not):
        return Not(rewritten(formula.operand, change))
    if isinstance(formula, AllOf | AnyOf):
        return type(formula)(tuple(rewritten(operand, change) for operand in formula.operands))
    return change(formula) if isinstance(formula, Comparison) else formula


def holds(formula: Any, point: Point) -> bool:
    """Written for speed: a model is tried against every constraint."""
    kind = type(formula)
    if kind is Comparison:
        total: Number = 0
        for variable, coefficient in formula.terms:
            total += coefficient * point[variable]
        sign, bound = formula.sign, formula.bound
        return bool(total <= bound if sign == "<=" else total < bound if sign == "<" else total == bound)
    if kind is Not:
        return not holds(formula.operand, point)
    if kind is Whole:
        return point[formula.variable].denominator == 1
    decisive = kind is AnyOf
    for operand in formula.operands:
        if holds(operand, point) is decisive:
            return decisive
    return not decisive
