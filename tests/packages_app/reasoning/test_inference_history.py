"""Inferences are there unasked, and the history tells which came and went."""

import random

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.questions.question_jobs import start_classify
from packages_app.actions.terms.refactoring import renaming
from packages_app.jobs.lifecycle import cancel_job
from packages_app.models import Classification, Inference, InferenceChange, InferenceStep, Job, Package, Role
from packages_app.reasoning.inferences import history_write, inferences, storage
from packages_app.reasoning.inferences.automatic import classify_imports
from packages_app.reasoning.inferences.classification import classify
from packages_app.reasoning.inferences.history import effects_of_change
from reasoner.limits import Limits
from tests.support.pages import at, client_of, read
from tests.support.wiki import classes, edit, gate, iri, person, upload
from tests.walk.walker import work

pytestmark = pytest.mark.django_db

ZOO = f"""{classes("Animal", "Meat", "Carnivore", "Dog", "Puppy", "Plant", "Secret", "Mole")}
Declaration(ObjectProperty(:eats)) Declaration(NamedIndividual(:rex)) ClassAssertion(:Dog :rex)
EquivalentClasses(:Carnivore ObjectIntersectionOf(:Animal ObjectSomeValuesFrom(:eats :Meat)))
SubClassOf(:Dog :Animal) SubClassOf(:Puppy :Dog) DisjointClasses(:Animal :Plant)
SubClassOf(:Mole :Secret) SubClassOf(:Secret :Animal) AnnotationAssertion(wikint:visibility :Secret "private")"""
EATS = "SubClassOf: eats some Meat"


@pytest.fixture
def unasked(settings):
    settings.WIKINT_AUTO_CLASSIFY = True


@pytest.fixture
def zoo():
    package = upload("zoo", ZOO)
    classify(package, Limits())
    return package


@pytest.fixture
def ann(zoo):
    return person("ann", zoo=Role.MANAGER)


def lines(user, number):
    found = [each for step in effects_of_change(gate(user), number).steps for each in step.inferences]
    return [
        f"{'+' if e.came else '-'} {e.term.label} {e.words} {e.other.label if e.other else ''}".strip() for e in found
    ]


def saved(user, package, term, old="", new=""):
    number = edit(user, package, term, old, new)
    work()
    return number


def test_an_import_is_classified_once_and_its_imports_when_read(unasked):
    zoo = upload("zoo", ZOO)
    assert not Job.objects.exists()
    classify_imports()
    classify_imports()
    assert Job.objects.count() == 1
    work()
    assert inferences.status(gate(), zoo).complete
    Job.objects.all().delete()
    classify_imports()
    assert not Job.objects.exists()


@pytest.mark.parametrize("path", ["/p/zoo/", "/o/zoo/", "/p/zoo/browse", "/p/zoo/reasoner", "term"])
def test_reading_starts_a_classification(unasked, path):
    zoo = upload("zoo", ZOO)
    path = at("term", zoo, "zoo:Dog") if path == "term" else path
    for _ in range(2):
        assert "The reasoner is working" in read(client_of(), path)
    assert Job.objects.filter(kind="classify").count() == 1
    work()
    assert "The reasoner is working" not in read(client_of(), path)


def test_what_was_cancelled_waits_for_the_next_edit(unasked):
    zoo, admin = upload("zoo", ZOO), person("root", admin=True)
    cancel_job(gate(admin), start_classify(gate(admin), zoo).pk)
    classify_imports()
    assert "Not classified yet" in read(client_of(), at("term", zoo, "zoo:Dog"))
    edit(admin, zoo, "zoo:Dog", new=EATS)
    assert "The reasoner is working" in read(client_of(), at("term", zoo, "zoo:Dog"))


def test_a_visitor_who_has_had_their_share_still_reads(unasked, monkeypatch):
    monkeypatch.setattr("packages_app.jobs.parties.MAX_OF_A_VISITOR", 0)
    assert "Not classified yet" in read(client_of(), at("term", upload("zoo", ZOO), "zoo:Dog"))


@pytest.mark.parametrize("field", ["sealed", "archived"])
def test_some_packages_are_left_to_a_person(unasked, field):
    upload("zoo", ZOO)
    Package.objects.update(**{field: True})
    classify_imports()
    assert not Job.objects.exists()


def test_a_change_shows_what_came_and_went(zoo, ann):
    came = edit(ann, zoo, "zoo:Dog", new=EATS)
    assert "The reasoner is working it out" in read(client_of(), f"/changes/{came}")
    work()
    assert lines(None, came) == ["+ Dog is a kind of Carnivore"]
    assert "came to follow Dog is a kind of Carnivore" in read(client_of(), f"/changes/{came}")
    went = saved(ann, zoo, "zoo:Carnivore", "Meat", "Plant")
    assert lines(None, went) == ["- Dog is a kind of Carnivore"]
    text = read(client_of(), at("history", zoo, "zoo:Dog"))
    order = [f"Change {went} · ann", "made elsewhere", "ceased to follow", f"Change {came} ·", "came to follow"]
    assert [text.index(each) for each in order] == sorted(text.index(each) for each in order)
    assert "to follow" not in read(client_of(), at("history", zoo, "zoo:Puppy"))
    assert "no classification of zoo from before" in read(client_of(), f"/changes/{came - 1}")


def test_what_is_stated_or_only_reworded_is_no_inference(zoo, ann):
    note = saved(ann, zoo, "zoo:Dog", new='Annotations: rdfs:comment "Barks."')
    stated = saved(ann, zoo, "zoo:Meat", new="SubClassOf: Plant")
    assert effects_of_change(gate(), note) is None
    assert [(step.count, step.inferences) for step in effects_of_change(gate(), stated).steps] == [(1, [])]


