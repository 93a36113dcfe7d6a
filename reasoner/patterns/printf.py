"""Print format strings, and the clauses that are left out or repeated as their variables have no value or many."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import TypeVar

from reasoner.errors import InputError
from reasoner.patterns.schema import MultiClause, Printf
from reasoner.places import excerpt

T = TypeVar("T")

# The values of a row's variables. One that is empty has none, and only a list has several.
Bindings = Mapping[str, Sequence[str]]

MAX_COMBINATIONS = 10_000

_SLOT = re.compile(r"%(?:([1-9][0-9]{0,2})\$)?(.?)", re.DOTALL)


def read_printf(text: str, variables: Sequence[str], line: int) -> Printf:
    """Takes `%s`, `%2$s` for the second variable, `%d`, `%n` and `%%`."""
    pieces, slots, in_order, end = [""], [], 0, 0
    for match in _SLOT.finditer(text := text.strip()):
        pieces[-1] += text[end : match.start()]
        end = match.end()
        if match[0] in ("%%", "%n"):
            pieces[-1] += "%" if match[0] == "%%" else "\n"
        elif match[2] in ("s", "d"):
            in_order += not match[1]
            slots.append(int(match[1] or in_order))
            pieces.append("")
        else:
            raise InputError(f"{excerpt(match[0])} is no slot. Write %s for a variable, and %% for a percent sign")
    pieces[-1] += text[end:]
    if (needed := max(slots, default=0)) > len(variables):
        raise InputError(f"the text has slots for {needed} of 'vars', which lists {len(variables)}")
    return Printf(tuple(pieces), tuple(variables[slot - 1] for slot in slots), line)


def combinations(clause: Printf, bindings: Bindings) -> Iterator[dict[str, str]]:
    names = list(dict.fromkeys(clause.variables))
    choices = [bindings.get(name, ()) for name in names]
    if prod(map(len, choices)) > MAX_COMBINATIONS:
        raise InputError(f"line {clause.line} of the pattern would be filled in more than {MAX_COMBINATIONS:,} ways")
    return (dict(zip(names, values, strict=True)) for values in product(*choices))


def as_text(clause: Printf, values: Mapping[str, str]) -> str:
    filled = (values[name] + piece for name, piece in zip(clause.variables, clause.pieces[1:], strict=True))
    return clause.pieces[0] + "".join(filled)


def joined(
    multi: MultiClause,
    bindings: Bindings,
    fill: Callable[[Printf, Mapping[str, str]], T],
    join: Callable[[str, list[T]], T],
) -> list[T]:
    """One result, or none if no clause can be filled. A clause that is left out takes its sub-clauses with it."""
    parts: list[T] = []
    for clause in multi.clauses:
        if filled := [fill(clause, values) for values in combinations(clause, bindings)]:
            parts += filled
            parts += [part for below in clause.sub_clauses for part in joined(below, bindings, fill, join)]
    return [join(multi.separator, parts)] if parts else []
