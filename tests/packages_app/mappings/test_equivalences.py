"""What if the exact matches were equivalences?"""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Package
from packages_app.reasoning.mappings import equivalences
from packages_app.web.common.addresses import address
from reasoner import Limits
from tests.support.calls import result
from tests.support.mappings import upload_set
from tests.support.pages import client_of, through_job
from tests.support.wiki import classes, gate, iri, person, upload

pytestmark = pytest.mark.django_db

ZOO = classes("Animal", "Dog", "Pup", "Cat", "Puss", "Fox") + "SubClassOf(:Dog :Animal) SubClassOf(:Pup :Dog)"
FARM = classes("Beast", "Tool", "Hound", "Mouser") + "SubClassOf(:Hound :Tool) DisjointClasses(:Beast :Tool)"
CLASH = ("zoo:Animal skos:exactMatch farm:Beast", "zoo:Dog owl:equivalentClass farm:Hound")
COLLAPSE = ("zoo:Cat skos:exactMatch farm:Mouser", "zoo:Puss skos:exactMatch farm:Mouser")


def tried(*rows, zoo="", farm="", limits=None, prepare=lambda: None):
    upload("zoo", ZOO + zoo), upload("farm", FARM + farm)
    package = upload_set("matches", *rows)
    prepare()
    return equivalences.show_trial(gate(), package, equivalences.try_equivalences(gate(), package, limits or Limits()))


def told(trial):
    return [
        (
            each.kind,
            [term.label for term in each.terms],
            [sorted(m.subject.id for m in c.mappings) for c in each.causes],
        )
        for each in trial.conflicts
    ]


def test_each_conflict_has_just_the_mappings_that_cause_it():
    harmless = ("zoo:Fox skos:exactMatch farm:Hound Not", "zoo:Fox skos:closeMatch farm:Beast")
    trial = tried(*CLASH, *COLLAPSE, *harmless, "zoo:Fox skos:exactMatch sssom:NoTermFound")
    clash, collapse = [["zoo:Animal", "zoo:Dog"]], [["zoo:Cat", "zoo:Puss"]]
    assert sorted(told(trial)) == [
        ("collapse", ["Cat", "Puss"], collapse),
        *(("empty", [name], clash) for name in ("Dog", "Hound", "Pup")),
    ]
    assert (trial.tried, trial.gaps, trial.conflicts[-1].terms[0].label) == (4, [], "Pup")


def test_what_was_so_before_is_no_conflict():
    trial = tried(*COLLAPSE, zoo="EquivalentClasses(:Cat :Puss) SubClassOf(:Fox owl:Nothing)")
    assert (trial.conflicts, trial.gaps) == ([], [])


def test_a_circle_through_both_hierarchies_collapses_both():
    trial = tried("zoo:Dog skos:exactMatch farm:Tool", "zoo:Animal skos:exactMatch farm:Hound")
    assert [terms for _, terms, _ in told(trial)] == [["Hound", "Tool"], ["Animal", "Dog"]]


def test_a_contradiction():
    assert told(tried(*CLASH, zoo="ClassAssertion(:Dog :rex)")) == [("inconsistent", [], [["zoo:Animal", "zoo:Dog"]])]


def seal():
    Package.objects.filter(name="farm").update(sealed=True)


@pytest.mark.parametrize(
    ("row", "options", "words"),
    [
        ("zoo:Fox skos:exactMatch far:1", {}, "in no ontology on this site"),
        ("zoo:p skos:exactMatch farm:Tool", {"zoo": "Declaration(ObjectProperty(:p))"}, "were not tried (1)"),
        (CLASH[1], {"limits": Limits(seconds=0)}, "time"),
        (CLASH[1], {"farm": "ClassAssertion(owl:Nothing :x)"}, "without any mapping"),
        (CLASH[1], {"prepare": seal}, "sealed"),
    ],
)
def test_it_says_when_it_is_incomplete(row, options, words):
    trial = tried(CLASH[0], row, **options)
    assert trial.conflicts == [] and words in trial.gaps[0].reason


def test_hidden_axioms_count_but_are_not_shown():
    def hide():
        for name in ("farm:Tool", "zoo:Pup"):
            set_visibility(Gate.system(), Package.objects.get(name=name.partition(":")[0]), iri(name), "private")

    trial = tried(*CLASH, prepare=hide)
    assert [terms for _, terms, _ in told(trial)] == [["Dog"], ["Hound"]]
    assert "Tool" not in repr([stated for each in trial.conflicts for stated, _ in each.causes[0].axioms])


def test_a_guess_at_a_hidden_term_meets_none_of_its_axioms():
    upload("zoo", ZOO), upload("farm", FARM + 'AnnotationAssertion(wikint:visibility :Hound "private")')
    package = upload_set("guesses", *CLASH, by=person("otto"))
    trial = equivalences.try_equivalences(gate(), package, Limits())
    assert trial.conflicts == [] and "in no ontology" in trial.gaps[0].reason


@pytest.mark.usefixtures("no_waiting", "worker")
def test_on_screen_and_by_rpc():
    upload("zoo", ZOO), upload("farm", FARM)
    package, ann = (
        upload_set("matches", *CLASH, "zoo:Cat skos:exactMatch far:1", "zoo:Cat skos:exactMatch far:2"),
        person("ann"),
    )
    text = through_job(client_of(ann), address("mappings-what-if", package))[1]
    assert "4 conflicts would follow" in text and "far:1 and far:2 would become one class" in text
    assert "zoo:Dog is equivalent to farm:Hound" in text and "This result is incomplete" in text
    found = result(client_of(), "mapping.what_if", create_token(gate(ann), ann), package="matches")["result"]
    assert (found["complete"], found["packages"], len(found["conflicts"])) == (False, ["zoo", "farm"], 4)
    assert "Beast DisjointWith Tool" in [axiom["text"] for axiom in found["conflicts"][0]["causes"][0]["axioms"]]
