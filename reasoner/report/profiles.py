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
    text = as_utf8(path.read_bytes(), str(path), []).decode(errors="replace")
    for number, line in enumerate(text.split("\n"), 1):
        if (words := line.strip().split(maxsplit=1)) and not words[0].startswith("#"):
            try:
                profile |= _entry(words, path.parent)
            except InputError as error:
                raise (error if error.source else InputError(error.cause, source=str(path), line=number)) from None
    if profile == Profile():
        raise InputError("the profile names no rule, so nothing would be checked.", source=str(path))
    return profile


def _entry(words: list[str], folder: Path) -> Profile:
    if len(words) < 2 or words[0].upper() not in list(Level):
        raise InputError("a line has ERROR, WARN or INFO, a tab, and the name of a rule.")
    level, name = Level(words[0].upper()), words[1]
    if name.startswith("file:"):
        written = unquote(name.removeprefix("file:").removeprefix("//"))
        # ROBOT goes by the folder that it runs in, which in an ODK project is the profile's.
        found = next((each for each in (folder / written, Path(written)) if each.is_file()), None)
        if found is None:
            raise InputError(f"there is no file {folder / written}.")
        return Profile(checks=(read_check(found, level),))
    if name not in RULES:
        hint = "".join(f" Did you mean '{each}'?" for each in get_close_matches(name, RULES, 1))
        raise InputError(f"no rule is called '{name}'.{hint} A query's path starts with file:")
    return Profile((msgspec.structs.replace(RULES[name], level=level),))
