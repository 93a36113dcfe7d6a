"""XPath's regular expressions (XPath Functions and Operators, section 7.6), run by an engine that can be stopped."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from reasoner.swrl.builtins.values import MAX_CHARACTERS, WrongType, too_many_characters
from reasoner.swrl.errors import Runaway

if TYPE_CHECKING:
    import regex

MAX_SECONDS = 1
_MAX_UNROLLED = 100_000
_TOKEN = re.compile(r"\\[pP]\{[^{}]*\}|\\.|\{[0-9]+(?:,[0-9]*)?\}|\(\?:|\(\?|-\[|.", re.DOTALL)
_SETS = {
    "s": r" \t\n\r",
    "w": r"\p{L}\p{M}\p{N}\p{S}",
    "i": r"\p{L}\p{Nl}_:",
    "c": r"\p{L}\p{M}\p{Nl}\p{Nd}\xb7._:\-",
}
_ESCAPES = {f"\\{name}": f"[{members}]" for name, members in _SETS.items()}
_ESCAPES |= {f"\\{name.upper()}": f"[^{members}]" for name, members in _SETS.items()}
_IN_REPLACEMENT = re.compile(r"\\([\\$])|\$([0-9]+)|([\\$])|[^\\$]+")


def matches(source: str, pattern: str, flags: str = "") -> bool:
    """A match anywhere counts."""
    return next(_matches(source, _compile(pattern, flags)), None) is not None


def is_pattern(pattern: str, flags: str = "") -> bool:
    try:
        return bool(_compile(pattern, flags))
    except (WrongType, Runaway):
        return False


def replace(source: str, pattern: str, replacement: str, flags: str = "") -> str:
    parts = list(_IN_REPLACEMENT.finditer(replacement))
    if any(part[3] for part in parts):
        raise WrongType
    pieces, length, position = [], 0, 0
    for match in _separators(source, pattern, flags):
        pieces.append(source[position : match.start()])
        for part in parts:
            pieces.append(_group(match, part[2]) if part[2] else part[1] or part[0])
            length += len(pieces[-1]) or 1
            if length > MAX_CHARACTERS:
                raise too_many_characters()
        position = match.end()
    return "".join(pieces) + source[position:]


def _group(match: regex.Match[str], digits: str) -> str:
    """`$12` is group 1 and then a 2, unless there are twelve groups."""
    groups = [match[0], *match.groups("")]
    used = max(size for size in (1, 2, 3) if size == 1 or int(digits[:size]) < len(groups))
    return "".join(groups[int(digits[:used]) :][:1]) + digits[used:]


def tokenize(source: str, pattern: str, flags: str = "") -> list[str]:
    cuts = [0, *(cut for match in _separators(source, pattern, flags) for cut in match.span()), len(source)]
    return [source[start:end] for start, end in zip(cuts[::2], cuts[1::2], strict=True)] if source else []


def _separators(source: str, pattern: str, flags: str) -> Iterator[regex.Match[str]]:
    if matches("", pattern, flags):
        raise WrongType
    return _matches(source, _compile(pattern, flags))


def _matches(source: str, pattern: regex.Pattern[str]) -> Iterator[regex.Match[str]]:
    try:
        yield from pattern.finditer(source, timeout=MAX_SECONDS)
    except (TimeoutError, MemoryError):
        raise Runaway(f"a rule's pattern took more than {MAX_SECONDS} s on one string") from None


@lru_cache(maxsize=256)
def _compile(pattern: str, flags: str) -> regex.Pattern[str]:
    import regex

    if set(flags) - set("smix"):
        raise WrongType
    try:
        return regex.compile(f"(?V1{'i' * ('i' in flags)}{'m' * ('m' in flags)})" + _translated(pattern, flags))
    except (regex.error, OverflowError):
        raise WrongType from None
    except RecursionError:
        raise _too_large() from None


def _too_large() -> Runaway:
    return Runaway(f"a rule's pattern is nested too deeply, or has more than {_MAX_UNROLLED:,} parts once repeated")


def _translated(pattern: str, flags: str) -> str:
    """In the engine's dialect. The engine unrolls counted repeats with no time limit, so their size is bounded here."""
    outside_sets = {".": "(?s:.)" if "s" in flags else r"[^\n\r]", "$": "$" if "m" in flags else r"\Z"}
    if "x" in flags:
        outside_sets |= dict.fromkeys(" \t\r\n", "")
    pieces, depth, sizes, last = [], 0, [0], 1
    for token in _TOKEN.findall(pattern):
        piece = _ESCAPES.get(token) or re.sub(r"^(\\[pP]\{)Is", r"\1Block=", token)
        if token == "-[":
            piece, depth = ("--[" if depth else token), depth + 1
        elif depth:
            depth -= token == "]"
            piece = f"\\{token}" if token in ("[", "&", "|", "~") else piece
        elif token in ("(", "(?:", "(?"):
            sizes.append(0)
        elif token == ")" and len(sizes) > 1:
            last = sizes.pop()
            sizes[-1] += last
        elif token.startswith("{") and len(token) > 1:
            repeated = last * max(1, int(token[1:-1].partition(",")[0][:9]))
            sizes[-1] += repeated - last
            last = repeated
        else:
            depth, last = int(token == "["), 1
            piece = outside_sets.get(token, piece)
            sizes[-1] += 1
        if sizes[-1] > _MAX_UNROLLED:
            raise _too_large()
        pieces.append(piece)
    return "".join(pieces)
