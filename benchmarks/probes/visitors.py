import time

from django.contrib.auth.models import User

from benchmarks.probes.loading import random_classes
from packages_app.access.gate import Gate
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.questions import question_jobs
from packages_app.jobs import waits
from packages_app.models import Classification, Job
from packages_app.reading.terms.terms import describe


def tokens(count: int) -> list[str]:
    return [create_token(Gate.system(), User.objects.create_superuser(f"writer{number}")) for number in range(count)]


def terms(name: str, count: int) -> list[tuple[str, str]]:
    gate = Gate.system()
    found = describe(gate, gate.package(name), [term.iri for term in random_classes(gate.package(name), count)])
    return [(term.iri, term.label) for term in found.values()]


def keep_classifying(name: str, seconds: float) -> list[str]:
    """How each classification ended. Every one starts from nothing, so that it isn't a mere update."""
    end, states = time.monotonic() + seconds, []
    while time.monotonic() < end:
        Classification.objects.update(ready=False)
        job = question_jobs.start_classify(Gate.system(), Gate.system().package(name))
        waits.wait_for(job, 1800)
        states.append(Job.objects.get(pk=job.pk).state)
    return states
