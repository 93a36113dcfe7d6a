"""The jobs that work out a term's inferred facts. One result serves all viewers until the logic changes."""

from datetime import timedelta
from typing import TYPE_CHECKING

from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change, owner
from packages_app.actions.jobs import dispatch
from packages_app.jobs.waits import wait_for
from packages_app.models import Job, Kind, Origin
from packages_app.reasoning.inferences import facts
from packages_app.reasoning.loading.loader import STOPS, Loader
from packages_app.reasoning.questions.jobs import origin_of

if TYPE_CHECKING:
    from packages_app.actions.jobs.worker import Run

# Pages start these jobs by being read, so a crawler mustn't be able to fill a queue.
MOST_UNFINISHED = 4
# With more pages than this in reach, an origin is large.
MANY_PAGES = 5000
# What failed or reached a limit is tried again only after this time.
RETRY_AFTER = timedelta(minutes=5)
# A result that an edit has outdated may still be being read.
_GRACE = timedelta(minutes=1)


def is_large(gate: Gate, origin: Origin) -> bool:
    packages = gate.graph.closure(gate.scope(origin).roots)
    return sum(gate.graph.packages[pk].page_count for pk in packages) > MANY_PAGES


def finished(gate: Gate, origin: Origin, iri: str, kinds: Kind) -> Job | None:
    """The job whose outcome still holds, if there is one."""
    changed, job = last_logic_change(gate.graph, origin), dispatch.last_finished(facts.JOB, origin, _asked(iri, kinds))
    if job is None or job.finished is None or (job.seen if job.at is None else job.at) < changed:
        return None
    is_final = job.result is not None and not any(gap["kind"] in STOPS for gap in job.result["gaps"])
    return job if is_final or timezone.now() - job.finished < RETRY_AFTER else None


def obtain(gate: Gate, origin: Origin, iri: str, kinds: Kind, seconds: float) -> Job | None:
    """Starts the job if need be, and waits for it. None if there is no current outcome by then."""
    if job := finished(gate, origin, iri, kinds):
        return job
    # A property's facts may take going through all individuals.
    queue = dispatch.long_queue(origin) if kinds != Kind.INDIVIDUAL and is_large(gate, origin) else dispatch.QUICK
    if Job.objects.filter(kind=facts.JOB, queue=queue, state__in=Job.UNFINISHED).count() >= MOST_UNFINISHED:
        return None
    wait_for(dispatch.share(Gate.system(), facts.JOB, queue, origin, _asked(iri, kinds)), seconds)
    return finished(gate, origin, iri, kinds)


def run(run: "Run") -> facts.FactsResult:
    origin = origin_of(run.job)
    loader = Loader.of(origin, run.limits())
    run.row.update(at=loader.at)
    old = Job.objects.filter(kind=facts.JOB, finished__lt=timezone.now() - _GRACE, **owner(origin))
    old.filter(at__lt=last_logic_change(loader.graph, origin)).only("pk").delete()
    return facts.work_out(run.job, loader)


def _asked(iri: str, kinds: Kind) -> dict[str, object]:
    return {"term": iri, "kinds": int(kinds)}
