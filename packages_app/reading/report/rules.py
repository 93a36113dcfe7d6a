"""The report's rules as the subjects of house rules."""

from packages_app.models import HouseRule
from reasoner.report import PROFILES, Rule

# Stored. It tells ROBOT's `duplicate_label` from the basic item of that name, which ignores case.
MARK = "rule:"
OFFERED = {MARK + rule.name: rule for profile in PROFILES.values() for rule in profile.rules}


def rule_of(rule: HouseRule) -> Rule | None:
    return OFFERED.get(rule.subject) if rule.kind == HouseRule.Kind.REPORT else None


def profile_with(rule: Rule) -> str:
    return next(name for name, profile in PROFILES.items() if rule in profile.rules)
