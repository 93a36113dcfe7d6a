from itertools import count

import pytest

from reasoner import Reasoner, owl
from reasoner.limits import Limits
from tests.generators.textbook import EXCEPTIONS, ranked, statements, term

FLY, DONT = statements("Bird SubClassOf Flier; Penguin SubClassOf not Flier")
BIRDS = [
    *statements("Penguin SubClassOf Bird; Penguin SubClassOf Swimmer; Sparrow SubClassOf Bird"),
    *(FLY, DONT, ranked(DONT, FLY)),
]
OSTRICH = "Ostrich SubClassOf Bird; Ostrich SubClassOf not Flier"


def birds(text, *more, **options):
    return Reasoner([*BIRDS, *statements(text), *more], **options)


def names(terms):
    return {each.iri.partition("#")[2] for each in terms}


def subjects(result):
    return names(each.subject for each in result.unranked)


def ask(reasoner, text):
    verdict = reasoner.ask(*statements(text))
    assert verdict.complete
    return verdict.answer, subjects(verdict)


@pytest.mark.parametrize(
    "text",
    [
        OSTRICH,
        "Ostrich SubClassOf Bird and not Flier",
        "Ostrich EquivalentTo Bird and Tall and not Flier",
        "Ostrich SubClassOf Bird; Ostrich DisjointWith Flier",
        "Ostrich SubClassOf Bird; Ostrich SubClassOf Runner; Runner DisjointWith Flier",
    ],
)
@pytest.mark.parametrize("only", [None, [term("Ostrich")]])
def test_an_ostrich_is_not_shown_as_a_penguin_until_its_ranking_ends_the_conflict(text, only):
    reasoner = birds(text)
    found = reasoner.classify(only=only)
    assert [(each.subject, each.weaker, each.stronger) for each in found.unranked] == [(term("Ostrich"), FLY, (DONT,))]
    assert term("Bird") in found.parents("Ostrich")
    assert names(found.withheld["Ostrich"]) == {"Penguin", "Swimmer"}
    assert not found.descendants("Penguin") if only is None else "Penguin" not in found.ancestors["Ostrich"]
    assert ask(reasoner, "Ostrich SubClassOf Penguin") == ("yes", {"Ostrich"})
    (conflict,) = reasoner.conflicts().conflicts
    first = conflict.remedies[0]
    assert (conflict.unranked, first.weaker, first.specific) == (found.unranked[0], FLY, True)
    mended = birds(text, ranked(first.stronger, FLY))
    assert not mended.conflicts().conflicts
    assert ask(mended, "Ostrich SubClassOf Penguin") == ("unknown", set())


@pytest.mark.parametrize(
    ("statement", "answer", "causes"),
    [
        ("Ostrich SubClassOf Swimmer", "yes", {"Ostrich"}),
        ("Ostrich SubClassOf not Swimmer", "no", {"Ostrich"}),
        ("Chick SubClassOf Penguin", "yes", {"Ostrich"}),
        ("olly Type Penguin", "yes", {"Ostrich"}),
        ("opus Type Penguin", "yes", {"opus"}),
        ("kim Type Keeper", "yes", {"Ostrich"}),
        ("Farmer SubClassOf Keeper", "yes", {"Ostrich"}),
        ("Ostrich SubClassOf Bird and not Flier", "yes", set()),
        ("Ostrich SubClassOf Farmer", "unknown", set()),
        ("tweety Type Swimmer", "yes", set()),
        ("Sparrow SubClassOf Flier", "yes", set()),
        ("Swift SubClassOf Flier", "yes", set()),
    ],
)
def test_an_answer_names_the_exception_that_it_rests_on(statement, answer, causes):
    assert ask(farm(), statement) == (answer, causes)
    if answer == "yes":
        assert subjects(farm().entails(statements(statement))) == causes
        assert subjects(farm().explain(*statements(statement))) == causes


def farm():
    return birds(
        f"{OSTRICH}; Chick SubClassOf Ostrich; olly Type Ostrich; opus Type Bird and not Flier; tweety Type Penguin; "
        "kim owns olly; Keeper EquivalentTo owns some Penguin; Farmer SubClassOf owns some Ostrich; "
        "Swift SubClassOf Bird and not Penguin"
    )


def test_nothing_that_rests_on_one_is_a_parent_or_a_type():
    classes, individuals = farm().classify(), farm().realise()
    assert names(classes.withheld) == {"Ostrich", "Chick", "Farmer"}
    assert names(classes.ancestors["Chick"]) == {"Ostrich", "Bird"}
    assert "Flier" in classes.ancestors["Swift"]
    assert subjects(individuals) == {"olly", "opus"}
    assert {who: names(individuals.types[who]) for who in ("olly", "opus", "kim", "tweety")} == {
        "olly": {"Ostrich", "Bird"},
        "opus": {"Bird"},
        "kim": set(),
        "tweety": {"Penguin", "Bird", "Swimmer"},
    }
    listed = {
        each.unranked.subject: (names(each.derived), each.remedies[0].weaker) for each in farm().conflicts().conflicts
    }
    assert listed == {term("Ostrich"): ({"Chick", "olly"}, FLY), term("opus"): (set(), FLY)}


