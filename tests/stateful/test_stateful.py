"""Random sequences of all actions, with every invariant after each step. `python -m tests.stateful` runs more."""

import ast

import pytest

from packages_app.actions.commit.exemptions import Operation
from tests.packages_app.commit.test_pipeline import PREVIEWS, calls, modules
from tests.stateful.run import running
from tests.stateful.site import Site
from tests.stateful.steps import ACTIONS

MOST_SEEDS = 60


def makers_of_plans():
    return {
        f"{module}.{definition.name}"
        for module, tree in modules("packages_app", "events_app", "wikint", holding="commit.plans")
        for definition in tree.body
        if any(ast.unparse(call.func) in ("Plan", "Plan.of") for call in calls(definition))
    }


@pytest.mark.parametrize("seed", range(3))
def test_the_invariants_hold_after_every_step(db, seed):
    with running(Site(), seed) as run:
        run.go()
        assert len(run.changes) > 10


def drive(site, name):
    """The makers and operations of what the action saves, with the first seed that lets it write, if it writes."""
    for seed in range(MOST_SEEDS):
        with running(site, seed) as run:
            if run.follow([*ACTIONS[name].after, name]):
                saves = [result.number for _, result in run.outcome.saves]
                if any(saves) or not saves:
                    return run.driven
    raise AssertionError(f"{name} was never done")


def test_every_function_that_makes_a_plan_and_every_operation_is_driven(db):
    """Only what a step has really saved counts. A new one needs an action in `tests/stateful/actions`."""
    site = Site()
    driven = set().union(*(drive(site, name) for name in ACTIONS))
    undriven = (makers_of_plans() - PREVIEWS).union(Operation) - driven
    assert not undriven
