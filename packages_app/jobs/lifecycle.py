"""Cancelling jobs, taking them up again after a restart, and clearing old ones away."""

import uuid
from datetime import timedelta

from django.db import transaction
from django.db.models import F, Q
from django.db.models.functions import Least
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.errors import Forbidden
from packages_app.jobs.dispatch import OUTBOX, pass_on
from packages_app.jobs.kinds import all_kinds, kind_of
from packages_app.jobs.leases import after, new_lease
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.results import find_job, may_cancel
from packages_app.jobs.uploads import remove_uploads
from packages_app.models import Job
from packages_app.storage.named_locks import named_lock

KEPT_FOR = timedelta(days=30)
UPKEEP_KEPT_FOR = VISITORS_KEPT_FOR = timedelta(days=1)
MOST_KEPT_OF_VISITORS = 2000
# A job that takes the whole site down with it must end some time.
MOST_EXCUSED = 20
_SECONDS_TO_SHOW_LIFE = 3
_JOINED = "Others are waiting for this job, so it can't be cancelled."


def cancel_job(gate: Gate, id: uuid.UUID | str) -> None:
    """The job ends at once for those who watch it; its worker notices within a second or so."""
    job = find_job(gate, id)
    if not may_cancel(gate, job):
        raise Forbidden(_JOINED if job.joined else "Only whoever started a job, or a manager, can cancel it.")
    unfinished = Job.objects.filter(pk=job.pk, state__in=Job.UNFINISHED)
    # One transaction, so that what must follow a cancellation can't be lost. Joining takes the same lock.
    with transaction.atomic(), named_lock(f"job {job.digest or job.pk}"):
        if not unfinished.filter(joined=False).update(state=Job.State.CANCELLED, finished=timezone.now()):
            if unfinished.exists():
                raise Forbidden(_JOINED)
            return
        if after_cancel := kind_of(job).after_cancel:
            after_cancel(job)
    remove_uploads(job.pk)
    Job.objects.filter(whole=job).delete()
    pass_on(job.pk)


def recover() -> None:
    """For the start of the site. A worker that has lived through it keeps its job."""
    unfinished = Job.objects.filter(state__in=Job.UNFINISHED)
    unfinished.filter(excused__lt=Least("attempts", MOST_EXCUSED)).update(excused=F("excused") + 1)
    # The time of shards has run on while the site was stopped, so after a long stop their jobs start afresh.
    live = unfinished.filter(whole__isnull=False, due__gt=timezone.now()).values("whole")
    stopped = list(unfinished.filter(shards__isnull=False).exclude(pk__in=live).values_list("pk", flat=True))
    Job.objects.filter(whole__in=stopped).delete()
    unfinished.filter(pk__in=stopped, due=None).update(state=Job.State.QUEUED)
    # A worker that lives notices the shorter lease, and renews it.
    soon = after(_SECONDS_TO_SHOW_LIFE)
    Job.objects.filter(Q(state=Job.State.RUNNING) | Q(pool__gt=""), due__gt=soon).update(due=soon)
    unfinished.filter(state=Job.State.QUEUED).update(due=new_lease())
    for job in Job.objects.filter(state=Job.State.QUEUED, follows=None).order_by("created"):
        OUTBOX.send(job)


def clear_old() -> None:
    now = timezone.now()
    Job.objects.filter(finished__lt=now - KEPT_FOR).only("pk").delete()
    kinds = [kind.name for kind in all_kinds().values() if kind.is_upkeep]
    upkeep = Job.objects.filter(automatic=True, kind__in=kinds, state=Job.State.DONE)
    upkeep.filter(finished__lt=now - UPKEEP_KEPT_FOR).only("pk").delete()
    kinds = [kind.name for kind in all_kinds().values() if kind.is_final]
    asked = Job.objects.filter(kind__in=kinds, user=None, automatic=False, finished__isnull=False)
    too_many = asked.order_by("-finished").values_list("finished", flat=True)[MOST_KEPT_OF_VISITORS:][:1]
    asked.filter(finished__lte=max(filter(None, [now - VISITORS_KEPT_FOR, *too_many]))).only("pk").delete()


CLEAR_OLD_JOBS = Periodic(600, clear_old)
