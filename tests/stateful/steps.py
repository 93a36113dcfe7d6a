"""A step is one thing that one user does. An action makes up steps of one kind."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from packages_app.access.gate import Gate
from tests.stateful.state import Fact, State

ACTIONS = {}


class NotNow(Exception):
    """The site has nothing for the action to act on."""


class Action(NamedTuple):
    """`make` takes the run and gives a step. `after` names actions that give it something to act on in a new site."""

    make: Callable
    weight: float
    after: Sequence[str]


def action(weight, after=()):
    def declare(function):
        ACTIONS[function.__name__] = Action(function, weight, after)
        return function

    return declare


@dataclass
class Step:
    """It is made up from the site as it is, and may be done much later, as from a tab that was left open."""

    gate: Gate
    words: str
    do: Callable[[], object]
    # What its author means by it. With `is_exact`, it brings no other logic, label or note.
    adds: Collection[Fact] = ()
    removes: Collection[Fact] = ()
    is_exact: bool = False
    # Whatever else it is entitled to take away.
    may_remove: Callable[[Fact], bool] = lambda _: False
    # Terms that it takes out of use: "rename", "merge", "deprecate" or "delete", the term, and its heir.
    ends: Collection[tuple[str, str, str]] = ()
    # It takes a term's page away, and by the manual leaves the uses.
    leaves_uses: bool = False
    force: bool = False
    undoes: int | None = None
    accepts: int | None = None
    # What its own preview showed: the facts added and removed by page, and the inferences gained and lost by package.
    shown_pages: dict | None = None
    shown_effects: dict = field(default_factory=dict)
    shown_warnings: list | None = None
    # Texts that its author had before them, so that a reply may repeat them.
    seen: str = ""
    made_at: State | None = None
    name: str = ""

    def may_take(self, run, each):
        return any(map(each.stands_for, run.same(self.removes))) or self.may_remove(each)

    @property
    def user(self):
        return self.gate.user.username if self.gate.user else None


@dataclass
class Outcome:
    step: Step
    before: State
    after: State | None = None
    refusal: Exception | None = None
    # Each plan that was saved, with its result.
    saves: list = field(default_factory=list)
    # What the preview of its plan showed, as in `Step`, or else its refusal.
    shown_pages: dict | None = None
    shown_effects: dict = field(default_factory=dict)
    preview_refusal: Exception | None = None
    changed: dict = field(default_factory=dict)
    # The worker has emptied its queue since.
    worked: bool = False

    @property
    def is_live(self):
        return self.refusal is None and not self.step.gate.proposing

    @property
    def is_late(self):
        return self.step.made_at.number != self.before.number

    @property
    def told(self):
        return [notice for _, result in self.saves for notice in result.notices]
