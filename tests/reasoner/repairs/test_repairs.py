import random
from collections import Counter
from itertools import combinations

import pytest

from reasoner import Limits, Reasoner, owl
from reasoner.arguments.prover import CONTRADICTION
from reasoner.limits import Budget
from reasoner.repairs import Repair, Way, find_repairs, search
from reasoner.repairs.remainders import Remainders
from tests.generators.goals import QUICK_AND_LONG, follows, goals_that, one, parse, ranked_cases

BIRDS = """SubClassOf(:Penguin :Bird) SubClassOf(:Sparrow :Bird) SubClassOf(:Bird :Flier) SubClassOf(:Bird :Animal)
    SubClassOf(:Penguin ObjectComplementOf(:Flier))"""


def check(axioms, goal, repair):
    """It works, no part of it does, a weakening is one, and what is said to be lost is."""
    repaired = repair.applied_to(axioms)
    assert not follows(repaired, goal), repair
    for fewer in combinations(repair.amendments, len(repair.amendments) - 1):
        assert follows(Repair(fewer).applied_to(axioms), goal), repair
    for amendment in repair.amendments:
        assert all(follows(axioms, each) for each in amendment.replacement)
    for lost in (repair.lost or ())[:2]:
        assert follows(axioms, lost)
        assert Reasoner(repaired).ask(lost).answer != "yes"


@pytest.mark.parametrize("seeds", QUICK_AND_LONG)
def test_every_repair_works_and_is_minimal(seeds, monkeypatch):
    monkeypatch.setattr(search, "SECONDS_FOR_LOSSES", 0.5)
    seen = Counter()
    for axioms, goal in goals_that(True, seeds):
        found = find_repairs(Reasoner(axioms), goal, 2)
        assert found.follows
        assert bool(found.repairs) != follows([], goal)
        for repair in found.repairs:
            check(axioms, goal, repair)
            seen.update(
                [each.way for each in repair.amendments], several=len(repair.amendments) > 1, losing=bool(repair.lost)
            )
        losses = [len(each.lost) for each in found.repairs if each.lost is not None]
        assert losses == sorted(losses)
    assert min(seen[each] for each in (*Way, "several", "losing")) > len(seeds) / 12, seen


def test_so_it_is_where_rankings_make_the_logic_non_monotonic():
    tried = 0
    for axioms in ranked_cases(range(12)):
        for goal in parse("SubClassOf(:A :C) ClassAssertion(:C :a)"):
            for repair in find_repairs(Reasoner(axioms), goal, 2).repairs:
                check(axioms, goal, repair)
                tried += 1
    assert tried > 20


def test_all_minimal_removals_are_found():
    axioms = parse("SubClassOf(:A :B) SubClassOf(:B :D) SubClassOf(:A :C) SubClassOf(:C :D) SubClassOf(:D :E)")
    found = find_repairs(Reasoner(axioms), one("SubClassOf(:A :E)"), 10)
    sets = {frozenset(axioms.index(each.axiom) for each in repair.amendments) for repair in found.repairs}
    assert sets == set(map(frozenset, [{4}, {0, 2}, {0, 3}, {1, 2}, {1, 3}]))
    assert found.exhausted


def test_the_ranking_that_loses_nothing_comes_first():
    found = find_repairs(Reasoner(parse(BIRDS)), one("SubClassOf(:Penguin owl:Nothing)"))
    first, last = found.repairs[0], found.repairs[-1]
    assert [(each.way, each.axiom) for each in first.amendments] == [(Way.RANK, one("SubClassOf(:Bird :Flier)"))]
    assert (first.lost, first.mended) == ((), (owl.Class("urn:t:Penguin"),))
    assert (last.amendments[0].way, last.lost) == (Way.REMOVE, (one("SubClassOf(:Sparrow :Flier)"),))
    assert found.all_compared


def test_a_disjointness_is_weakened_by_one_pair():
    axioms = parse("DisjointClasses(:B :C :D) SubClassOf(:A :B) SubClassOf(:A :C)")
    found = find_repairs(Reasoner(axioms), one("SubClassOf(:A owl:Nothing)"))
    (weakened,) = (each for repair in found.repairs for each in repair.amendments if each.way is Way.WEAKEN)
    assert set(weakened.replacement) == set(parse("DisjointClasses(:C :D) DisjointClasses(:B :D)"))


def test_axioms_that_may_not_change_are_left_alone():
    axioms, goal = parse(BIRDS), one("SubClassOf(:Sparrow :Animal)")
    found = find_repairs(Reasoner(axioms), goal, may_change=lambda axiom: axiom != axioms[1])
    assert {each.axiom for repair in found.repairs for each in repair.amendments} == {axioms[3]}
    assert find_repairs(Reasoner(axioms), goal, may_change=lambda axiom: False).repairs == ()


