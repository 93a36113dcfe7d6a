"""What a worker does for a classification: move the stored one on, do it anew, or share it out in shards."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import msgspec
from django.conf import settings
from django.db import transaction

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change
from packages_app.errors import CheckFailed
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import Audience, JobKind, NoParameters
from packages_app.jobs.leases import new_lease
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import origin_of
from packages_app.models import Classification, Job, Ontology, Origin
from packages_app.models.prepared import Prepared
from packages_app.reasoning.inferences import classification, storage
from packages_app.reasoning.inferences.classification import Shard
from packages_app.reasoning.inferences.findings import Findings
from packages_app.reasoning.inferences.refresh import refresh
from packages_app.reasoning.loading.loader import Loader, gap_of, newest_classification, was_stopped
from reasoner.errors import OutOfMemory, OutOfTime
from reasoner.limits import Budget


class ShardRequest(msgspec.Struct):
    """The parameters of a shard. `until` is when the whole job's time is over, in seconds since 1970."""

    shard: Shard
    until: float


@dataclass(frozen=True)
class Classified:
    """What was found isn't the job's own, since edits keep it up to date. `inferences` reads it."""

    origin: Origin


def _classify(run: Run, given: NoParameters) -> None:
    origin = origin_of(run.job)
    if Job.objects.filter(whole=run.job).exists():
        _gather(run)
    elif current := refresh(origin, run.limits()):
        run.read_at(current.at)
    else:
        loader = Loader.of(origin, run.limits())
        run.read_at(loader.at)
        first, shards = classification.begin(loader, sharing=True)
        if shards:
            _share_out(run, loader, first, shards)
        else:
            storage.store(origin, loader, [first])


def _share_out(run: Run, loader: Loader, first: Findings, shards: list[Shard]) -> None:
    whole, until = run.job, time.time() + (run.limits().seconds or 0)
    pinned = {pk: loader.graph.packages[pk].queue for pk in loader.packages}
    # A member may have joined since it began.
    party = run.row.values_list("party", flat=True).first() or whole.party
    rows = [
        Job(
            kind=SHARD.name,
            whole=whole,
            queue=pinned.get(shard.package or 0) or whole.queue,
            parameters=msgspec.to_builtins(ShardRequest(shard, until)),
            automatic=True,
            party=party,
            due=new_lease(),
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
            yield SHARD.result_of(shards.get(pk=pk))

    ids = list(shards.order_by("created", "pk").values_list("pk", flat=True))
    shard = SHARD.parameters_of(shards.get(pk=ids[0])).shard
    storage.store(origin_of(run.job), Loader.as_of(shard.at, shard.packages, Budget(run.limits())), all_findings())


def _shard(run: Run, order: ShardRequest) -> Findings:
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


def _drop_shards(job: Job) -> None:
    Job.objects.filter(whole=job).only("pk").delete()


_classified = Classification.objects.filter(ready=True)
_classified_packages = Prepared(lambda packages: _classified.filter(package__among=packages).values_list("package"))
_classified_ontologies = Prepared(
    lambda packages: (
        Ontology.objects.filter(pk__in=_classified.values("ontology"), listed__package__among=packages)
        .distinct()
        .order_by("pk")
    )
)


def _start_after_edit(gate: Gate, touched: set[int]) -> None:
    graph, packages = gate.graph, set(_classified_packages.flat(touched))
    origins: list[Origin] = [graph.packages[pk] for pk in sorted(packages) if not graph.packages[pk].archived]
    origins += _classified_ontologies(touched)
    for origin in origins:
        _bring_up_to_date(gate, origin)


def _bring_up_to_date(gate: Gate, origin: Origin) -> None:
    newest = newest_classification(origin)
    # What ran into a limit would do so again, and keep a worker busy after each edit.
    if newest and not was_stopped(newest) and newest.at < last_logic_change(gate.graph, origin):
        dispatch.share(gate, CLASSIFY, origin, NoParameters())


CLASSIFY: JobKind[NoParameters, object] = JobKind(
    "classify",
    parameters=NoParameters,
    result=object,
    queue=Queue.PINNED,
    run=_classify,
    audience=Audience.READERS,
    show=lambda gate, job, result: Classified(origin_of(job)),
    leads_to="reasoner",
    reads_all=True,
    is_upkeep=True,
    after_edit=_start_after_edit,
    # It may take long, and shouldn't keep the others waiting.
    place_after_edit=1,
    after=_drop_shards,
    after_cancel=lambda job: _bring_up_to_date(Gate.system(), origin_of(job)),
)
SHARD = JobKind("shard", parameters=ShardRequest, result=Findings, queue=Queue.PINNED, run=_shard)
