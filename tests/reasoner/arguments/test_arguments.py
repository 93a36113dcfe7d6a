from collections import Counter

import pytest

from reasoner import Limits, Reasoner, owl
from reasoner.arguments import argue, argument, splitting
from reasoner.arguments.prover import CONTRADICTION
from reasoner.syntax.english import sentence_text
from reasoner.syntax.manchester.display import render_with_idle
from reasoner.syntax.manchester.printer import text_of
from reasoner.syntax.names import OntologyNames
from tests.generators.goals import QUICK_AND_LONG, follows, goals_that, one, parse, ranked_cases


def names_in(axioms):
    declared = [owl.Declaration(term) for axiom in axioms for term in owl.signature(axiom)]
    return OntologyNames(owl.Ontology(axioms=declared, prefixes={"": "urn:t:"}))


def outline(text, statement):
    axioms = parse(text)
    names = names_in(axioms)

    def lines(step, depth):
        yield "  " * depth + sentence_text(step.conclusion, names) + " (by default)" * step.by_default
        for premise in step.premises:
            yield from lines(premise, depth + 1)

    return list(lines(argue(Reasoner(axioms), statement and one(statement)).steps, 0))


def check_steps(root, stated):
    for step in root.walk():
        if step.axiom:
            assert step.axiom in stated
            assert follows([step.axiom], step.conclusion), step
        else:
            assert follows([each.conclusion for each in step.premises], step.conclusion), step


@pytest.mark.parametrize("seeds", QUICK_AND_LONG)
def test_every_step_follows_from_its_premises_and_every_leaf_from_its_axiom(seeds, monkeypatch):
    monkeypatch.setattr(splitting, "SECONDS_FOR_LEMMAS", 0.1)
    seen = Counter()
    for axioms, goal in goals_that(True, seeds):
        found = argue(Reasoner(axioms), goal)
        assert found.steps, (axioms, goal)
        assert owl.identity(found.steps.conclusion) == owl.identity(goal or CONTRADICTION)
        check_steps(found.steps, found.explanations.sets[0])
        assert {step.axiom for step in found.steps.walk()} - {None} == set(found.explanations.sets[0])
        names = names_in([*axioms, goal or CONTRADICTION])
        for step in found.steps.walk():
            assert sentence_text(step.conclusion, names)
            seen.update(lemmas=bool(step.premises) and step is not found.steps, idle=bool(step.idle))
    assert seen["lemmas"] > len(seeds) / 5
    assert seen["idle"] > len(seeds) / 5


def test_with_rankings_every_step_also_holds_in_the_whole():
    seen = Counter()
    for axioms in ranked_cases(range(25)):
        reasoner = Reasoner(axioms)
        for goal in parse("SubClassOf(:A :C) SubClassOf(:B :C) ClassAssertion(:C :a) ClassAssertion(:Usual :b)"):
            found = argue(reasoner, goal)
            if found.steps and reasoner.consistent().holds:
                check_steps(found.steps, axioms)
                for step in (step for step in found.steps.walk() if step.premises):
                    decision = reasoner.entails(step.conclusion)
                    assert (decision.holds, decision.by_default) == (True, step.by_default)
                seen[found.steps.by_default] += 1
    assert min(seen[True], seen[False]) > 5


def test_a_lemma_stands_between_the_axioms_and_the_conclusion():
    text = """SubClassOf(:Lion ObjectSomeValuesFrom(:eats :Zebra)) SubClassOf(:Zebra :Horse) SubClassOf(:Horse :Animal)
        EquivalentClasses(:Hunter ObjectSomeValuesFrom(:eats :Animal))"""
    assert outline(text, "SubClassOf(:Lion :Hunter)") == [
        "Every Lion is a Hunter.",
        "  Every Lion eats some Animal.",
        "    Every Lion eats some Zebra.",
        "    Every Zebra is a Horse.",
        "    Every Horse is an Animal.",
        "  If something eats some Animal, then it is a Hunter.",
    ]


def test_rules_lead_from_fact_to_fact():
    rule = """DLSafeRule(Body(ObjectPropertyAtom(:hasParent Variable(:x) Variable(:y))
        ObjectPropertyAtom(:hasBrother Variable(:y) Variable(:z)))
        Head(ObjectPropertyAtom(:hasUncle Variable(:x) Variable(:z))))"""
    text = f"""{rule} ObjectPropertyAssertion(:hasMother :ann :bea) SubObjectPropertyOf(:hasMother :hasParent)
        ObjectPropertyAssertion(:hasBrother :bea :cal)"""
    lines = outline(text, "ObjectPropertyAssertion(:hasUncle :ann :cal)")
    assert "  ann hasParent bea." in lines
    assert "  If ?x hasParent ?y and ?y hasBrother ?z, then ?x hasUncle ?z." in lines


def test_what_follows_only_from_an_empty_class_says_so():
    text = "SubClassOf(:A :B) SubClassOf(:A :C) DisjointClasses(:B :C) Declaration(Class(:Z))"
    assert outline(text, "SubClassOf(:A :Z)")[:2] == ["Every A is a Z.", "  There can be no A."]
    assert outline(text + " ClassAssertion(:A :a)", None)[0] == "The axioms contradict each other."


@pytest.mark.parametrize(
    ("text", "statement", "shown"),
    [
        (
            "EquivalentClasses(:A ObjectIntersectionOf(:B ObjectSomeValuesFrom(:r ObjectIntersectionOf(:B :C))))",
            "SubClassOf(:A ObjectSomeValuesFrom(:r :B))",
            "A EquivalentTo [B] and (r some (B and [C]))",
        ),
        ("DisjointClasses(:A :B :C :D)", "DisjointClasses(:B :D)", "DisjointClasses: [A], B, [C], D"),
    ],
)
def test_the_pieces_that_play_no_part_are_marked(text, statement, shown):
    axioms = parse(text)
    leaf = argue(Reasoner(axioms), one(statement)).steps
    runs = render_with_idle(leaf.axiom, leaf.idle, names_in(axioms))
    assert "".join(f"[{text_of(run)}]" if is_idle else text_of(run) for is_idle, run in runs) == shown


def test_a_long_chain_is_cut_in_halves():
    axioms = parse(" ".join(f"SubClassOf(:C{at} :C{at + 1})" for at in range(40)))
    steps = argue(Reasoner(axioms), one("SubClassOf(:C0 :C40)")).steps
    assert max(len(step.premises) for step in steps.walk()) <= 3


def test_without_time_for_steps_the_axioms_are_still_listed(monkeypatch):
    monkeypatch.setattr(argument, "SECONDS_FOR_STEPS", 0)
    found = argue(Reasoner(parse("SubClassOf(:A :B) SubClassOf(:B :C)")), one("SubClassOf(:A :C)"), limits=Limits(60))
    assert (len(found.explanations.sets[0]), found.steps) == (2, None)


def test_a_name_that_begins_with_a_preposition_lacks_only_is():
    axioms = parse("SubClassOf(:Rod ObjectSomeValuesFrom(:inTaxon :Mammal))")
    assert sentence_text(axioms[0], names_in(axioms)) == "Every Rod is inTaxon some Mammal."
