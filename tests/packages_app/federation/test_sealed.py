import pytest

from packages_app.access.gate import Gate
from packages_app.actions.federation.site_pair import set_sealed
from packages_app.actions.packages.package_edit import add_import, create_package
from packages_app.actions.questions.advice_jobs import start_repairs, start_why_not
from packages_app.actions.questions.question_jobs import start_ask, start_classify, start_explain
from packages_app.models import Exchange, Role
from packages_app.reasoning.loading.loader import knowledge_of
from packages_app.reasoning.questions.result_filter import HiddenAxiom
from reasoner import Limits, Reasoner
from reasoner.syntax.functional import write_axiom
from tests.generators.random_dl import STYLES
from tests.generators.split_ontologies import PROMISED, split, visible
from tests.support.pages import client_of
from tests.support.seals import owners_answering
from tests.support.wiki import classes, edit, finished, gate, person, upload

pytestmark = pytest.mark.django_db

LAB = f"""{classes("Aspirin", "Painkiller", "Poison", "Xyzzy")} Declaration(ObjectProperty(:xyzzyHas))
    AnnotationAssertion(wikint:visibility :Xyzzy "protected") AnnotationAssertion(rdfs:label :Xyzzy "xyzzy")
    AnnotationAssertion(wikint:visibility :xyzzyHas "private")
    SubClassOf(:Aspirin :Xyzzy) SubClassOf(:Xyzzy :Painkiller)
    SubClassOf(:Aspirin ObjectSomeValuesFrom(:xyzzyHas :Poison))"""


@pytest.fixture(autouse=True)
def answering():
    with owners_answering():
        yield


@pytest.fixture
def lab():
    lab = upload("lab", LAB)
    set_sealed(Gate.system(), lab, True)
    return lab


@pytest.fixture
def clinic(lab):
    return upload("clinic", f"{classes('Pill')} SubClassOf(:Pill lab:Aspirin)", ["lab"])


def ask(package, statement, user=None):
    return finished(user, start_ask(gate(user), package, statement)).result


def traffic():
    return "\n".join(text for pair in Exchange.objects.values_list("request", "reply") for text in pair)


def test_an_importer_gets_answers_and_loads_no_axiom(lab, clinic):
    result = ask(clinic, "Pill SubClassOf Painkiller")
    assert (result.answer, result.complete) == ("yes", True)
    assert ask(clinic, "Painkiller SubClassOf Pill").answer == "unknown"
    assert {place[0] for place in knowledge_of(clinic, Limits()).axioms.values()} == {clinic.pk}
    admin = person("ada", admin=True)
    (steps,) = finished(admin, start_explain(gate(admin), clinic, "Pill SubClassOf Painkiller")).result.sets
    assert len(steps) == 2 and HiddenAxiom("lab") in steps


def test_a_sealed_package_reads_its_own_axioms(lab):
    assert ask(lab, "Aspirin SubClassOf Painkiller").answer == "yes"
    assert not Exchange.objects.exists()


def test_no_message_holds_a_hidden_term(lab, clinic):
    ada = person("ada", admin=True)
    annex = create_package(gate(ada), "annex", "https://example.org/annex", parent=lab)
    add_import(gate(ada), annex, clinic)
    edit(ada, annex, "annex:Syrup", new="SubClassOf: xyzzy")
    assert ask(annex, "Syrup SubClassOf Painkiller", ada).answer == "yes"
    for package in (clinic, annex):
        assert finished(ada, start_classify(gate(ada), package)).state == "done"
        assert finished(ada, start_explain(gate(ada), package, "Pill SubClassOf Painkiller")).result.sets
    assert "Painkiller" in traffic() and "urn:wikint:hidden:" in traffic()
    assert "xyzzy" not in traffic().lower()


def test_replies_are_cached_and_counted_until_the_package_changes(lab, clinic):
    first = ask(clinic, "Pill SubClassOf Poison")
    assert first.answer == "unknown"
    assert first.messages == Exchange.objects.count() > 0
    assert ask(clinic, "Pill SubClassOf Poison").messages == 0
    ada = person("ada", lab=Role.MANAGER)
    edit(ada, lab, "lab:Painkiller", new="SubClassOf: Poison")
    assert ask(clinic, "Pill SubClassOf Poison").answer == "yes"
    assert f"{Exchange.objects.count()} in the last" in client_of(ada).get("/p/lab/sharing").text


def test_what_the_owner_needs_is_checked_against_the_importer(lab, clinic):
    edit(person("ada", admin=True), clinic, "lab:Poison", new="SubClassOf: owl:Nothing")
    assert ask(clinic, "Pill SubClassOf Painkiller").answer == "conflict"


def test_a_silent_owner_is_named(lab, clinic, settings, monkeypatch):
    settings.WIKINT_OWNER_SECONDS = 0
    monkeypatch.setattr("packages_app.reasoning.federation.sealed.answer", lambda _: None)
    result = ask(clinic, "Pill SubClassOf Painkiller")
    assert result.answer == "unknown"
    assert [gap.reason for gap in result.gaps] == ["the sealed package lab didn't reply in time"]
    assert ask(clinic, "Pill SubClassOf Aspirin").answer == "yes"


@pytest.mark.parametrize("promised", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_random_packages_in_a_cycle(seed, promised):
    """Each imports the next, and all but the first are sealed."""
    made, sides = split(seed, PROMISED if promised else list(STYLES.values()), only_classes=promised)
    packages = [upload(f"p{number}", "\n".join(map(write_axiom, side))) for number, side in enumerate(sides)]
    for package, following in zip(packages, [*packages[1:], packages[0]], strict=True):
        add_import(Gate.system(), package, following)
    for package in packages[1:]:
        set_sealed(Gate.system(), package, True)
    merged, joint = Reasoner([axiom for side in sides for axiom in side]), knowledge_of(packages[0], Limits()).reasoner
    for question in [made.axiom(kind) for kind in ("told", "told", "inclusion", "disjoint")]:
        found, expected = joint.entails(question), merged.entails(question)
        assert found.complete or not promised
        if expected.complete and (found.holds or found.complete):
            assert found.holds == expected.holds, question
    if promised:
        assert visible(joint.classify()) == visible(merged.classify())


def test_advice_consults_a_sealed_package_and_says_what_it_cannot_give(lab, clinic):
    follows = "Pill SubClassOf Painkiller"
    assert finished(None, start_explain(gate(), clinic, follows)).result.steps is None
    repairs = finished(None, start_repairs(gate(), clinic, follows)).result.repairs
    assert [(each.amendments[0].way, each.packages) for each in repairs] == [("remove", [clinic])]
    found = finished(None, start_why_not(gate(), clinic, "Painkiller SubClassOf Pill")).result
    assert (found.things, "sealed package" in found.why_none) == ([], True)
