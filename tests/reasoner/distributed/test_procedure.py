import os

import pytest

from reasoner import Answer, Limits, Reasoner, owl
from reasoner.distributed import NoReply, Party, SealedReasoner
from reasoner.ranking.order import ranking
from reasoner.syntax import load_bytes
from tests.generators.random_dl import NAMESPACE, STYLES
from tests.generators.split_ontologies import PROMISED, party, split, visible

SEEDS = int(os.environ.get("WIKINT_SEEDS", 40))


def axioms_of(text):
    document = f"Prefix(:=<{NAMESPACE}>) Prefix(wikint:=<urn:wikint:vocab#>) Ontology({text})"
    return list(load_bytes({"t.ofn": document.encode()}).axioms())


def ask(own, sealed, statement):
    parties = [party(axioms_of(text), f"P{number}") for number, text in enumerate(sealed)]
    return SealedReasoner(axioms_of(own), parties).ask(axioms_of(statement)[0])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_sharing_only_classes_gives_the_answers_of_the_merged_ontology(seed):
    made, (own, *sealed) = split(seed, PROMISED, only_classes=True)
    merged, traffic = Reasoner([axiom for side in (own, *sealed) for axiom in side]), []
    joint = SealedReasoner(own, [party(axioms, traffic=traffic) for axioms in sealed])
    questions = [made.axiom(kind) for kind in ("told", "told", "inclusion", "type", "disjoint", "domain", "fact")]
    for question in questions:
        verdict = joint.ask(question)
        assert verdict.complete
        assert verdict.answer == merged.ask(question).answer, question
    fresh = SealedReasoner(own, [party(axioms, traffic=traffic) for axioms in sealed])
    service = seed // len(PROMISED) % 4
    if service == 0:
        found, expected = fresh.realise(), merged.realise()
        for who in found.types:
            assert found.types[who] == {term for term in expected.types[who] if "secret" not in term.iri}
    elif service == 1:
        expression = made.expression(1)
        found, expected = fresh.query(expression), merged.query(expression)
        for part in ("subclasses", "superclasses", "equivalents", "instances"):
            assert getattr(found, part) == {term for term in getattr(expected, part) if "secret" not in term.iri}
    elif service == 2:
        found, expected = fresh.classify_properties(), merged.classify_properties()
        assert (visible(found.objects), visible(found.data)) == (visible(expected.objects), visible(expected.data))
    found = fresh.classify()
    assert found.complete
    assert visible(found) == visible(merged.classify())
    assert traffic
    assert not any(b"secret" in message for message in traffic)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_elsewhere_an_answer_is_right_or_says_that_it_is_incomplete(seed):
    made, (own, *sealed) = split(seed, list(STYLES.values()), only_classes=seed % 2 == 0)
    merged = Reasoner([axiom for side in (own, *sealed) for axiom in side])
    if not merged.consistent().complete:
        return
    joint = SealedReasoner(own, [party(axioms) for axioms in sealed])
    for question in [made.question() for _ in range(4)]:
        found, expected = joint.entails(question), merged.entails(question)
        if expected.complete and (found.holds or found.complete):
            assert found.holds == expected.holds, question
    (consistent, above, empty), expected = visible(found := joint.classify()), visible(merged.classify())
    assert consistent or not expected[0]
    if found.complete:
        assert (consistent, above, empty) == expected
    elif expected[0]:
        assert empty <= expected[2]
        assert all(term in expected[2] or terms <= expected[1][term] for term, terms in above.items())


def test_what_the_owners_model_uses_is_checked_by_the_asker():
    verdict = ask(
        "SubClassOf(:B owl:Nothing)", ["SubClassOf(:A ObjectSomeValuesFrom(:secret :B))"], "SubClassOf(:A :C)"
    )
    assert (verdict.answer, verdict.complete) == (Answer.CONFLICT, True)


def test_two_owners_that_need_each_other_end():
    one = "SubClassOf(:A ObjectSomeValuesFrom(:secret1 :B)) SubClassOf(ObjectSomeValuesFrom(:secret1 :C) :D)"
    other = "SubClassOf(:B ObjectSomeValuesFrom(:secret2 :A)) SubClassOf(ObjectSomeValuesFrom(:secret2 :A) :C)"
    assert ask("", [one, other], "SubClassOf(:A :D)").answer is Answer.YES
    verdict = ask("", [one, other], "SubClassOf(:B :D)")
    assert (verdict.answer, verdict.complete) == (Answer.UNKNOWN, True)


@pytest.mark.parametrize(
    ("own", "sealed", "named"),
    [
        ("SubClassOf(:A ObjectSomeValuesFrom(:r :B))", "ObjectPropertyDomain(:r :C)", "P0 shares a property"),
        ("", "SubClassOf(:A ObjectOneOf(:secret))", "P0 has nominals"),
        ("SubClassOf(:A ObjectOneOf(:a))", "SubClassOf(:A :B)", "nominals may not reach P0"),
        ("", 'HasKey(:A () (:secret)) SubClassOf(:A DataHasValue(:secret "1"))', "P0 has keys"),
    ],
)
def test_what_the_procedure_cannot_promise_is_named(own, sealed, named):
    verdict = ask(own, [sealed], "SubClassOf(:A :C)")
    assert verdict.answer is Answer.UNKNOWN
    assert any(named in gap.reason for gap in verdict.gaps)


def test_a_property_that_the_question_does_not_reach_costs_nothing():
    sealed = "SubClassOf(:A :C) SubClassOf(:X ObjectSomeValuesFrom(:r :A))"
    verdict = ask("SubClassOf(:Y ObjectSomeValuesFrom(:r :A))", [sealed], "SubClassOf(:A :C)")
    assert (verdict.answer, verdict.complete) == (Answer.YES, True)


