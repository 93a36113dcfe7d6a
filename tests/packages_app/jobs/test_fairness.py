"""Whose turn it is, what a visitor is refused, and who may cancel. `test_busy_site.py` has real workers."""

import os
import sys
from datetime import timedelta

import pytest
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.viewer import Viewer
from packages_app.actions.accounts.visitors import visitor_at
from packages_app.actions.questions import fact_jobs, question_jobs
from packages_app.errors import Busy, Forbidden
from packages_app.jobs import dispatch, lifecycle, parties, scheduling, worker
from packages_app.jobs.results import read_job
from packages_app.jobs.runs import Run
from packages_app.models import Job, Kind, Token
from packages_app.models.programs import Agent
from packages_app.reasoning.inferences import inferences
from packages_app.reasoning.questions import questions
from tests.support.wiki import edit, finished, gate, iri, person
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db
POOL = scheduling.WorkerPool("here", 4)


def visitor(number=1):
    return Gate(visitor_at(f"192.0.2.{number}"))


def ask(asker, zoo, *numbers):
    return [question_jobs.start_ask(asker, zoo, f"rex Type eats min {number} Animal") for number in numbers]


def take(pool=POOL):
    claimed = scheduling.claim_next("quick", pool)
    return claimed and claimed.job


def end(job):
    job.refresh_from_db()
    Run(job).fail("Over.")


def test_members_come_first_and_the_last_process_is_kept_for_one_who_has_none():
    zoo, ann, bob = make_zoo()
    first, second, third = (ask(visitor(n), zoo, 10 * n, 10 * n + 1) for n in (1, 2, 3))
    assert [take(), take(), take()] == [first[0], second[0], None]
    anns = ask(gate(ann), zoo, 1, 2, 3)
    assert [take(), take()] == [anns[0], None]
    (bobs,) = ask(gate(bob), zoo, 4)
    assert scheduling.claim_next("quick", POOL) == (bobs, False)
    for job in (bobs, first[0], second[0]):
        end(job)
    assert [scheduling.claim_next("quick", POOL) for _ in range(3)] == [(third[0], True), (anns[1], True), None]


def test_visitors_classifications_leave_a_process_for_their_downloads():
    def queued(kind, number):
        return Job.objects.create(kind=kind, queue="long", party=parties.party_of(visitor(number)), due=timezone.now())

    def take_long():
        claimed = scheduling.claim_next("long", POOL)
        return claimed and claimed.job

    first, second = queued("classify", 1), queued("classify", 2)
    assert [take_long(), take_long()] == [first, None]
    own, others = queued("download", 1), queued("download", 3)
    assert [take_long(), take_long()] == [others, None]
    Job.objects.filter(pk=others.pk).update(state=Job.State.DONE, pool="")
    assert take_long() == own
    Job.objects.filter(pk=first.pk).update(state=Job.State.DONE, pool="")
    assert take_long() == second


def test_members_take_turns_at_a_single_process():
    zoo, ann, bob = make_zoo()
    (visitors,), anns, bobs = ask(visitor(), zoo, 9), ask(gate(ann), zoo, 1, 2, 3), ask(gate(bob), zoo, 4, 5)
    order = []
    while job := take(scheduling.WorkerPool("small", 1)):
        order.append(job)
        end(job)
    assert order == [anns[0], bobs[0], anns[1], bobs[1], anns[2], visitors]


def test_one_member_may_use_all_of_several_small_workers():
    zoo, ann, _ = make_zoo()
    jobs = ask(gate(ann), zoo, 1, 2, 3, 4)
    assert [take(scheduling.WorkerPool(name, 1)) for name in "abcd"] == jobs


def test_an_agent_uses_its_owners_share():
    _, ann, _ = make_zoo()
    helper = Agent.objects.create(user=person("helper"), owner=ann).user
    assert parties.party_of(Gate(Viewer(helper, Token(user=helper)))) == parties.party_of(gate(ann))


def test_an_equal_question_does_not_wait_at_the_end_of_anothers_line():
    zoo, ann, bob = make_zoo()
    ask(visitor(), zoo, 5)
    anns, (bobs,) = ask(gate(ann), zoo, 1, 2, 3, 4, 5), ask(gate(bob), zoo, 5)
    assert (anns[4].follows, bobs.follows) == (None, anns[4])
    assert take() == anns[0]
    worker.take_turn("quick", POOL)
    assert read_job(gate(bob), bobs.pk).state == read_job(gate(ann), anns[4].pk).state == "done"


def test_a_visitor_waits_for_a_members_equal_question_and_never_takes_it_over():
    zoo, ann, _ = make_zoo()
    anns, (visitors,) = ask(gate(ann), zoo, 1, 2), ask(visitor(), zoo, 2)
    assert visitors.follows == anns[1] and [take(), take(), take()] == [*anns, None]


def test_a_cancelled_job_counts_until_its_process_lets_go():
    zoo, _, _ = make_zoo()
    first, second = ask(visitor(), zoo, 1, 2)
    running = take()
    lifecycle.cancel_job(visitor(), first.pk)
    assert take() is None
    Run(running).release()
    assert take() == second


