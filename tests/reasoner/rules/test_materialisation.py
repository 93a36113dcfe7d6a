from itertools import permutations

import pytest

from reasoner import Limits, Reasoner, owl, syntax
from reasoner.errors import InputError
from reasoner.rules.demands import unmet
from reasoner.rules.horn.patterns import QueryPattern
from reasoner.rules.horn.terms import StandIn
from reasoner.rules.materialisation import Materialisation, materialise
from reasoner.rules.sets import set_of, switched
from reasoner.sparql import read_query
from reasoner.sparql.entailment import Entailer
from reasoner.sparql.goals import InferenceKind
from reasoner.sparql.patterns import pattern_of
from tests.generators.random_dl import generator
from tests.generators.random_rules import PATTERNS, RandomRules, by_clingo


def axioms_of(text):
    header = "Prefix(:=<urn:t#>) Prefix(swrlb:=<http://www.w3.org/2003/11/swrlb#>)"
    return syntax.read_bytes(f"{header} Ontology({text})".encode(), "t.ofn").ontology.axioms


def select(text, query):
    pattern = pattern_of(read_query(query, {"": "urn:t#", "same": "urn:t#"}))
    facts = materialise([*axioms_of(text), pattern], wanted=())
    rows = facts.rows(pattern)
    return sorted(" ".join(getattr(c, "lexical", None) or c.iri[6:] for c in row) for row in rows)


@pytest.mark.parametrize("seed", range(60))
def test_each_change_leaves_what_clingo_derives_afresh(seed):
    rng, facts, axioms, held = RandomRules(seed), Materialisation(), set(), set()
    wanted = dict(rng.sample(sorted(PATTERNS.items()), rng.randint(1, 7)))
    facts.change(wanted.values())
    for _ in range(40):
        ordered, add, remove = sorted(axioms, key=repr), [], []
        if (chance := rng.random()) < 0.15:
            name, on = rng.choice("ab"), rng.random() < 0.5
            remove = [each for each in ordered if isinstance(each, owl.DLSafeRule) and set_of(each) == name]
            add = [switched(each, on) for each in remove]
        elif chance < 0.45:
            remove = rng.sample(ordered, min(len(ordered), rng.randint(1, 3)))
        else:
            add = [rng.general() if chance < 0.65 else rng.fact() for _ in range(rng.randint(1, 3))]
        axioms = axioms - set(remove) | set(add)
        changes = facts.change(add, remove)
        for iri, pattern in wanted.items():
            came, went = ({(iri, *(c.iri for c in row)) for row in side} for side in changes.get(pattern, ((), ())))
            assert went <= held and not came & held
            held = held - went | came
        assert held == {fact for fact in by_clingo(axioms) if fact[0] in wanted}


@pytest.mark.parametrize("batch", range(8))
def test_rules_and_the_tableau_agree_on_any_ontology(batch):
    """All that the rules find is entailed, and they miss nothing unless they say that they may."""
    compared = 0
    for seed in range(60 * batch, 60 * batch + 60):
        made = generator(seed)
        axioms = made.axioms()
        axioms = made.preamble + made.rng.sample(axioms, min(len(axioms), made.rng.randint(3, 12)))
        found = Reasoner(axioms).realise(limits=Limits(2))
        if not found.complete:
            continue
        everything, patterns = (
            materialise(axioms, limits=Limits(1)),
            {each: QueryPattern.members_of(each) for each in made.classes},
        )
        assert everything.consistent or not found.consistent, seed
        assert not everything.settles_consistency or everything.consistent == found.consistent, seed
        for kind, pattern in patterns.items() if found.consistent else ():
            facts = materialise([*axioms, pattern], wanted=(), limits=Limits(0.3))
            members = {who for (who,) in facts.rows(pattern)}
            entailed = {who for who, kinds in found.types.items() if kind in kinds}
            assert members <= entailed if facts.gaps_for(pattern) else members == entailed, (seed, kind)
            compared += bool(entailed)
    assert compared > 10


