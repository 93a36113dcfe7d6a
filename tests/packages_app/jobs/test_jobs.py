import io
from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from packages_app.actions.files import import_jobs
from packages_app.actions.questions import question_jobs
from packages_app.errors import Forbidden, NotFound
from packages_app.jobs import dispatch, leases, lifecycle, queues, runs
from packages_app.jobs.kinds import all_kinds
from packages_app.jobs.results import list_jobs, read_job
from packages_app.models import Classification, Inference, Job, Kind, Package
from packages_app.reasoning.inferences import inferences
from reasoner.errors import InputError
from tests.support.wiki import classes, document, edit, finished, gate, iri, labels, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db


@pytest.fixture
def sent(monkeypatch):
    """The ids of the jobs that were handed to Celery."""
    ids = []
    monkeypatch.setattr(queues.current_app, "send_task", lambda name, args, **_: ids.extend(args))
    return ids


def test_the_four_answers():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Pet", new="SubClassOf: Cat, dog")
    wanted = {
        "rex Type Animal": "yes",
        "SubClassOf(:Dog :Plant)": "no",
        "Animal SubClassOf Cat": "unknown",
        "Pet SubClassOf Cat": "conflict",
    }
    done = {statement: finished(ann, question_jobs.start_ask(gate(ann), zoo, statement)) for statement in wanted}
    assert {statement: job.result.answer for statement, job in done.items()} == wanted
    assert all(job.result.complete and 0 < job.loaded.pages < 9 for job in done.values())
    assert all(job.loaded.packages == [zoo] for job in done.values())


@pytest.mark.parametrize("statement", ["", "Dgo SubClassOf Animal", "Class: Animal", "dog SubClassOf"])
def test_a_bad_statement_starts_no_job(statement):
    zoo, ann, _ = make_zoo()
    with pytest.raises(InputError):
        question_jobs.start_ask(gate(ann), zoo, statement)
    assert not Job.objects.exists()


def test_a_missing_import_or_a_limit_makes_the_answer_incomplete(settings):
    farm = upload("farm", classes("A", "B") + "SubClassOf(:A :B)", imports=["nowhere"])
    result = finished(None, question_jobs.start_ask(gate(), farm, "A SubClassOf B")).result
    assert (result.answer, [gap.kind for gap in result.gaps]) == ("yes", ["missing import"])
    zoo, _, _ = make_zoo()
    settings.WIKINT_QUESTION_SECONDS = 0
    result = finished(None, question_jobs.start_ask(gate(), zoo, "rex Type Animal")).result
    assert (result.answer, [gap.kind for gap in result.gaps]) == ("unknown", ["out of time"])


def test_inferences_are_stored_and_never_shown_once_outdated():
    zoo, ann, _ = make_zoo()
    farm = upload(
        "farm", classes("Hunter") + "EquivalentClasses(:Hunter ObjectSomeValuesFrom(zoo:eats zoo:Animal))", ["zoo"]
    )
    assert not inferences.status(gate(), farm).exists
    job = finished(ann, question_jobs.start_classify(gate(ann), farm))
    assert inferences.status(gate(), farm).complete and not inferences.status(gate(), zoo).exists
    assert labels(inferences.inferred(gate(), farm, iri("zoo:Dog")).parents) == ["Animal", "Hunter"]
    assert labels(inferences.inferred(gate(), farm, iri("zoo:rex")).types) == ["young dog"]
    assert labels(inferences.inferred_level(gate(), farm, None)) == ["Animal", "Hunter", "Pet", "Plant"]
    edit(ann, zoo, "zoo:Dog", "barks", "howls")
    assert inferences.status(gate(), farm).current
    edit(ann, zoo, "zoo:Dog", "eats some Animal", "eats some Plant")
    assert not inferences.status(gate(), farm).current and read_job(gate(ann), job.id).outdated
    assert inferences.inferred(gate(), farm, iri("zoo:Dog")) is None
    assert not inferences.inferred_level(gate(), farm, None)
    for _ in range(3):
        finished(ann, question_jobs.start_classify(gate(ann), farm))
    assert labels(inferences.inferred(gate(), farm, iri("zoo:Dog")).parents) == ["Animal"]
    kept = set(Classification.objects.values_list("pk", flat=True))
    assert len(kept) == 1 and set(Inference.objects.values_list("classification", flat=True)) == kept


def test_root_causes_come_first_and_each_axiom_of_an_explanation_has_its_page():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Pet", new="SubClassOf: Cat, dog")
    edit(ann, zoo, "zoo:Lapdog", new="Class: :Lapdog SubClassOf: Pet")
    finished(ann, question_jobs.start_classify(gate(ann), zoo))
    found = [(each.term.label, each.is_root, labels(each.causes)) for each in inferences.unsatisfiable(gate(), zoo)]
    assert found == [("Pet", True, []), ("Lapdog", False, ["Pet"])]
    assert inferences.unsatisfiable_among(gate(), zoo, [iri("zoo:Pet"), iri("zoo:Cat")]) == {iri("zoo:Pet")}
    why = finished(ann, question_jobs.start_explain(gate(ann), zoo, "Pet SubClassOf Animal", 5)).result
    assert why.exhausted
    pages = {tuple(sorted(step.page.partition("#")[2] for step in steps)) for steps in why.sets}
    assert pages == {("Cat", "Pet"), ("Dog", "Pet"), ("Cat", "Pet", "Pet")}
    edit(ann, zoo, "zoo:rex", new="Types: Cat")
    assert len(finished(ann, question_jobs.start_explain(gate(ann), zoo, None)).result.sets[0]) == 4


