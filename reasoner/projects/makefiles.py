"""The steps of a project's own Makefile. It is only read: nothing in it is expanded or run."""

import re
from dataclasses import dataclass, field

from reasoner.syntax.decoding import as_utf8

_GENERATED = b"Generated using ontology-development-kit"
_CONDITION = re.compile(r"\s*(ifn?eq|ifn?def|else|endif)\b")
_DEFINE = re.compile(r"\s*((override|export)\s+)*define\s")
_SPECIAL = re.compile(r"\.[A-Z_]+")


@dataclass
class MakeStep:
    """A rule, or the setting of a variable. `remark` is the comment just above it."""

    path: str
    line: int
    target: str
    remark: str
    is_setting: bool
    # As they are written: the step's own line, and its commands.
    text: list[str] = field(default_factory=list)


def own_steps(data: bytes, path: str) -> list[MakeStep]:
    """None of a Makefile that the ODK has generated, whose steps follow from the configuration."""
    if _GENERATED in data[:1000]:
        return []
    steps: list[MakeStep] = []
    remarks: list[str] = []
    current, is_defining = None, False
    for number, line in _logical_lines(as_utf8(data, path, []).decode(errors="replace")):
        if is_defining or _DEFINE.match(line):
            is_defining = line.strip() != "endef"
        elif line.startswith("\t") or (current and _CONDITION.match(line)):
            if current and not current.is_setting and line.strip():
                current.text.append(line)
        elif line.lstrip().startswith("#"):
            remarks.append(line.strip("# \t"))
        else:
            name, sign = _head(line)
            if _SPECIAL.fullmatch(name):
                # The comment above `.PHONY` is about the rule below it.
                current = None
                continue
            if sign:
                current = MakeStep(path, number, name, " ".join(filter(None, remarks)), sign == "=", [line])
                steps.append(current)
            remarks = []
    return steps


def _logical_lines(text: str) -> list[tuple[int, str]]:
    lines: list[tuple[int, list[str]]] = []
    for number, line in enumerate(text.replace("\r\n", "\n").split("\n"), 1):
        if lines and lines[-1][1][-1].endswith("\\"):
            lines[-1][1].append(line)
        else:
            lines.append((number, [line]))
    return [(number, "\n".join(parts)) for number, parts in lines]


def _head(line: str) -> tuple[str, str]:
    """What stands before the first `:` or `=` outside brackets, and which of the two it is. `:=` counts as `=`."""
    depth = 0
    for at, letter in enumerate(line):
        depth += (letter in "({") - (letter in ")}")
        if letter == "#":
            break
        if letter in ":=" and not depth:
            is_setting = line[at:].lstrip(":").startswith("=")
            return " ".join(line[:at].replace("\\\n", " ").rstrip("?+!").split()), "=" if is_setting else ":"
    return "", ""