CONVOYS = """
ClassAssertion(:Convoy :a) ClassAssertion(:Convoy :b) SubClassOf(:Convoy :Unit)
DataPropertyAssertion(:km :a "3"^^xsd:integer) DataPropertyAssertion(:km :b "7.5"^^xsd:decimal)
DataPropertyAssertion(:sign :a "Alpha") ObjectPropertyAssertion(:follows :a :b) ObjectPropertyAssertion(:follows :b :c)
"""


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?u ?d { ?u a :Unit ; same:km ?d FILTER (?d * 2 < 10) }", ["a 3"]),
        ("SELECT ?u { ?u :km ?d FILTER (!(?d <= 3) || ?u = :c) }", ["b"]),
        ("SELECT ?u { ?u :sign ?s FILTER (!(?s < 3)) }", []),
        ("SELECT DISTINCT ?u { ?u :sign ?s FILTER STRSTARTS(LCASE(?s), 'al') }", ["a"]),
        ("SELECT ?x { :a :follows+ ?x }", ["b", "c"]),
        ("SELECT ?x { { ?x :km 3 } UNION { ?x ^:follows/^:follows [] } }", ["a", "c"]),
    ],
)
def test_sparql_patterns(query, rows):
    assert select(CONVOYS, query) == rows


@pytest.mark.parametrize(
    ("query", "word"),
    [
        ("SELECT ?x { ?x :p ?y OPTIONAL { ?y :q ?z } }", "OPTIONAL"),
        ("SELECT ?x { ?x :p ?y } LIMIT 3", "LIMIT"),
        ("SELECT ?x { ?x ?p ?y }", "variable"),
        ("SELECT ?x { ?x :p ?y FILTER NOT EXISTS { ?y :p ?x } }", "NOTEXISTS"),
        ("SELECT ?x { ?x rdfs:label ?y }", "neither"),
        ("SELECT ?z { ?x :p ?y }", "[?]z"),
        ("SELECT ?x { ?x :p }", "not a SPARQL query"),
        ("ASK {}", "SELECT"),
    ],
)
def test_what_cannot_stand_is_refused_by_name(query, word):
    with pytest.raises(InputError, match=word):
        select("", query)


@pytest.mark.parametrize("order", list(permutations("ABC")))
def test_facts_that_follow_from_each_other_go_with_the_last_that_is_stated(order):
    circle = axioms_of("SubClassOf(:A :B) SubClassOf(:B :C) SubClassOf(:C :A) SubClassOf(:C :D)")
    stated = [axioms_of(f"ClassAssertion(:{name} :x)") for name in order]
    pattern = QueryPattern.members_of(owl.Class("urn:t#D"))
    facts = materialise([*circle, *(fact for [fact] in stated), pattern])
    assert [bool(facts.change((), fact)) for fact in stated] == [False, False, True]
    assert not facts.rows(pattern) and not list(facts.triples())


def test_a_stand_in_is_shown_as_one_and_a_choice_is_owned_up_to():
    pattern = pattern_of(read_query("SELECT ?d { ?c <urn:t#driver> ?d }"))
    text = "ClassAssertion(:Convoy :a) SubClassOf(:Convoy ObjectSomeValuesFrom(:driver :Person))"
    [(driver,)] = materialise([*axioms_of(text), pattern], wanted=()).rows(pattern)
    assert isinstance(driver, StandIn) and driver.owner.iri == "urn:t#a"
    pattern = QueryPattern.members_of(owl.Class("urn:t#Day"))
    facts = materialise([*axioms_of(f"{text} SubClassOf(:Convoy ObjectUnionOf(:Day :Night))"), pattern], wanted=())
    assert "choice" in facts.gaps_for(pattern)[0].reason


