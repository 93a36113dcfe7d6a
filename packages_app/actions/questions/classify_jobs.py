"""What a worker does for a classification: move the stored one on, do it anew, or share it out in shards."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import msgspec
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from packages_app.actions.jobs import dispatch
from packages_app.errors import CheckFailed
from packages_app.models import Job
from packages_app.reasoning.inferences import classification, storage
from packages_app.reasoning.inferences.classification import Shard
from packages_app.reasoning.inferences.findings import Findings
from packages_app.reasoning.inferences.refresh import refresh
from packages_app.reasoning.loading.loader import Loader, gap_of
from packages_app.reasoning.questions.jobs import origin_of
from reasoner.errors import OutOfMemory, OutOfTime
from reasoner.limits import Budget

if TYPE_CHECKING:
    from packages_app.actions.jobs.worker import Run

SHARD = "shard"


class Order(msgspec.Struct):
    """The parameters of a shard. `until` is when the whole job's time is over, in seconds since 1970."""

    shard: Shard
    until: float


def _classify(run: Run) -> None:
    origin = origin_of(run.job)
    if Job.objects.filter(whole=run.job).exists():
        _gather(run)
    elif current := refresh(origin, run.limits()):
        run.row.update(at=current.at)
    else:
        loader = Loader.of(origin, run.limits())
        run.row.update(at=loader.at)
        first, shards = classification.begin(loader, sharing=True)
        if shards:
            _share_out(run, loader, first, shards)
        else:
            storage.store(origin, loader, [first])


def _share_out(run: Run, loader: Loader, first: Findings, shards: list[Shard]) -> None:
    whole, now, until = run.job, timezone.now(), time.time() + (run.limits().seconds or 0)
    pinned = {pk: loader.graph.packages[pk].queue for pk in loader.packages}
    rows = [
        Job(
            kind=SHARD,
            whole=whole,
            queue=pinned.get(shard.package or 0) or whole.queue,
            parameters=msgspec.to_builtins(Order(shard, until)),
            automatic=True,
            alive=now,
        )
        for shard in shards
    ]
    with transaction.atomic():
        if run.wait_for_shards(first):
            Job.objects.bulk_create(rows)
            transaction.on_commit(lambda: dispatch.send_shards(whole, rows))


def _gather(run: Run) -> None:
    shards = Job.objects.filter(whole=run.job)
    if failed := shards.filter(state=Job.State.FAILED).first():
        raise CheckFailed(failed.error)
    if shards.filter(state__in=Job.UNFINISHED).exists():
        run.wait_for_shards(run.job.result)
        return

    def all_findings() -> Iterator[Findings]:
        yield msgspec.convert(run.job.result, Findings)
        for done, pk in enumerate(ids):
            run.progress("Storing the inferences", done, len(ids))
            yield msgspec.convert(shards.get(pk=pk).result, Findings)

    ids = list(shards.order_by("created", "pk").values_list("pk", flat=True))
    shard = msgspec.convert(shards.get(pk=ids[0]).parameters, Order).shard
    storage.store(origin_of(run.job), Loader.as_of(shard.at, shard.packages, Budget(run.limits())), all_findings())


def _shard(run: Run) -> Findings:
    order = msgspec.convert(run.job.parameters, Order)
    limits = msgspec.structs.replace(run.limits(), seconds=max(0.0, order.until - time.time()))
    try:
        found = classification.work_on(order.shard, limits, run.job.whole_id)
    except OutOfTime:
        found = Findings(gaps=[gap_of(OutOfTime(f"the limit of {settings.WIKINT_JOB_SECONDS} s was reached"))])
    except OutOfMemory as stop:
        found = Findings(gaps=[gap_of(stop)])
    shards = Job.objects.filter(whole=run.job.whole_id)
    done = shards.filter(state=Job.State.DONE).count() + 1
    whole = Job.objects.filter(shards=run.job, state=Job.State.RUNNING)
    whole.update(percent=100 * done // max(shards.count(), done))
    return found


RUNNERS: dict[str, Callable[[Run], object]] = {"classify": _classify, SHARD: _shard}