def test_each_visitor_has_a_quota_and_all_together_have_another(monkeypatch):
    zoo, ann, _ = make_zoo()
    monkeypatch.setattr(parties, "MAX_OF_A_VISITOR", 2)
    monkeypatch.setattr(parties, "MAX_OF_ALL_VISITORS", 3)
    ask(visitor(1), zoo, 1, 2)
    with pytest.raises(Busy, match="2 jobs from your address"):
        ask(visitor(1), zoo, 3)
    assert fact_jobs.obtain(visitor(1), zoo, iri("zoo:rex"), Kind.INDIVIDUAL, 0) is None
    ask(visitor(2), zoo, 3)
    with pytest.raises(Busy, match="too many jobs from visitors"):
        ask(visitor(3), zoo, 4)
    assert Job.objects.count() == 3 and ask(gate(ann), zoo, 4)


def test_a_visitor_who_has_had_much_time_is_refused_while_others_need_the_workers(settings, client):
    zoo, ann, _ = make_zoo()
    ask(visitor(), zoo, 1)
    now = timezone.now()
    Job.objects.update(state="failed", started=now - timedelta(seconds=301), finished=now)
    (own,) = ask(visitor(), zoo, 2)
    ask(gate(ann), zoo, 3)
    refused = client.post("/p/zoo/why", {"statement": "rex Type Animal"}, REMOTE_ADDR="192.0.2.1")
    assert (refused.status_code, refused["Retry-After"]) == (503, "60") and "over 300 s" in refused.text
    assert ask(visitor(2), zoo, 4)
    Job.objects.filter(state="failed").update(started=now - timedelta(hours=1), finished=now - timedelta(minutes=9))
    assert ask(visitor(), zoo, 5) != [own]


def test_a_page_that_a_visitor_reads_starts_its_job_in_the_visitors_share():
    zoo, ann, _ = make_zoo()
    for reader, party in [(visitor(), parties.party_of(visitor())), (gate(ann), f"member {ann.pk}")]:
        fact_jobs.obtain(reader, zoo, iri("zoo:rex"), Kind.INDIVIDUAL, 0)
        assert Job.objects.get().party == party


def test_nobody_cancels_a_job_that_others_have_joined():
    zoo, ann, _ = make_zoo()
    job = question_jobs.start_classify(visitor(1), zoo)
    with pytest.raises(Forbidden, match="Only whoever started"):
        lifecycle.cancel_job(visitor(2), job.pk)
    assert read_job(visitor(1), job.pk).may_cancel
    assert question_jobs.start_classify(gate(ann), zoo) == job
    for who in (visitor(1), gate(ann), Gate.system()):
        assert not read_job(who, job.pk).may_cancel
        with pytest.raises(Forbidden, match="Others are waiting"):
            lifecycle.cancel_job(who, job.pk)
    assert scheduling.claim_next("long", POOL) == (job, False)


def test_inferences_do_not_stay_stale_after_a_cancel():
    zoo, ann, _ = make_zoo()
    finished(ann, question_jobs.start_classify(gate(ann), zoo))
    edit(ann, zoo, "zoo:Dog", "eats some Animal", "eats some Plant")
    lifecycle.cancel_job(Gate.system(), Job.objects.get(state="queued").pk)
    assert not inferences.status(gate(), zoo).current
    worker.take_turn("long", POOL)
    assert inferences.status(gate(), zoo).current
    lifecycle.cancel_job(gate(ann), question_jobs.start_classify(gate(ann), zoo).pk)
    assert not Job.objects.filter(state="queued").exists()


def test_a_visitors_repeated_query_is_stored_once_and_briefly(settings, monkeypatch):
    zoo, ann, _ = make_zoo()

    def query(number=1):
        return finished(None, question_jobs.start_query(visitor(number), zoo, "eats some Animal")).id

    settings.WIKINT_QUESTION_SECONDS = 0
    cut_short = query()
    settings.WIKINT_QUESTION_SECONDS = 60
    first = query()
    assert query() == query(2) == first != cut_short
    edit(ann, zoo, "zoo:Dog", "barks", "howls")
    newest, (members,) = query(), ask(gate(ann), zoo, 1)
    finished(ann, members)
    monkeypatch.setattr(lifecycle, "MOST_KEPT_OF_VISITORS", 1)
    lifecycle.clear_old()
    assert newest != first and set(Job.objects.values_list("pk", flat=True)) == {newest, members.pk}
    Job.objects.update(finished=timezone.now() - timedelta(hours=25))
    lifecycle.clear_old()
    assert Job.objects.get() == members


def test_restarts_use_up_no_attempts(monkeypatch):
    zoo, ann, _ = make_zoo()
    monkeypatch.setattr(lifecycle, "_SECONDS_TO_SHOW_LIFE", 0)
    (job,) = ask(gate(ann), zoo, 1)
    for _ in range(worker.MAX_ATTEMPTS + 2):
        assert take() == job
        lifecycle.recover()
        dispatch.revive_stalled()
    assert finished(ann, job).state == "done"


@pytest.mark.skipif(sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="it needs Linux and two cores")
def test_a_visitors_job_leaves_a_core_to_the_others(monkeypatch):
    def ask(*arguments):
        used.append(os.sched_getaffinity(0))
        return usual(*arguments)

    used, usual, cores, zoo = [], questions.ask, os.sched_getaffinity(0), make_zoo()[0]
    monkeypatch.setattr(questions, "ask", ask)
    for user in (None, person("zoe")):
        finished(user, question_jobs.start_ask(gate(user), zoo, "rex Type Animal"))
    assert used == [cores - {min(cores)}, cores] and os.sched_getaffinity(0) == cores
