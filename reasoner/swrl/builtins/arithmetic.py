"""Arithmetic (section 8.2), with XPath's promotion: exact numbers stay exact until they meet a float."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from reasoner.datatypes.decimals import as_decimal
from reasoner.swrl.builtins.signatures import BuiltIn, function
from reasoner.swrl.builtins.values import (
    MAX_DIGITS,
    Single,
    WrongType,
    double,
    exact,
    promoted,
    too_many_digits,
    whole,
    within_limit,
)


def _apply(operation: Callable[..., Any], *numbers: Any) -> Any:
    operands = promoted(*numbers)
    result = operation(*operands)
    if not isinstance(result, float):
        return within_limit(result)
    return Single.nearest(result) if isinstance(operands[0], Single) else float(result)


def _unary(operation: Callable[[Any], Any]) -> BuiltIn:
    return function(partial(_apply, operation), 2, 2)


def _binary(operation: Callable[[Any, Any], Any]) -> BuiltIn:
    return function(partial(_apply, operation), 3, 3)


def _folded(operation: Callable[[Any, Any], Any]) -> BuiltIn:
    return function(lambda *numbers: reduce(partial(_apply, operation), promoted(*numbers)), 2, None)


def _divide(dividend: Any, divisor: Any) -> Any:
    if isinstance(divisor, float):
        return dividend / divisor if divisor else dividend * math.copysign(math.inf, divisor)
    if not divisor:
        raise WrongType
    return as_decimal(Fraction(dividend, divisor))


def _integer_divide(dividend: Any, divisor: Any) -> int:
    if not divisor:
        raise WrongType
    return math.trunc(exact(dividend / divisor) if isinstance(divisor, float) else Fraction(dividend, divisor))


def _remainder(dividend: Any, divisor: Any) -> Any:
    """It has the dividend's sign, unlike Python's."""
    if isinstance(divisor, float):
        return math.fmod(dividend, divisor) if divisor and math.isfinite(dividend) else math.nan
    return dividend - divisor * _integer_divide(dividend, divisor)


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, float) or exponent.denominator != 1:
        try:
            return math.pow(double(base), double(exponent))
        except OverflowError:
            return -math.inf if base < 0 and exponent % 2 == 1 else math.inf
        except ValueError:
            raise WrongType from None
    if (max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent) > 4 * MAX_DIGITS:
        raise too_many_digits()
    power = Fraction(base) ** abs(int(exponent))
    return power if exponent >= 0 else _divide(1, power)


def _rounded(rounding: Callable[[Fraction], Any], number: Any) -> Any:
    if not isinstance(number, float):
        return rounding(Fraction(number))
    return math.copysign(double(rounding(Fraction(number))), number) if math.isfinite(number) else number


def half_up(number: Fraction) -> int:
    return math.floor(number + Fraction(1, 2))


def _half_to_even(number: Any, precision: Any = 0) -> Any:
    places = max(-5 * MAX_DIGITS, min(whole(precision), 5 * MAX_DIGITS))
    return _apply(partial(_rounded, lambda value: round(value, places)), number)


def _trigonometric(compute: Callable[[float], float]) -> BuiltIn:
    return function(lambda angle: compute(double(angle)) if math.isfinite(double(angle)) else math.nan, 2, 2)


BUILT_INS = {
    "add": _folded(operator.add),
    "subtract": _binary(operator.sub),
    "multiply": _folded(operator.mul),
    "divide": _binary(_divide),
    "integerDivide": _binary(_integer_divide),
    "mod": _binary(_remainder),
    "pow": _binary(_power),
    "unaryPlus": _unary(operator.pos),
    "unaryMinus": _unary(operator.neg),
    "abs": _unary(abs),
    "ceiling": _unary(partial(_rounded, math.ceil)),
    "floor": _unary(partial(_rounded, math.floor)),
    "round": _unary(partial(_rounded, half_up)),
    "roundHalfToEven": function(_half_to_even, 2, 3),
    "sin": _trigonometric(math.sin),
    "cos": _trigonometric(math.cos),
    "tan": _trigonometric(math.tan),
}
