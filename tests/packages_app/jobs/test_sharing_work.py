"""Equal requests, shards, and keeping a classification up to date."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.federation import site_pair
from packages_app.actions.questions import question_jobs
from packages_app.errors import Invalid, NotFound
from packages_app.jobs import dispatch, lifecycle, worker
from packages_app.jobs.results import list_jobs, read_job
from packages_app.models import Job
from packages_app.reasoning.inferences import classification, inferences
from packages_app.reasoning.loading import loader
from reasoner import Limits
from tests.support.wiki import classes, edit, finished, gate, iri, labels, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db
QUESTION = "rex Type Animal"


def test_equal_questions_are_worked_out_once_and_each_stays_its_askers_own():
    zoo, ann, bob = make_zoo()
    first = question_jobs.start_ask(gate(ann), zoo, QUESTION)
    assert question_jobs.start_ask(gate(ann), zoo, "ClassAssertion(:Animal :rex)") == first
    second = question_jobs.start_ask(gate(bob), zoo, QUESTION)
    assert second.follows == first
    assert finished(ann, first).result.answer == read_job(gate(bob), second.pk).result.answer == "yes"
    assert Job.objects.get(pk=second.pk).attempts == 0
    with pytest.raises(NotFound):
        read_job(gate(bob), first.pk)


def test_cancelling_a_question_does_not_cancel_it_for_another():
    zoo, ann, bob = make_zoo()
    first, second = (question_jobs.start_ask(gate(user), zoo, QUESTION) for user in (ann, bob))
    lifecycle.cancel_job(gate(ann), first.pk)
    assert Job.objects.get(pk=second.pk).follows is None
    assert finished(bob, second).result.answer == "yes"


def test_a_question_does_not_join_one_that_began_before_an_edit():
    zoo, ann, _ = make_zoo()
    first = question_jobs.start_ask(gate(ann), zoo, QUESTION)
    Job.objects.update(state="running", attempts=1)
    assert question_jobs.start_ask(gate(ann), zoo, QUESTION) == first
    edit(ann, zoo, "zoo:Dog", "eats some Animal", "eats some Plant")
    later = question_jobs.start_ask(gate(ann), zoo, QUESTION)
    assert later != first and later.follows is None


def test_an_edit_brings_the_classified_importers_up_to_date_and_no_others():
    zoo, ann, _ = make_zoo()
    hunter = classes("Hunter") + "EquivalentClasses(:Hunter ObjectSomeValuesFrom(zoo:eats zoo:Animal))"
    farm, _ = upload("farm", hunter, ["zoo"]), upload("barn", classes("Hay"), ["zoo"])
    apart = upload("apart", classes("Stone"))
    for package in (farm, apart):
        finished(ann, question_jobs.start_classify(gate(ann), package))
    edit(ann, zoo, "zoo:Dog", "eats some Animal", "eats some Plant")
    edit(ann, zoo, "zoo:Cat", new="SubClassOf: eats some Animal")
    (upkeep,) = Job.objects.filter(state="queued")
    assert upkeep.package == farm and inferences.status(gate(), farm).job == upkeep.pk
    assert not read_job(gate(), upkeep.pk).may_cancel
    finished(ann, upkeep)
    assert labels(inferences.inferred(gate(), farm, iri("farm:Hunter")).children) == ["Cat"]


@pytest.fixture
def in_shards(monkeypatch):
    """Any classification seems to be on course to take long."""

    def give_up(pace, left):
        pace.shards = 4
        return Limits(seconds=0)

    monkeypatch.setattr(classification._Pace, "limits", give_up)
    zoo, ann, _ = make_zoo()
    body = classes("Hunter") + "EquivalentClasses(:Hunter ObjectSomeValuesFrom(zoo:eats zoo:Animal))"
    farm = upload("farm", body, ["zoo"])
    site_pair.pin_to_queue(Gate.system(), zoo, "keepers")
    job = question_jobs.start_classify(gate(ann), farm)
    worker.run_job(str(job.pk))
    return ann, farm, job


def test_a_long_classification_is_shared_out_by_package_and_shard(in_shards):
    ann, farm, job = in_shards
    shards = list(job.shards.all())
    assert len(shards) > 3 and {shard.queue for shard in shards} == {"long", "keepers"}
    assert [each.id for each in list_jobs(gate(ann))] == [job.pk]
    for shard in shards[1:]:
        worker.run_job(str(shard.pk))
    assert not dispatch.wake(job.pk) and 50 < read_job(gate(ann), job.pk).percent < 100
    assert finished(ann, job).state == "done" and not job.shards.exists()
    assert labels(inferences.inferred(gate(), farm, iri("zoo:Dog")).parents) == ["Animal", "Hunter"]
    assert labels(inferences.inferred(gate(), farm, iri("zoo:rex")).types) == ["young dog"]
    assert inferences.status(gate(), farm).complete


def test_a_shard_that_keeps_failing_ends_the_job_with_its_cause(in_shards):
    ann, farm, job = in_shards
    Job.objects.filter(pk=job.shards.first().pk).update(attempts=worker.MAX_ATTEMPTS)
    assert "cut short 3 times" in finished(ann, job).error
    assert not inferences.status(gate(), farm).exists


def test_cancelling_a_job_takes_its_shards_away(in_shards):
    ann, _, job = in_shards
    lifecycle.cancel_job(gate(ann), job.pk)
    assert not job.shards.exists() and finished(ann, job).state == "cancelled"


def test_a_package_cannot_be_pinned_to_the_queue_of_questions():
    zoo, _, _ = make_zoo()
    for name in ("quick", "../x", "A"):
        with pytest.raises(Invalid):
            site_pair.pin_to_queue(Gate.system(), zoo, name)


def test_instances_are_found_a_batch_at_a_time(monkeypatch):
    facts = " ".join(
        f"ObjectPropertyAssertion(:owns :p{n} :d{n}) ClassAssertion(:{'Cat' if n % 3 else 'Dog'} :d{n})"
        for n in range(60)
    )
    pets = upload("pets", classes("Dog", "Cat") + "Declaration(ObjectProperty(:owns))" + facts)
    monkeypatch.setattr(loader, "BATCH", 10)
    sizes, build = [], loader.Reasoner
    monkeypatch.setattr(loader, "Reasoner", lambda axioms, **rest: sizes.append(len(axioms)) or build(axioms, **rest))
    found = finished(None, question_jobs.start_query(gate(), pets, "owns some Dog")).result
    assert set(labels(found.instances)) == {f"p{n}" for n in range(0, 60, 3)} and found.complete
    assert max(sizes) < 60
