"""Runs the steps of one rule.

A rule that waits is run again from its start when a reply has come. Every step has a key, by which the `World` does
each effect once, so nothing but the rule's data needs to be stored.
"""

from collections.abc import Mapping
from typing import Protocol

from events_app.language import programs
from events_app.language.programs import Expression, Group, Program, ProgramStep
from events_app.language.values import Unfit
from reasoner import owl
from reasoner.rules.filters import evaluate, truth
from reasoner.swrl.errors import Runaway

Values = Mapping[str, owl.Literal]


class RuleFailed(Exception):
    """The rule can't go on. The message says why."""


class World(Protocol):
    """Each method may raise `RuleFailed` or `Unfit`."""

    def fit(self, target: str, value: owl.Literal) -> owl.Literal: ...

    def report(self, key: str, violation: str) -> None: ...

    def notify(self, key: str, role: str, message: str) -> None: ...

    def ask(self, key: str, role: str, target: str, message: str) -> owl.Literal | None:
        """None until somebody has replied."""

    def post(self, key: str, event_type: str, data: Values) -> None: ...

    def call(self, key: str, webhook: str, data: Values) -> bool:
        """False until the webhook has taken the call."""


def applies(program: Program, data: Values) -> bool:
    return program.condition is None or _holds(program.condition, data, "its condition")


def run(step: ProgramStep, data: Values, world: World, key: str = "") -> Values | None:
    """What the step sets, or None while it waits. Raises `RuleFailed`."""
    if isinstance(step, Group):
        given, waits = dict[str, owl.Literal](), False
        for number, inner in enumerate(step.steps):
            more = run(inner, data if step.together else {**data, **given}, world, f"{key}.{number}")
            if more is None and not step.together:
                return None
            given, waits = {**given, **(more or {})}, waits or more is None
        return None if waits else given
    try:
        return _run(step, data, world, key)
    except Unfit as cause:
        raise RuleFailed(f"in line {step.line}, {cause}") from None


def _run(step: ProgramStep, data: Values, world: World, key: str) -> Values | None:
    place = f"line {step.line}"
    match step:
        case programs.Set(_, target, value):
            return {target: world.fit(target, _value(value, data, place))}
        case programs.Require(_, condition, message):
            if not _holds(condition, data, place):
                world.report(key, _value(message, data, place).lexical)
        case programs.Notify(_, role, message):
            world.notify(key, role, _value(message, data, place).lexical)
        case programs.Ask(_, role, target, message):
            reply = world.ask(key, role, target, _value(message, data, place).lexical)
            return None if reply is None else {target: reply}
        case programs.Post(_, event_type, given):
            world.post(key, event_type, {target: _value(value, data, place) for target, value in given})
        case programs.Call(_, webhook):
            return {} if world.call(key, webhook, data) else None
    return {}


def _value(expression: Expression, data: Values, place: str) -> owl.Literal:
    try:
        found = evaluate(expression, {owl.Variable(iri): value for iri, value in data.items()})
    except Runaway as cause:
        raise RuleFailed(f"in {place}, {cause}") from None
    if not isinstance(found, owl.Literal):
        raise RuleFailed(
            f"{place} can't be worked out: a value is of another type than it takes, or it divides by zero"
        )
    return found


def _holds(condition: Expression, data: Values, place: str) -> bool:
    found = _value(condition, data, place)
    if found.datatype != owl.vocabulary.XSD_BOOLEAN:
        raise RuleFailed(f"{place} is neither true nor false")
    return bool(truth(found))
