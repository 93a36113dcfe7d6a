"""SWRL's built-ins for comparison, arithmetic, booleans, strings, dates and URIs (SWRL submission, section 8)."""

from collections.abc import Sequence

from reasoner.owl import Literal
from reasoner.owl.vocabulary import SWRLB
from reasoner.swrl.builtins import arithmetic, comparisons, dates, strings, uris
from reasoner.swrl.builtins.signatures import BuiltIn
from reasoner.swrl.builtins.values import WrongType, read, same, write

BUILT_INS: dict[str, BuiltIn] = {
    SWRLB + name: built_in
    for module in (comparisons, arithmetic, strings, dates, uris)
    for name, built_in in module.BUILT_INS.items()
}


def solve(built_in: str, arguments: Sequence[Literal | None]) -> list[tuple[Literal, ...]]:
    """Every way to fill in the arguments that are None so that the built-in holds. Given ones come back as they are.

    Arguments of the wrong type give no solution. Raises Runaway past a limit, and ValueError when too few arguments
    are given, which `safety.plan` rules out. A variable that stands twice is the caller's to compare.
    """
    definition = BUILT_INS[built_in]
    if not definition.takes(len(arguments)) or not definition.is_ready([given is not None for given in arguments]):
        raise ValueError("the built-in lacks an argument that it needs")
    try:
        values = [None if given is None else read(given) for given in arguments]
        solutions = [
            tuple([write(value) if given is None else given for given, value in zip(arguments, found, strict=True)])
            for found in definition.solutions(values)
            if all(
                value is None or value is other or same(value, other)
                for value, other in zip(values, found, strict=True)
            )
        ]
    except WrongType:
        return []
    return list(dict.fromkeys(solutions))