def test_what_does_not_follow_or_could_not_be_told_has_no_repairs():
    assert find_repairs(Reasoner(parse(BIRDS)), one("SubClassOf(:Bird :Sparrow)")).follows is False
    stopped = find_repairs(
        Reasoner(parse(BIRDS)), one("SubClassOf(:Sparrow :Animal)"), limits=Limits(cancelled=lambda: True)
    )
    assert (stopped.follows, stopped.complete) == (None, False)


def taxonomies(seeds):
    """Mostly stated parents, with circles and built-in classes, and a goal between two names."""
    forms = {
        "SubClassOf({} {})": 12,
        "EquivalentClasses({} {})": 1,
        "SubClassOf({} ObjectIntersectionOf({} {}))": 1,
        "SubClassOf({} ObjectSomeValuesFrom(:r {}))": 1,
        "EquivalentClasses({} ObjectIntersectionOf({} ObjectSomeValuesFrom(:r {})))": 1,
        "SubClassOf(ObjectUnionOf({} {}) {})": 0.5,
        "DisjointClasses({} {})": 0.3,
        "SubClassOf(owl:Thing {})": 0.2,
        "SubClassOf({} owl:Nothing)": 0.2,
    }
    for rng in map(random.Random, seeds):
        chosen = rng.choices(list(forms), list(forms.values()), k=8)
        axioms = parse(" ".join(form.format(*rng.sample([f":{name}" for name in "ABCDEF"], 3)) for form in chosen))
        yield rng, list(dict.fromkeys(axioms)), one("SubClassOf(:A :B)")


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 600), marks=pytest.mark.conformance)])
def test_what_is_left_entails_what_a_fresh_reasoner_says(seeds):
    seen = Counter()
    others = [
        (random.Random(1), axioms, goal) for hold in (True, False) for axioms, goal in goals_that(hold, seeds[:12])
    ]
    for rng, axioms, goal in [*taxonomies(seeds), *others]:
        reasoner = Reasoner(axioms)
        if reasoner.module([]) is reasoner.axioms:
            continue
        new = rng.sample(axioms, min(len(axioms), 2))
        indexed = [axiom for axiom in axioms if axiom not in new]
        remainders, left = Remainders(indexed), [axiom for axiom in indexed if rng.random() < 0.85]
        holds = remainders.entails([*left, *new], goal or CONTRADICTION, Budget())
        assert holds == follows([*left, *new], goal)
        reason = remainders.reason(left, goal, Budget())
        assert (reason is not None) == follows(left, goal)
        assert reason is None or (set(reason) <= set(left) and follows(reason, goal))
        seen[holds] += 1
    assert min(seen[True], seen[False]) > len(seeds) / 5, seen


def placings(axioms):
    classes = Reasoner([*axioms, *parse(" ".join(f"Declaration(Class(:{name}))" for name in "ABCDEF"))]).classify()
    return {owl.SubClassOf(sub, sup) for sub, above in classes.ancestors.items() for sup in above}


@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 300), marks=pytest.mark.conformance)])
def test_removals_and_losses_are_those_that_trying_everything_finds(seeds):
    tried = 0
    for _, axioms, goal in taxonomies(seeds):
        if not follows(axioms, goal) or follows(axioms, None):
            continue
        tried += 1
        minimal = []
        for removed in (set(some) for size in range(1, 9) for some in combinations(axioms, size)):
            if not any(each <= removed for each in minimal) and not follows(set(axioms) - removed, goal):
                minimal.append(removed)
        whole = [*axioms, *parse(" ".join(f"Declaration(Class(:{name}))" for name in "ABCDEF"))]
        found = find_repairs(Reasoner(whole), goal, 100)
        changed = {frozenset(each.axiom for each in repair.amendments) for repair in found.repairs}
        assert (changed, found.exhausted, found.all_compared) == (set(map(frozenset, minimal)), True, True)
        for repair in found.repairs:
            meant = {goal, *(each.axiom for each in repair.amendments)}
            assert set(repair.lost) == placings(axioms) - placings(repair.applied_to(axioms)) - meant
    assert tried > len(seeds) / 5


def test_the_first_repairs_are_told_early_and_change_nothing():
    told = 0
    for axioms, goal in [*goals_that(True, range(2)), *(each[1:] for each in taxonomies(range(40)))]:
        early = []
        assert find_repairs(Reasoner(axioms), goal, 3, on_first=early.append) == find_repairs(Reasoner(axioms), goal, 3)
        assert early in ([], [find_repairs(Reasoner(axioms), goal, 1)])
        told += len(early)
    assert told > 10
