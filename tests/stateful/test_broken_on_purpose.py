"""Each invariant fails when the product is broken in a way that it is there to find."""

from dataclasses import replace

import pytest

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.actions.commit import checks, precheck, upkeep
from packages_app.actions.pages import page_edit, undo
from packages_app.actions.terms import refactoring
from packages_app.reasoning.inferences import storage
from packages_app.reasoning.rules import standing_jobs
from tests.stateful.invariants import INVARIANTS
from tests.stateful.run import Broken, running
from tests.stateful.site import Site


def nothing(*_, **__):
    return ()


def fewer_lines(real):
    return lambda *given: [each for each in real(*given) if each.page == given[-1]]


def only_adding(real):
    def broken(*given):
        plan = real(*given)
        return replace(plan, edits=lambda: [replace(edit, remove=()) for edit in plan.edits()])

    return broken


# The invariant, what is broken and how, and the actions that show it.
FAULTS = [
    ("no_hidden_term_reaches_an_outsider", Gate, "may_see", lambda _: lambda *_: True, ["hide"]),
    ("no_hidden_term_reaches_an_outsider", Hidden, "visible", lambda _: lambda _, items: list(items), ["hide"]),
    ("no_edit_is_lost", page_edit, "edits_of", lambda _: nothing, ["save_script"]),
    (
        "no_edit_is_lost",
        refactoring,
        "_repointed",
        lambda real: lambda *given: real(*given)[: len(given[1])],
        ["merge"],
    ),
    ("no_dead_iri_is_in_use", refactoring, "lines_naming", fewer_lines, ["rename"]),
    ("no_rule_was_bypassed", checks, "check_locks", lambda _: nothing, ["lock", "rename"]),
    ("no_rule_was_bypassed", precheck, "hold_at_conflict", lambda _: lambda *_: None, ["move_under", "merge"]),
    ("the_preview_matched_the_result", page_edit, "preview", lambda real: lambda *given: real(*given)[1:], ["rename"]),
    ("undo_restores_the_export", undo, "undoing", only_adding, ["move_under", "undo_last"]),
    ("stored_results_equal_a_fresh_run", upkeep, "after_edit", lambda _: nothing, ["move_under"]),
    ("stored_results_equal_a_fresh_run", storage, "_insert", lambda _: nothing, ["move_under"]),
    ("stored_results_equal_a_fresh_run", standing_jobs, "_store", lambda _: nothing, ["delete"]),
]


def first_broken(site, actions):
    for seed in range(40):
        with running(site, seed) as run:
            run.previewed = run.worked = 1
            try:
                run.follow(actions)
            except Broken as broken:
                return broken
    return None


def test_each_invariant_can_fail(db):
    assert {each.__name__ for each in INVARIANTS} == {name for name, *_ in FAULTS}
    site = Site()
    for invariant, owner, name, spoil, actions in FAULTS:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(owner, name, spoil(getattr(owner, name)))
            broken = first_broken(site, actions)
        assert broken and broken.invariant == invariant, f"{name}: {broken}"
        assert str(broken).startswith("Seed ") and f": {actions[-1]} " in str(broken)