def test_a_rule_that_is_switched_off_says_nothing_to_the_tableau():
    facts = axioms_of("ClassAssertion(:A :a)")
    [rule] = axioms_of("DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:B Variable(:x))))")
    [question], off = axioms_of("ClassAssertion(:B :a)"), switched(rule, False)
    answers = [Reasoner([*facts, *rules]).ask(question).answer for rules in ([rule], [off], [off, rule], [rule, off])]
    assert answers == ["yes", "unknown", "yes", "yes"]


@pytest.mark.parametrize(
    "text",
    [
        "ReflexiveObjectProperty(:r) IrreflexiveObjectProperty(:r)",
        "FunctionalObjectProperty(:r) ClassAssertion(ObjectMinCardinality(2 :r) :a)",
        "ClassAssertion(:A0 :a) SubClassOf(:A6 owl:Nothing)"
        + "".join(f"SubClassOf(:A{n} ObjectSomeValuesFrom(:r :A{n + 1}))" for n in range(6)),
    ],
)
def test_a_query_with_inferences_notices_a_clash_that_rules_cannot(text):
    axioms = axioms_of(text)
    assert not Entailer(Reasoner(axioms)).closure(InferenceKind.FACTS, ["urn:t#r"]).consistent


def test_what_is_true_of_a_stand_in_can_travel_back():
    text = "SymmetricObjectProperty(:s) SubClassOf(:D ObjectSomeValuesFrom(:s ObjectAllValuesFrom(:s :C)))"
    assert select(f"{text} ClassAssertion(:D :b)", "SELECT ?x { ?x a :C }") == ["b"]
    text = "SubClassOf(:C ObjectOneOf(:a :b)) ClassAssertion(:C :b) SubClassOf(:C ObjectMinCardinality(2 :t :C))"
    pattern = QueryPattern.members_of(owl.Class("urn:t#C"))
    assert materialise([*axioms_of(text), pattern], wanted=()).gaps_for(pattern)


def test_a_ranked_axiom_gives_no_row_where_it_may_give_way():
    text = """SubClassOf(Annotation(<urn:wikint:vocab#id> :weak) :Bird :Flier) SubClassOf(:Penguin :Bird)
        SubClassOf(Annotation(<urn:wikint:vocab#id> :strong) :Penguin ObjectComplementOf(:Flier))
        AnnotationAssertion(<urn:wikint:vocab#strongerThan> :strong :weak) ClassAssertion(:Penguin :p)"""
    assert (select(text, "SELECT ?x { ?x a :Bird }"), select(text, "SELECT ?x { ?x a :Flier }")) == (["p"], [])


def test_a_rule_that_counts_for_ever_is_stopped_and_named():
    atoms = "DataPropertyAtom(:n Variable(:x) Variable(:v))"
    atoms += ' BuiltInAtom(swrlb:add Variable(:w) Variable(:v) "1"^^xsd:integer)'
    rule = f"DLSafeRule(Body({atoms}) Head(DataPropertyAtom(:n Variable(:x) Variable(:w))))"
    [gap] = materialise(axioms_of(f'{rule} DataPropertyAssertion(:n :a "0"^^xsd:integer)')).gaps
    assert isinstance(gap.axiom, owl.DLSafeRule) and "1,000" in gap.reason


def test_restrictions_as_written():
    facts = Materialisation(wanted=None, as_written=True)
    text = "SubClassOf(:Convoy ObjectExactCardinality(1 :driver)) SameIndividual(:ann :anne)"
    text += "".join(f" ClassAssertion(:Convoy :{each})" for each in "abcd")
    pairs = ["b ann", "c ann", "c anne", "d ann", "d bob"]
    facts.change(axioms_of(text + "".join(f" ObjectPropertyAssertion(:driver :{p.replace(' ', ' :')})" for p in pairs)))
    assert sorted((each.individual.iri[6:], len(each.found)) for each in unmet(facts)) == [("a", 0), ("d", 2)]
