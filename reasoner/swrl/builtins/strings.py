"""Strings (section 8.4)."""

import math
import re
from collections.abc import Callable
from typing import Any

from reasoner.swrl.builtins import patterns
from reasoner.swrl.builtins.signatures import BuiltIn, function, test
from reasoner.swrl.builtins.values import double, text, write


def _on_texts(compute: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: compute(*map(text, values))


def _substring(value: Any, start: Any, length: Any = None) -> str:
    """Positions count from 1 and are rounded; those outside the string select nothing."""
    source, first = text(value), _rounded(start)
    beyond = math.inf if length is None else first + _rounded(length)
    if not first < beyond:
        return ""
    begin, end = (int(max(0, min(position - 1, len(source)))) for position in (first, beyond))
    return source[begin:end]


def _rounded(value: Any) -> float:
    number = double(value)
    return float(math.floor(number + 0.5)) if math.isfinite(number) else number


def _translate(source: str, old: str, new: str) -> str:
    # Reversed, so that a character listed twice keeps its first replacement.
    return source.translate({ord(old[place]): new[place : place + 1] for place in reversed(range(len(old)))})


BUILT_INS = {
    "stringEqualIgnoreCase": test(_on_texts(lambda first, second: first.casefold() == second.casefold())),
    "stringConcat": function(lambda *values: "".join(write(value).lexical for value in values), 1, None),
    "substring": function(_substring, 3, 4),
    "stringLength": function(_on_texts(len), 2, 2),
    "normalizeSpace": function(_on_texts(lambda source: re.sub("[ \t\r\n]+", " ", source).strip(" ")), 2, 2),
    "upperCase": function(_on_texts(str.upper), 2, 2),
    "lowerCase": function(_on_texts(str.lower), 2, 2),
    "translate": function(_on_texts(_translate), 4, 4),
    "contains": test(_on_texts(str.__contains__)),
    "containsIgnoreCase": test(_on_texts(lambda source, part: part.casefold() in source.casefold())),
    "startsWith": test(_on_texts(str.startswith)),
    "endsWith": test(_on_texts(str.endswith)),
    "substringBefore": function(_on_texts(lambda source, part: source[: max(source.find(part), 0)]), 3, 3),
    "substringAfter": function(_on_texts(lambda source, part: source.partition(part)[2] if part else source), 3, 3),
    "matches": test(_on_texts(patterns.matches), 2, 3),
    "replace": function(_on_texts(patterns.replace), 4, 5),
    "tokenize": BuiltIn(3, 4, forward=_on_texts(patterns.tokenize)),
}