def test_a_query_leaves_them_out_and_says_so():
    swimmers = farm().query("Swimmer")
    assert (names(swimmers.subclasses), names(swimmers.instances)) == ({"Penguin"}, {"tweety"})
    assert subjects(swimmers) == {"Ostrich", "opus"}
    grounded = farm().query("Bird and not Flier")
    assert (names(grounded.direct_superclasses), grounded.equivalents) == ({"Bird"}, set())
    assert names(grounded.direct_subclasses) == {"Penguin", "Ostrich"}
    assert not farm().query("Sparrow").unranked


def test_a_description_can_be_one():
    (statement,) = statements("Bird and not Flier SubClassOf Penguin")
    assert [each.subject for each in Reasoner(BIRDS).ask(statement).unranked] == [statement.sub]


def test_one_of_several_exceptions_is_enough():
    (also,) = statements("Ostrich SubClassOf not Flier")
    text = f"{OSTRICH}; Ostrich SubClassOf Swimmer; Kiwi SubClassOf Bird and not Flier"
    found = birds(text, ranked(also, FLY)).classify()
    assert (subjects(found), names(found.withheld["Kiwi"])) == ({"Kiwi"}, {"Swimmer"})


def test_an_exception_to_an_exception_can_be_one():
    (jet,) = statements("Jet SubClassOf Flier")
    found = birds("Jet SubClassOf Penguin; Rocket SubClassOf Penguin and Flier", jet, ranked(jet, DONT)).classify()
    assert [(each.subject, each.weaker) for each in found.unranked] == [(term("Rocket"), DONT)]
    assert names(found.withheld["Rocket"]) == {"Jet"}


def test_an_individual_does_not_become_the_one_that_is_ranked():
    axioms = statements(
        "Bird SubClassOf Flier; tweety Type not Flier; tweety Type Yellow; opus Type Bird and not Flier"
    )
    found = Reasoner([*axioms, ranked(axioms[1], FLY)]).realise()
    assert (subjects(found), names(found.types["opus"])) == ({"opus"}, {"Bird"})


@pytest.mark.parametrize(
    ("text", "failing"),
    [("not Flier", 1), ("not Flier and not Singer", 2), ("(not Flier or not Singer)", 1)],
)
def test_it_is_an_exception_only_to_what_it_contradicts_itself(text, failing):
    sing, mute = statements("Bird SubClassOf Singer; Penguin SubClassOf not Singer")
    reasoner = birds(f"Ostrich SubClassOf Bird and {text}", sing, mute, ranked(mute, sing))
    found = reasoner.classify()
    assert len(found.unranked) == failing and names(found.ancestors["Ostrich"]) == {"Bird"}
    assert all(each.remedies for each in reasoner.conflicts().conflicts)


def test_what_is_a_penguin_for_another_reason_is_none():
    found = birds("Penguin EquivalentTo Bird and Diver; Emperor SubClassOf Bird and Diver and not Flier").classify()
    assert not found.unranked and "Penguin" in found.ancestors["Emperor"]


def test_no_ranked_textbook_case_has_one():
    for case in EXCEPTIONS[::3]:
        axioms = statements(case.stated)
        while conflicts := Reasoner(axioms).conflicts().conflicts:
            axioms.append(ranked(conflicts[0].remedies[0].stronger, conflicts[0].remedies[0].weaker))
        assert not Reasoner(axioms).classify().withheld and not Reasoner(axioms).realise().withheld


def test_an_incomplete_result_leaves_them_out_too():
    reasoner = birds(f"{OSTRICH}; olly Type Ostrich", missing_imports=["urn:gone"])
    found = reasoner.classify()
    assert (names(found.ancestors["Ostrich"]), found.defaults) == ({"Bird"}, {})
    assert names(reasoner.realise().types["olly"]) == {"Ostrich", "Bird"}
    assert not reasoner.query("Penguin").subclasses
    assert subjects(reasoner.ask("olly Type Penguin")) == {"Ostrich"}


def test_so_does_one_that_is_stopped_at_any_point(monkeypatch):
    monkeypatch.setattr("reasoner.limits._SECONDS_BETWEEN_LOOKS", 0)
    monkeypatch.setattr("reasoner.limits._SECONDS_BETWEEN_CALLBACKS", 0)
    stopped = 0
    for steps in count():
        left = iter([False] * steps)
        found = birds(OSTRICH).classify(limits=Limits(cancelled=lambda left=left: next(left, True)))
        assert term("Penguin") not in found.ancestors.get(term("Ostrich"), ())
        if not found.stopped:
            break
        stopped += term("Ostrich") in found.ancestors
    assert stopped


def test_no_fact_rests_on_one():
    text = f"{OSTRICH}; Penguin SubClassOf lives value left; olly Type Ostrich; tweety Type Penguin; kim owns olly"
    assert birds(text).facts().strict == set(statements("tweety lives left; kim owns olly"))


def test_a_contradiction_with_what_penguins_are_is_still_mended_at_its_root():
    (conflict,) = birds(f"{OSTRICH}; Ostrich SubClassOf not Swimmer").conflicts().conflicts
    first = conflict.remedies[0]
    assert (first.stronger, first.weaker) == (owl.SubClassOf(term("Ostrich"), DONT.sup), FLY)
