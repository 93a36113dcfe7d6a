"""Comparisons (section 8.1) and booleans (section 8.3)."""

from typing import Any

from reasoner.swrl.builtins.signatures import composite, test
from reasoner.swrl.builtins.values import WrongType, order, same


def _negation(value: Any) -> bool:
    if not isinstance(value, bool):
        raise WrongType
    return not value


BUILT_INS = {
    "equal": composite(lambda value: value, lambda value: [value], 2, 2)._replace(test=same),
    "notEqual": test(lambda first, second: not same(first, second)),
    "lessThan": test(lambda first, second: order(first, second) == -1),
    "lessThanOrEqual": test(lambda first, second: order(first, second) in (-1, 0)),
    "greaterThan": test(lambda first, second: order(first, second) == 1),
    "greaterThanOrEqual": test(lambda first, second: order(first, second) in (0, 1)),
    "booleanNot": composite(_negation, lambda value: [_negation(value)], 2, 2),
}
