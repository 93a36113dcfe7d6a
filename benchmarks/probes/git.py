import resource
import time

from benchmarks.probes.loading import random_classes
from packages_app.access.gate import Gate
from packages_app.actions.git import sync_jobs
from packages_app.api.methods import changes
from packages_app.jobs.worker import run_job
from packages_app.reading.git.links import repository_called


def _processor_seconds() -> float:
    uses = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(use.ru_utime + use.ru_stime for use in uses)


def saves(name: str, times: int) -> list[tuple[float, float]]:
    """For a new synonym: processor and clock seconds of the save and the job, with git's on both sides."""
    gate, found = Gate.system(), []
    repository = repository_called(gate, name)
    for number, term in enumerate(random_classes(gate.package(name), times)):
        synonym = f'AnnotationAssertion(oboInOwl:hasExactSynonym <{term.iri}> "synonym {number}")'
        used, started = _processor_seconds(), time.perf_counter()
        changes.apply(gate, name, add=(synonym,), summary="Add a synonym")
        run_job(str(sync_jobs.start_sync(gate, repository).pk))
        found.append((_processor_seconds() - used, time.perf_counter() - started))
    return found
