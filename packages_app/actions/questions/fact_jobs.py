"""The jobs that work out a term's inferred facts. One result serves all viewers until the logic changes."""

from datetime import timedelta

import msgspec
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change, owner
from packages_app.errors import Busy
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.parties import party_of
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import origin_of
from packages_app.jobs.waits import wait_for
from packages_app.models import Job, Kind, Origin
from packages_app.reasoning.inferences import facts
from packages_app.reasoning.loading.loader import STOPS, Loader

# Pages start these jobs by being read, so each party may have only a few in a queue.
MOST_UNFINISHED = 4
# With more pages than this in reach, an origin is large.
MANY_PAGES = 5000
# What failed or reached a limit is tried again only after this time.
RETRY_AFTER = timedelta(minutes=5)
# A result that an edit has outdated may still be being read.
_GRACE = timedelta(minutes=1)


class FactsOf(msgspec.Struct):
    term: str
    kinds: int


def is_large(gate: Gate, origin: Origin) -> bool:
    packages = gate.graph.closure(gate.scope(origin).roots)
    return sum(gate.graph.packages[pk].page_count for pk in packages) > MANY_PAGES


def finished(gate: Gate, origin: Origin, iri: str, kinds: Kind) -> Job | None:
    """The job whose outcome still holds, if there is one."""
    changed, job = (
        last_logic_change(gate.graph, origin),
        dispatch.last_finished(FACTS, origin, FactsOf(iri, int(kinds))),
    )
    if job is None or job.finished is None or (job.seen if job.at is None else job.at) < changed:
        return None
    is_final = job.result is not None and not any(gap["kind"] in STOPS for gap in job.result["gaps"])
    return job if is_final or timezone.now() - job.finished < RETRY_AFTER else None


def obtain(gate: Gate, origin: Origin, iri: str, kinds: Kind, seconds: float) -> Job | None:
    """Starts the job if need be, and waits for it. None if there is no current outcome by then."""
    if job := finished(gate, origin, iri, kinds):
        return job
    # A property's facts may take going through all individuals.
    queue = Queue.PINNED if kinds != Kind.INDIVIDUAL and is_large(gate, origin) else Queue.QUICK
    party = party_of(gate)
    if FACTS.jobs(queue=queue.name_for(origin), party=party, state__in=Job.UNFINISHED).count() >= MOST_UNFINISHED:
        return None
    try:
        job = dispatch.share(Gate.system(), FACTS, origin, FactsOf(iri, int(kinds)), queue, party=party)
    except Busy:
        return None
    wait_for(job, seconds)
    return finished(gate, origin, iri, kinds)


def _work_out(run: Run, given: FactsOf) -> facts.FactsResult:
    origin = origin_of(run.job)
    loader = Loader.of(origin, run.limits())
    run.read_at(loader.at)
    old = FACTS.jobs(finished__lt=timezone.now() - _GRACE, **owner(origin))
    old.filter(at__lt=last_logic_change(loader.graph, origin)).only("pk").delete()
    return facts.work_out(run.job, loader)


FACTS = JobKind("facts", parameters=FactsOf, result=facts.FactsResult, queue=Queue.QUICK, run=_work_out, is_upkeep=True)
