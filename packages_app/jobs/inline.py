"""Answering a quick question in the process that was asked, while SQLite's writer is busy and no job can be queued."""

import time
from typing import Any

import msgspec
from django.conf import settings
from django.utils import timezone

from packages_app.errors import Refusal
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.runs import Run
from packages_app.models import Job
from packages_app.storage import deferred_rows
from reasoner.errors import InputError, Stopped
from reasoner.limits import Limits

SECONDS = 2


class _InlineRun(Run):
    def limits(self) -> Limits:
        seconds = min(SECONDS, settings.WIKINT_QUESTION_SECONDS) - (time.monotonic() - self._started)
        return Limits(max(0.0, seconds), settings.WIKINT_CHECK_MEGABYTES)


def finish_inline(kind: JobKind[Any, Any], job: Job) -> bool:
    """For an unsaved job, which is then kept as done. False if it needs a worker, with a worker's limits."""
    assert kind.is_final
    run, job.started = _InlineRun(job), timezone.now()
    try:
        result = kind.run(run, kind.parameters_of(job))
    except (Stopped, Refusal, InputError):
        return False
    if not (run.limits().seconds and kind.is_final(result)):
        return False
    job.state, job.result, job.finished = Job.State.DONE, msgspec.to_builtins(result), timezone.now()
    deferred_rows.create(job)
    return True


STORE_DEFERRED_ROWS = Periodic(1, deferred_rows.store_deferred_rows)