def test_a_query_and_the_hierarchy_of_properties():
    zoo, ann, _ = make_zoo()
    found = finished(ann, question_jobs.start_query(gate(ann), zoo, "eats some Animal")).result
    assert (labels(found.direct_subclasses), labels(found.subclasses), labels(found.instances)) == (
        ["dog"],
        ["dog", "young dog"],
        ["rex"],
    )
    body = "InverseObjectProperties(:a :b) InverseObjectProperties(:c :d) SubObjectPropertyOf(:a :c)"
    package = upload("p", body)
    finished(None, question_jobs.start_classify(gate(), package))
    assert labels(inferences.inferred_level(gate(), package, iri("p:d"), Kind.OBJECT_PROPERTY)) == ["b"]


def test_equal_classifications_share_a_job_and_a_cancelled_one_never_runs():
    zoo, ann, bob = make_zoo()
    job = question_jobs.start_classify(gate(ann), zoo)
    assert question_jobs.start_classify(gate(ann), zoo) == job
    with pytest.raises(Forbidden):
        lifecycle.cancel_job(gate(bob), job.pk)
    lifecycle.cancel_job(gate(ann), job.pk)
    assert finished(ann, job).state == "cancelled"
    assert not Classification.objects.exists()


def test_a_question_is_its_askers_own():
    zoo, ann, bob = make_zoo()
    job = question_jobs.start_ask(gate(ann), zoo, "rex Type Animal")
    assert ([each.question for each in list_jobs(gate(ann))], list_jobs(gate(bob))) == (["rex Type Animal"], [])
    for id in (job.pk, "nonsense"):
        with pytest.raises(NotFound):
            read_job(gate(bob), id)


def test_unfinished_jobs_are_queued_again_until_they_have_failed_too_often(sent, monkeypatch):
    zoo, ann, _ = make_zoo()
    waiting, cut_short, hopeless = (
        question_jobs.start_ask(gate(ann), zoo, f"rex Type {c}") for c in ("Animal", "Cat", "Pet")
    )
    Job.objects.filter(pk=cut_short.pk).update(state="running", attempts=1, due=leases.new_lease())
    Job.objects.filter(pk=hopeless.pk).update(state="running", attempts=4, due=timezone.now() - timedelta(hours=1))
    assert finished(ann, cut_short).state == "running", "a second message leaves it to its worker"
    dispatch.revive_stalled()
    assert sent == [str(hopeless.pk)]
    monkeypatch.setattr(lifecycle, "_SECONDS_TO_SHOW_LIFE", 0)
    lifecycle.recover()
    dispatch.revive_stalled()
    assert sent[1:] == [str(job.pk) for job in (waiting, hopeless, cut_short)]
    assert [finished(ann, job).state for job in (waiting, cut_short, hopeless)] == ["done", "done", "failed"]
    assert "cut short 3 times" in read_job(gate(ann), hopeless.pk).error


def test_a_fault_ends_the_job_without_giving_out_its_text(monkeypatch):
    zoo, ann, _ = make_zoo()
    monkeypatch.setitem(all_kinds(), "ask", replace(question_jobs.ASK, run=lambda run, given: {}["an inner detail"]))
    job = finished(ann, question_jobs.start_ask(gate(ann), zoo, "rex Type Animal"))
    assert job.state == "failed" and "inner detail" not in job.error


def start_upload(user, data):
    return import_jobs.start_import(gate(user), [("farm.ofn", io.BytesIO(data))], "farm")


def test_an_upload_is_a_job_that_leaves_no_file_behind(settings):
    _, ann, _ = make_zoo()
    bad = finished(ann, start_upload(ann, document("farm", "SubClassOf(:A")))
    assert bad.state == "failed" and bad.error.startswith("farm.ofn, line ")
    good = finished(ann, start_upload(ann, document("farm", classes("Barn"), ["zoo"])))
    assert gate(ann).may_manage(good.result.package)
    assert not any((settings.WIKINT_HOME / "uploads" / job.id.hex).exists() for job in (bad, good))


def test_an_upload_that_is_cancelled_at_the_last_moment_publishes_nothing(monkeypatch):
    _, ann, _ = make_zoo()
    job = start_upload(ann, document("farm", classes("Barn")))
    monkeypatch.setattr(
        runs.Run,
        "progress",
        lambda run, stage, *_: stage == "Reading the files" or lifecycle.cancel_job(gate(ann), job.pk),
    )
    finished(ann, job)
    assert not Package.objects.filter(name="farm").exists()
