"""Setting house rules, and running them all."""

from collections.abc import Callable, Collection, Iterable
from functools import cache, partial

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.questions.question_jobs import checked_statement
from packages_app.errors import Invalid, NotFound
from packages_app.models import HouseRule, Package, Role
from packages_app.reading.packages.report import Item
from packages_app.reading.report.rules import MARK, OFFERED, rule_of
from packages_app.reasoning.checks import report_rules
from packages_app.reasoning.checks.house_rules import (
    Occasion,
    RuleBreach,
    in_words,
    is_hidden,
    rules_of,
    standing_breaches,
)
from packages_app.reasoning.inferences.parents import classification_now
from packages_app.reasoning.shapes import foresight as shape_check
from packages_app.sparql import saved
from reasoner.limits import Limits

MOST_RULES = 200
ANSWERS = ("yes", "no", "unknown")


def add_rule(
    gate: Gate,
    package: Package,
    kind: str,
    subject: str = "",
    expected: str = "",
    is_error: bool = False,
    occasions: Collection[str] = tuple(Occasion),
) -> HouseRule:
    with writing():
        package = gate.require(package, Role.MANAGER)
        if not occasions or not set(occasions) <= set(Occasion):
            raise Invalid(f"A rule holds for one or more of: {', '.join(Occasion)}.")
        if len(rules_of([package])) >= MOST_RULES:
            raise Invalid(f"A package has up to {MOST_RULES} house rules.")
        if kind == HouseRule.Kind.STATEMENT and expected not in ANSWERS:
            raise Invalid(f"The expected answer is one of: {', '.join(ANSWERS)}.")
        record(gate, "house rule added", package, detail=kind)
        return HouseRule.objects.create(
            package=package,
            kind=kind,
            subject=_subject(gate, package, kind, subject),
            expected=expected if kind == HouseRule.Kind.STATEMENT else "",
            is_error=is_error,
            occasions=[each.value for each in Occasion if each in occasions],
        )


def _subject(gate: Gate, package: Package, kind: str, subject: str) -> str:
    if kind == HouseRule.Kind.STATEMENT:
        return checked_statement(gate, package, subject)
    if kind == HouseRule.Kind.QUERY:
        return str(saved.saved_as(gate, package, subject).pk)
    if kind in (HouseRule.Kind.EQUIVALENCE, HouseRule.Kind.SHAPES):
        return ""
    known = [*Item, *OFFERED]
    found = next((name for name in (subject, MARK + subject) if name in known), None)
    if kind != HouseRule.Kind.REPORT or found is None:
        raise Invalid(
            f"A rule is about a statement, a query, equivalence, shapes, or one of these items: {', '.join(known)}."
        )
    return found


def visible_rules(gate: Gate, package: Package) -> list[tuple[HouseRule, str]]:
    """Each with what it demands."""
    found = []
    for rule in rules_of([gate.readable(package)]):
        if rule.kind != HouseRule.Kind.QUERY:
            found += [] if is_hidden(gate, rule) else [(rule, in_words(gate, rule))]
        elif query := saved.query_of(gate, rule):
            found.append((rule, f"The query “{query.name}” finds nothing"))
    return found


def remove_rule(gate: Gate, package: Package, number: int) -> None:
    with writing():
        package = gate.require(package, Role.MANAGER)
        rule = next((each for each, _ in visible_rules(gate, package) if each.pk == number), None)
        if rule is None:
            raise NotFound(f"{package.name} has no such house rule.")
        record(gate, "house rule removed", package, detail=rule.kind)
        rule.delete()


def run_rules(
    gate: Gate, packages: Iterable[Package], limits: Callable[[], Limits], occasion: Occasion | None = None
) -> list[RuleBreach]:
    """All that breaks them now, in readable packages."""
    classification = cache(lambda package: classification_now(gate, package, limits()))

    def breaches(rule: HouseRule) -> Iterable[RuleBreach]:
        if rule.kind == HouseRule.Kind.QUERY:
            return saved.standing_breaches(gate, rule, limits())
        if rule.kind == HouseRule.Kind.SHAPES:
            return shape_check.standing_breaches(gate, rule, limits())
        if check := rule_of(rule):
            return report_rules.standing_breaches(gate, rule, check)
        return standing_breaches(gate, rule, partial(classification, rule.package), limits)

    return [breach for rule in rules_of(map(gate.readable, packages), occasion) for breach in breaches(rule)]
