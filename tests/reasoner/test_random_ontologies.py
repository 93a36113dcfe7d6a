"""Quick batches of the comparisons that `python -m tests.generators.comparison` runs at length."""

from functools import partial

from tests.generators.comparison import OPEN, Comparison, by_hermit, by_tableau, z3_confirms
from tests.support.peers.hermit import Hermit
from tests.support.peers.programs import require


def agreed(tally):
    return sum(number for outcome, number in tally.items() if outcome.startswith("answers agreed"))


def test_the_reasoner_agrees_with_hermit():
    require("java")
    with Hermit() as hermit:
        tally = Comparison(partial(by_hermit, hermit), z3_confirms).run(150, first_seed=7000)
    assert tally[OPEN] == 0
    assert agreed(tally) > 4000
    assert 30 < tally["cases that are inconsistent"] < 120


def test_saturation_agrees_with_the_tableau_alone():
    tally = Comparison(by_tableau).run(150, first_seed=8000)
    assert tally[OPEN] == 0
    assert agreed(tally) > 4000


def test_a_judge_that_errs_is_noticed():
    def contrary(axioms, questions):
        return [not answer for answer in by_tableau(axioms, questions)]

    assert Comparison(contrary).run(2)[OPEN] == 2