def test_changes_that_were_classified_together_are_named_together(zoo, ann):
    first, second = edit(ann, zoo, "zoo:Dog", new=EATS), saved(ann, zoo, "zoo:Meat", new="SubClassOf: Plant")
    for path in (f"/changes/{first}", f"/changes/{second}", at("history", zoo, "zoo:Dog")):
        text = read(client_of(), path)
        assert "classified together" in text and f"change {first}, change {second}" in text


def test_an_outsider_learns_only_what_follows_for_visible_terms(zoo, ann):
    number = saved(ann, zoo, "zoo:Secret", new=EATS)
    assert lines(ann, number) == ["+ Secret is a kind of Carnivore"]
    text = read(client_of(), at("history", zoo, "zoo:Mole"))
    assert "By a change that you may not see came to follow Mole is a kind of Carnivore" in text
    assert "Secret" not in text and f"hange {number}" not in text


def test_members_equivalents_and_hidden_parents(zoo, ann):
    assert lines(None, saved(ann, zoo, "zoo:rex", new="Types: eats some Meat")) == ["+ rex is a member of Carnivore"]
    saved(ann, zoo, "zoo:Secret", new="EquivalentTo: eats some Plant")
    number = saved(ann, zoo, "zoo:Meat", new="SubClassOf: eats some Plant")
    assert lines(ann, number) == ["+ Meat is a kind of Secret"]
    assert lines(None, number) == ["+ Meat is a kind of Animal"]
    number = saved(ann, zoo, "zoo:Puppy", new="EquivalentTo: Animal and eats some Meat")
    assert "+ Carnivore means the same as Puppy" in lines(None, number)
    assert "+ Puppy means the same as Carnivore" not in lines(None, number)


def test_empty_classes_and_contradictions_are_told(zoo, ann):
    emptied = saved(ann, zoo, "zoo:Puppy", new="SubClassOf: Plant")
    assert lines(None, emptied) == ["+ Puppy can have no member"]
    broken = saved(ann, zoo, "zoo:rex", new="Types: Plant")
    assert "came to contradict itself" in read(client_of(), f"/changes/{broken}")
    mended = saved(ann, zoo, "zoo:rex", "Plant", "Animal")
    assert "while it did isn’t known" in read(client_of(), f"/changes/{mended}")


def test_an_incomplete_or_cut_result_says_so(zoo, ann, monkeypatch):
    monkeypatch.setattr(history_write, "MOST_KEPT", 0)
    Classification.objects.update(gaps=[{"kind": "missing import", "reason": "an import is missing"}])
    number = edit(ann, zoo, "zoo:Dog", new=EATS)
    classify(zoo, Limits())
    text = read(client_of(), f"/changes/{number}")
    assert "result was incomplete" in text and "More inferences changed" in text and "was found to have" not in text


def test_an_importer_shows_only_what_it_adds(zoo, ann):
    body = classes("Risk") + " SubClassOf(ObjectSomeValuesFrom(zoo:eats zoo:Meat) :Risk)"
    classify(upload("farm", body, ["zoo"]), Limits())
    classify(upload("lab", body, ["zoo"], readers=Package.Readers.MEMBERS), Limits())
    number = saved(ann, zoo, "zoo:Dog", new=EATS)
    assert lines(None, number) == ["+ Dog is a kind of Carnivore"]
    number = saved(ann, zoo, "zoo:Plant", new=EATS)
    assert [step.package.name for step in effects_of_change(gate(), number).steps] == ["zoo", "farm"]
    assert lines(None, number) == ["+ Plant is a kind of Risk"]


def test_a_new_iri_gains_nothing_and_keeps_its_history(zoo, ann):
    saved(ann, zoo, "zoo:Dog", new=EATS)
    for old, new in (("Dog", "Hound"), ("Carnivore", "Predator")):
        number = pipeline.save(gate(ann), renaming(gate(ann), zoo, iri(f"zoo:{old}"), iri(f"zoo:{new}"))).change
        work()
        assert lines(None, number) == []
    assert "came to follow Hound is a kind of Predator" in read(client_of(), at("history", zoo, "zoo:Hound"))


def test_random_edits_are_noted_as_the_two_hierarchies_differ():
    """Each noted line is a true gain or loss, and each nearest parent that was gained or lost is noted."""
    chance, names = random.Random(5), "ABCDEF"
    body = " ".join(f"SubClassOf(ObjectSomeValuesFrom(:r :{name}) :{name})" for name in names)
    web = upload("web", f"{classes(*names)} Declaration(ObjectProperty(:r)) {body}")
    admin, written = person("root", admin=True), {}
    classify(web, Limits())

    def hierarchy():
        rows = Inference.objects.filter(classification=storage.newest_classification(web), relation=1, kind=1)
        nearest = above = {pair for pair in rows.values_list("term", "other") if pair[1]}
        while more := {(a, d) for a, b in above for c, d in above if b == c} - above:
            above = above | more
        return nearest, above

    seen = set()
    for turn in range(16):
        near_before, before = hierarchy()
        sub, sup = sorted(chance.sample(names, 2))
        line = f"r some {sup}"
        number = edit(
            admin, web, f"web:{sub}", *((written[sub], line) if sub in written else ("", f"SubClassOf: {line}"))
        )
        written[sub] = line
        work() if turn % 2 else classify(web, Limits())
        near_after, after = hierarchy()
        noted = InferenceChange.objects.filter(step__in=InferenceStep.objects.filter(at=number)).exclude(step__in=seen)
        assert set(noted.filter(came=True).values_list("term", "other")) == near_after - before
        assert set(noted.filter(came=False).values_list("term", "other")) == near_before - after
        seen.update(noted.values_list("step", flat=True))
    assert len(seen) > 8
