"""Which rules a report runs, and at what levels."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from urllib.parse import unquote

import msgspec

from reasoner.errors import InputError
from reasoner.report import annotation_rules, axiom_rules, owl2_dl, owl2_el, skos_rules
from reasoner.report.queries import QueryCheck, read_check
from reasoner.report.rules import Level, Rule
from reasoner.syntax.decoding import as_utf8


class Profile(msgspec.Struct, frozen=True):
    rules: tuple[Rule, ...] = ()
    checks: tuple[QueryCheck, ...] = ()

    def levels(self) -> dict[str, Level]:
        return {rule.name: rule.level for rule in self.rules} | {check.name: check.level for check in self.checks}

    def __or__(self, other: "Profile") -> "Profile":
        """Where both have a rule, the other's level counts."""
        rules = {rule.name: rule for rule in (*self.rules, *other.rules)}
        checks = {check.source: check for check in (*self.checks, *other.checks)}
        return Profile(tuple(rules.values()), tuple(checks.values()))


def _gravest_first(rules: Iterable[Rule]) -> Profile:
    return Profile(tuple(sorted(rules, key=lambda rule: (list(Level).index(rule.level), rule.name))))


PROFILES = {
    "foundry": _gravest_first([*annotation_rules.RULES, *axiom_rules.RULES]),
    "owl2-dl": _gravest_first(owl2_dl.RULES),
    "owl2-el": _gravest_first([*owl2_dl.RULES, *owl2_el.RULES]),
    "skos": _gravest_first(skos_rules.RULES),
}
RULES = {rule.name: rule for rules in (*(p.rules for p in PROFILES.values()), axiom_rules.OPTIONAL) for rule in rules}


def read_profile(path: Path) -> Profile:
    """ROBOT's `profile.txt`: on each line a level, and a rule's name or `file:` and the path of a query."""
    profile = Profile()
    for line, level, entry in profile_entries(path.read_bytes(), str(path)):
        if isinstance(entry, Rule):
            profile |= Profile((entry,))
        # ROBOT goes by the folder that it runs in, which in an ODK project is the profile's.
        elif found := next((each for each in (path.parent / entry, Path(entry)) if each.is_file()), None):
            profile |= Profile(checks=(read_check(found, level),))
        else:
            raise InputError(f"there is no file {path.parent / entry}.", source=str(path), line=line)
    return profile


def profile_entries(data: bytes, source: str) -> list[tuple[int, Level, Rule | str]]:
    """For each line its number, its level, and its rule or the path of its query."""
    entries = []
    for number, line in enumerate(as_utf8(data, source, []).decode(errors="replace").split("\n"), 1):
        if (words := line.strip().split(maxsplit=1)) and not words[0].startswith("#"):
            try:
                entries.append((number, *_entry(words)))
            except InputError as error:
                raise InputError(error.cause, source=source, line=number) from None
    if not entries:
        raise InputError("the profile names no rule, so nothing would be checked.", source=source)
    return entries


def _entry(words: list[str]) -> tuple[Level, Rule | str]:
    if len(words) < 2 or words[0].upper() not in list(Level):
        raise InputError("a line has ERROR, WARN or INFO, a tab, and the name of a rule.")
    level, name = Level(words[0].upper()), words[1]
    if name.startswith("file:"):
        return level, unquote(name.removeprefix("file:").removeprefix("//"))
    if name not in RULES:
        hint = "".join(f" Did you mean '{each}'?" for each in get_close_matches(name, RULES, 1))
        raise InputError(f"no rule is called '{name}'.{hint} A query's path starts with file:")
    return level, msgspec.structs.replace(RULES[name], level=level)
