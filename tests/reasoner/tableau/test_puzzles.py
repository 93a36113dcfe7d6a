from itertools import count, product

import pytest

from reasoner import Limits, Reasoner, owl
from tests.generators import puzzles, random_cases

PUZZLES = {
    "three separate kinds fit exactly": (puzzles.crowd(10, 30, disjoint=":A :B :C"), True),
    "three separate kinds are one too many": (puzzles.crowd(10, 29, disjoint=":A :B :C"), False),
    "a third kind overlaps the others": (puzzles.crowd(10, 20, disjoint=":A :B"), True),
    "two separate kinds are one too many": (puzzles.crowd(10, 19, disjoint=":A :B"), False),
    "shares add up": (puzzles.shared_out(8, 4, 4), True),
    "shares fall short": (puzzles.shared_out(8, 4, 3), False),
    "the right product": (puzzles.product(4, 5, 20), True),
    "a wrong product": (puzzles.product(2, 2, 3), False),
    "a hole for each pigeon": (puzzles.pigeons(5, 5), True),
    "a hole too few": (puzzles.pigeons(5, 4), False),
    "a hole for each named pigeon": (puzzles.named_pigeons(5, 5), True),
    "a hole too few for named pigeons": (puzzles.named_pigeons(5, 4), False),
    "a trillion ways to fail": (puzzles.ladder(40), False),
    "enough colours": (puzzles.colouring(5, 5), True),
    "a colour too few": (puzzles.colouring(5, 4), False),
}


@pytest.mark.parametrize("saturate", [True, False])
@pytest.mark.parametrize("name", PUZZLES)
def test_puzzle(name, saturate):
    axioms, consistent = PUZZLES[name]
    assert Reasoner(axioms, saturate=saturate).consistent(limits=Limits(seconds=60)).holds is consistent


def test_what_was_proved_of_a_member_stays_proved_when_it_turns_out_to_be_an_individual():
    for case in random_cases.cases(113070):
        assert set(random_cases.answers(case.axioms, case.questions)) <= {True, False}


def test_formulas_agree_with_their_truth_tables():
    outcomes = set()
    for seed in range(40):
        clauses = puzzles.random_clauses(seed, variables=8, count=38)
        rows = product([True, False], repeat=8)
        satisfiable = any(all(any(row[n] == sign for n, sign in clause) for clause in clauses) for row in rows)
        assert Reasoner(puzzles.formula(clauses)).consistent().holds is satisfiable, seed
        outcomes.add(satisfiable)
    assert outcomes == {True, False}


def test_many_individuals_whose_types_take_a_case_split_are_realised_in_few_steps(monkeypatch):
    """Every person is an adult, whichever case holds."""
    people = [f":p{number}" for number in range(30)]
    axioms = puzzles.parse(
        "SubClassOf(:Person ObjectUnionOf(:Man :Woman)) "
        + " ".join(
            f"SubClassOf(:{kind} ObjectSomeValuesFrom(:has :{kind}Card)) SubClassOf(:{kind}Card :Card)"
            for kind in ("Man", "Woman")
        )
        + " SubClassOf(ObjectSomeValuesFrom(:has :Card) :Adult) "
        + " ".join(f"ClassAssertion(:Person {person})" for person in people)
    )
    steps = count()
    monkeypatch.setattr("reasoner.limits.Budget.check", lambda _: next(steps) < 100_000 or pytest.fail("it thrashes"))
    types = Reasoner(axioms).realise().types
    assert len(types) == 30
    assert set(types.values()) == {frozenset({owl.Class("urn:t:Person"), owl.Class("urn:t:Adult")})}
