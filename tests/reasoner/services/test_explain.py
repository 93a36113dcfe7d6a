import random
from itertools import combinations, islice

import pytest

from reasoner import Reasoner, owl
from reasoner.errors import OutOfTime
from reasoner.modules import ModuleIndex
from reasoner.services.explain import minimal_sets
from reasoner.services.explain_causes import root_causes
from reasoner.syntax import functional
from tests.generators.random_cases import cases


def parse(text):
    return functional.read(f"Prefix(:=<urn:t:>) Ontology({text})", notes=[]).axioms


def follows(axioms, goal):
    reasoner = Reasoner(axioms)
    return not reasoner.consistent().holds if goal is None else reasoner.entails([goal]).holds


def all_sets(axioms, goal):
    return minimal_sets(axioms, goal, lambda some: follows(some, goal))


def entailed_goals(seeds):
    for seed in seeds:
        for case in cases(seed):
            goals = [question.statement for question in case.questions]
            random.Random(seed).shuffle(goals)
            yield from ((case.axioms, goal) for goal in islice((g for g in goals if follows(case.axioms, g)), 2))


def test_every_explanation_entails_its_statement_and_needs_each_axiom():
    sizes = []
    for axioms, goal in entailed_goals(range(60)):
        reasoner = Reasoner(axioms)
        found = reasoner.explain(goal, count=3) if goal else reasoner.explain_inconsistency(count=3)
        assert found.sets, (axioms, goal)
        for explanation in found.sets:
            sizes.append(len(explanation))
            assert set(explanation) <= set(axioms)
            assert follows(explanation, goal)
            assert not any(follows(set(explanation) - {axiom}, goal) for axiom in explanation)
    assert sum(size >= 3 for size in sizes) > 30


def test_all_explanations_are_found():
    several = 0
    for axioms, goal in entailed_goals(range(100, 140)):
        if len(axioms) <= 7:
            # Stating the goal makes a second way to it.
            axioms = [*axioms, goal] if goal else axioms
            minimal = []
            for size in range(len(axioms) + 1):
                for some in map(frozenset, combinations(dict.fromkeys(axioms), size)):
                    if not any(known <= some for known in minimal) and follows(some, goal):
                        minimal.append(some)
            found = list(all_sets(axioms, goal))
            assert len(found) == len(minimal)
            assert set(map(frozenset, found)) == set(minimal)
            several += len(found) > 1
    assert several > 2


def test_modules_keep_what_is_entailed():
    for axioms, goal in entailed_goals(range(200, 260)):
        assert follows(ModuleIndex(axioms).star(owl.signature(goal) if goal else []), goal), (axioms, goal)


@pytest.mark.parametrize(
    ("argument", "goal"),
    [
        (
            """SubClassOf(Annotation(rdfs:comment "kept") :Dog :Pet)
            SubClassOf(:Pet ObjectSomeValuesFrom(:owner :Child))
            SubClassOf(:Child :Person) EquivalentClasses(:Owned ObjectSomeValuesFrom(:owner :Person))
            SubClassOf(:Owned :Safe)""",
            "SubClassOf(:Dog :Safe)",
        ),
        (
            """SubClassOf(:IceCream ObjectSomeValuesFrom(:topping :Fruit)) ObjectPropertyDomain(:topping :Pizza)
            DisjointClasses(:IceCream :Pizza)""",
            "SubClassOf(:IceCream owl:Nothing)",
        ),
        ("ClassAssertion(:Bat :b) SubClassOf(:Bat :Mammal) SubClassOf(:Mammal ObjectComplementOf(:Bat))", ""),
    ],
)
def test_an_explanation_reads_as_an_argument(argument, goal):
    steps = parse(argument)
    for seed in range(10):
        shuffled = random.Random(seed).sample(steps, len(steps))
        assert list(all_sets(shuffled, next(iter(parse(goal)), None))) == [tuple(steps)]


def test_a_tautology_needs_no_axiom_and_a_falsehood_has_no_explanation():
    axioms = parse("SubClassOf(:A :B)")
    assert list(all_sets(axioms, parse("SubClassOf(:A :A)")[0])) == [()]
    assert list(all_sets(axioms, parse("SubClassOf(:B :A)")[0])) == []


def test_only_small_sets_are_tested_among_many_assertions():
    needed = parse("ClassAssertion(:A :a) SubClassOf(:A :B)")
    others = parse(" ".join(f"ClassAssertion(:A :other{number})" for number in range(2000)))
    goal, sizes = parse("ClassAssertion(:B :a)")[0], []
    found = minimal_sets(others + needed, goal, lambda some: sizes.append(len(some)) or follows(some, goal))
    assert next(found) == tuple(needed)
    assert max(sizes) <= 16


def test_the_search_can_be_stopped():
    def stop():
        raise OutOfTime

    with pytest.raises(OutOfTime):
        next(minimal_sets([], None, lambda _: True, stop))


def test_roots_are_told_from_the_classes_that_they_empty():
    axioms = parse("""
        SubClassOf(:Z :X) SubClassOf(:Z :Y) DisjointClasses(:X :Y) SubClassOf(:R owl:Nothing)
        SubClassOf(:Child :Z) EquivalentClasses(:Alias :Z) SubClassOf(:Either ObjectUnionOf(:Z :R))
        SubClassOf(:Both ObjectIntersectionOf(:Child ObjectSomeValuesFrom(:r :R)))
        SubClassOf(:Hidden ObjectSomeValuesFrom(:s owl:Thing)) ObjectPropertyRange(:s :R)""")
    causes = root_causes(axioms, Reasoner(axioms).classify().unsatisfiable, follows)

    def names(classes):
        return "".join(term.iri.removeprefix("urn:t:") for term in classes)

    assert names(causes.roots) == "RZ"
    derived = {names([term]): names(roots) for term, roots in causes.derived.items()}
    assert derived == {"Alias": "Z", "Both": "RZ", "Child": "Z", "Either": "RZ", "Hidden": "R"}


def test_chains_of_subclasses_lose_no_explanation_and_add_none():
    for seed in range(25):
        draw = random.Random(seed)
        links = {(n, draw.choice([n + 1, n + 1, draw.randrange(6)])) for n in (*range(5), *draw.sample(range(5), 2))}
        axioms = parse(" ".join(f"SubClassOf(:C{sub} :C{sup})" for sub, sup in sorted(links)))
        [goal] = parse(f"SubClassOf(:C0 :C{draw.randint(2, 5)})")
        subsets = [frozenset(some) for size in range(6) for some in combinations(axioms, size)]
        enough = [some for some in subsets if follows(some, goal)]
        minimal = {some for some in enough if not any(other < some for other in enough)}
        assert sorted(map(len, found := list(all_sets(axioms, goal)))) == sorted(map(len, minimal))
        assert set(map(frozenset, found)) == minimal


def test_a_long_chain_is_explained_in_order_with_few_questions():
    chain = parse(" ".join(f"SubClassOf(:C{n} :C{n + 1})" for n in range(300)))
    [goal], modules = parse("SubClassOf(:C0 :C300)"), []
    index = ModuleIndex(random.Random(1).sample(chain, len(chain)))
    star, index.star = index.star, lambda *given: modules.append(given) or star(*given)
    assert list(minimal_sets(index, goal, lambda some: follows(some, goal))) == [tuple(chain)]
    assert len(modules) < 20