@pytest.mark.parametrize("ranker", [0, 1])
def test_an_axiom_that_the_other_side_ranks_low_is_not_taken_as_strict(ranker):
    sides = [
        axioms_of("SubClassOf(Annotation(wikint:id :high) :Penguin ObjectComplementOf(:Flier))"),
        axioms_of("SubClassOf(Annotation(wikint:id :low) :Bird :Flier) SubClassOf(:Penguin :Bird)"),
    ]
    sides[ranker].append(ranking(NAMESPACE + "high", NAMESPACE + "low"))
    for own, sealed in (sides, sides[::-1]):
        verdict = SealedReasoner(own, [party(sealed)]).ask(axioms_of("SubClassOf(:Penguin :Bird)")[0])
        assert verdict.answer is Answer.YES
        assert any("ranking" in gap.reason for gap in verdict.gaps)


def test_defaults_hold_where_no_owner_has_a_say():
    own = axioms_of(
        "SubClassOf(Annotation(wikint:id :high) :Penguin ObjectComplementOf(:Flier)) SubClassOf(:Penguin :Bird)"
        "SubClassOf(Annotation(wikint:id :low) :Bird :Flier) AnnotationAssertion(wikint:strongerThan :high :low)"
    )
    verdict = SealedReasoner(own, [party(axioms_of("SubClassOf(:X :Y)"))]).ask(axioms_of("SubClassOf(:Bird :Flier)")[0])
    assert (verdict.answer, verdict.by_default, verdict.complete) == (Answer.YES, True, True)


def test_a_silent_owner_is_named_and_asked_only_once():
    def send(request):
        raise NoReply("didn't reply")

    silent = Party("the sealed package lab", send)
    reasoner = SealedReasoner(axioms_of("SubClassOf(:A :B)"), [silent])
    verdict = reasoner.ask(axioms_of("SubClassOf(:A :B)")[0])
    assert verdict.answer is Answer.YES
    assert [gap.reason for gap in verdict.gaps] == ["the sealed package lab didn't reply"]
    assert not reasoner.classify().complete
    assert silent.requests == 1


def test_replies_are_kept_and_a_deep_hierarchy_takes_few_messages():
    owner = party(axioms_of(" ".join(f"SubClassOf(:C{n} :C{n + 1})" for n in range(40))))
    own = axioms_of(" ".join(f"SubClassOf(:C{n} :D{n})" for n in range(41)))
    question = axioms_of("SubClassOf(:C0 :D40)")[0]
    assert SealedReasoner(own, [owner]).ask(question).answer is Answer.YES
    sent = owner.requests
    assert 2 < sent < 10
    assert SealedReasoner(own, [owner]).ask(question).answer is Answer.YES
    assert owner.requests == sent


def test_the_askers_other_terms_are_not_told():
    traffic = []
    owner = party(axioms_of("SubClassOf(:A :B)"), traffic=traffic)
    own = axioms_of("SubClassOf(:mine :A) SubClassOf(:B ObjectSomeValuesFrom(:mineToo :mine))")
    assert SealedReasoner(own, [owner]).ask(axioms_of("SubClassOf(:mine :B)")[0]).answer is Answer.YES
    assert not any(b"mine" in message for message in traffic)


def test_an_explanation_has_the_askers_axioms_and_a_marker_for_each_owner_that_matters():
    own = axioms_of("SubClassOf(:B owl:Nothing) SubClassOf(:X :A) SubClassOf(:X :Y)")
    needed, idle = (
        party(axioms_of("SubClassOf(:A ObjectSomeValuesFrom(:secret :B))")),
        party(axioms_of("SubClassOf(:A :Z)")),
    )
    found = SealedReasoner(own, [idle, needed]).explain(axioms_of("SubClassOf(:X owl:Nothing)")[0])
    assert [set(axioms) for axioms in found.sets] == [{own[0], own[1], needed.marker}]


def test_a_limit_ends_the_procedure():
    reasoner = SealedReasoner([], [party(axioms_of("SubClassOf(:A :B)"))])
    verdict = reasoner.ask(axioms_of("SubClassOf(:A :B)")[0], limits=Limits(cancelled=lambda: True))
    assert (verdict.answer, verdict.stopped) == (Answer.UNKNOWN, True)


def test_a_label_that_was_tried_apart_still_shows_what_it_leads_to(monkeypatch):
    monkeypatch.setattr("reasoner.tableau.lessons._DISCARDS_BEFORE_TRIAL", 0)
    sealed = "SubClassOf(:A ObjectSomeValuesFrom(:secret ObjectSomeValuesFrom(:secret :B)))"
    assert ask("SubClassOf(:B owl:Nothing)", [sealed], "SubClassOf(:A :C)").answer is Answer.CONFLICT


@pytest.mark.parametrize("sealed", [0, 1])
def test_a_term_that_is_only_declared_is_in_what_holds_of_everything(sealed):
    sides = ["SubClassOf(:A :B)", "EquivalentClasses(:A ObjectComplementOf(:B))"]
    own = axioms_of(f"Declaration(NamedIndividual(:a)) Declaration(Class(:X)) {sides[1 - sealed]}")
    types = SealedReasoner(own, [party(axioms_of(sides[sealed]))]).realise()
    classes = SealedReasoner(own, [party(axioms_of(sides[sealed]))]).classify()
    assert types.complete and types.types[owl.NamedIndividual(NAMESPACE + "a")] == {owl.Class(NAMESPACE + "B")}
    assert classes.complete and classes.ancestors[owl.Class(NAMESPACE + "X")] == {owl.Class(NAMESPACE + "B")}
