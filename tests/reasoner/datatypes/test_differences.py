import random
from itertools import combinations, product

import pytest

from reasoner.datatypes import EVERYTHING, NO_VALUES, ValueSet, can_differ, value_of
from reasoner.errors import OutOfTime
from tests.generators.data_values import literal, values


def unlimited():
    pass


def test_random_problems_agree_with_trying_every_assignment():
    rng = random.Random(3)
    pool = [value_of(literal(number)) for number in range(4)]
    answers = []
    for _ in range(1500):
        options = [rng.sample(pool, rng.randint(1, 3)) for _ in range(rng.randint(2, 7))]
        density = rng.choice([0.5, 0.8, 1])
        pairs = [pair for pair in combinations(range(len(options)), 2) if rng.random() < density]
        answers.append(any(all(chosen[i] != chosen[j] for i, j in pairs) for chosen in product(*options)))
        assert can_differ([ValueSet.of(*some) for some in options], pairs, unlimited) == answers[-1], (options, pairs)
    assert 300 < sum(answers) < 1200


def test_degenerate_problems():
    assert can_differ([], [], unlimited)
    assert not can_differ([NO_VALUES], [], unlimited)
    assert not can_differ([EVERYTHING], [(0, 0)], unlimited)


@pytest.mark.parametrize(("nodes", "possible"), [(256, True), (257, False)])
def test_a_clique_needs_as_many_values_as_nodes(nodes, possible):
    pairs = [*combinations(range(nodes), 2), (0, nodes)]
    assert can_differ([values("byte")] * nodes + [ValueSet.of(value_of(literal(0)))], pairs, unlimited) == possible


def test_the_search_can_be_stopped():
    def stop():
        raise OutOfTime

    with pytest.raises(OutOfTime):
        can_differ([values("boolean")] * 5, [(i, (i + 1) % 5) for i in range(5)], stop)
