"""Cancelling jobs, taking them up again after a restart, and clearing old ones away."""

import uuid
from datetime import timedelta

from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.errors import Forbidden
from packages_app.jobs.dispatch import OUTBOX, pass_on
from packages_app.jobs.kinds import all_kinds
from packages_app.jobs.leases import new_lease
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.results import find_job, may_cancel
from packages_app.jobs.uploads import remove_uploads
from packages_app.models import Job

KEPT_FOR = timedelta(days=30)
UPKEEP_KEPT_FOR = timedelta(days=1)


def cancel_job(gate: Gate, id: uuid.UUID | str) -> None:
    """The job ends at once for those who watch it; its worker notices within a second or so."""
    job = find_job(gate, id)
    if not may_cancel(gate, job):
        raise Forbidden("Only whoever started a job, or a manager, can cancel it.")
    if Job.objects.filter(pk=job.pk, state__in=Job.UNFINISHED).update(
        state=Job.State.CANCELLED, finished=timezone.now()
    ):
        remove_uploads(job.pk)
        Job.objects.filter(whole=job).delete()
        pass_on(job.pk)


def recover() -> None:
    """For the start of the site. A worker elsewhere that is still on one of these jobs will give it up."""
    # Their time has run on while the site was stopped, so their jobs start afresh.
    Job.objects.filter(whole__isnull=False).delete()
    Job.objects.filter(state__in=Job.UNFINISHED).update(state=Job.State.QUEUED, due=new_lease())
    for job in Job.objects.filter(state=Job.State.QUEUED, follows=None).order_by("created"):
        OUTBOX.send(job)


def clear_old() -> None:
    now = timezone.now()
    Job.objects.filter(finished__lt=now - KEPT_FOR).only("pk").delete()
    kinds = [kind.name for kind in all_kinds().values() if kind.is_upkeep]
    upkeep = Job.objects.filter(automatic=True, kind__in=kinds, state=Job.State.DONE)
    upkeep.filter(finished__lt=now - UPKEEP_KEPT_FOR).only("pk").delete()


CLEAR_OLD_JOBS = Periodic(3600, clear_old)
