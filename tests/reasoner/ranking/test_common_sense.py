import random

import pytest

from reasoner import Reasoner
from tests.generators.textbook import DIAMONDS, EXCEPTIONS, ranked, statements


@pytest.mark.parametrize("case", EXCEPTIONS, ids=lambda case: case.name)
@pytest.mark.parametrize("seed", range(2))
def test_the_exception_over_the_general_rule_comes_first(case, seed):
    axioms = statements(case.stated)
    random.Random(seed).shuffle(axioms)
    for _ in range(3):
        for conflict in Reasoner(axioms).conflicts().conflicts[:1]:
            first = conflict.remedies[0]
            assert first.specific
            assert {each.weaker for each in conflict.remedies if each.specific} == {first.weaker}
            axioms.append(ranked(first.stronger, first.weaker))
    reasoner = Reasoner(axioms)
    assert not reasoner.conflicts().conflicts
    assert {reasoner.ask(each).answer for each in statements(case.holds)} == {"yes"}


@pytest.mark.parametrize("stated", DIAMONDS)
def test_a_diamond_has_no_more_specific_side_and_its_two_rules_come_first(stated):
    axioms = statements(stated)
    (conflict,) = Reasoner(axioms).conflicts().conflicts
    assert not any(each.specific for each in conflict.remedies)
    assert [{each.stronger, each.weaker} for each in conflict.remedies[:2]] == [set(axioms[:2])] * 2
