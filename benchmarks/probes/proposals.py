from django.contrib.auth.models import User

from benchmarks.probes.loading import classify, random_edits
from benchmarks.support import median_seconds, timed
from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.plans import Plan
from packages_app.models import PageVersion
from packages_app.reasoning.loading import loader
from packages_app.reasoning.proposals import reviews
from reasoner import Limits


def review(name: str) -> tuple[float, float, int]:
    """Seconds for a 20-page proposal's changed inferences and for a classification, each with no page cached."""
    whole, gate = timed(lambda: classify(name)), Gate.of(User.objects.get(username="admin"))
    before = PageVersion.objects.count()
    gate = gate.in_proposal(None)
    pipeline.save(gate, Plan.of(random_edits(gate.package(name), 20), "Twenty pages"), force=True)
    assert gate.proposal
    number = gate.proposal.pk

    def work_out() -> None:
        loader.forget()
        reviews.review(number, Limits)

    return median_seconds(work_out, 7), whole, PageVersion.objects.count() - before
