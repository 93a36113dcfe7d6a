"""Getting a classification that is current, which the meanings of classes are read from."""

from collections.abc import Callable, Collection
from typing import TypeVar

from django.conf import settings

from events_app.reading.catalogue import EventCatalogue
from events_app.reading.meanings import Meanings, Unclassified
from packages_app.access.gate import Gate
from packages_app.actions.questions.question_jobs import start_classify
from packages_app.jobs import waits
from packages_app.models import Job, Package
from packages_app.reasoning.inferences.classify_jobs import CLASSIFY

T = TypeVar("T")


def with_meanings(
    package: Package, work: Callable[[Meanings], T], seconds: float | None = None, within: Collection[int] | None = None
) -> T:
    """Has the package classified if need be, and raises `Unclassified` if that takes longer than `seconds`."""
    for _ in waits.polls(settings.WIKINT_QUESTION_SECONDS if seconds is None else seconds):
        try:
            return work(Meanings(EventCatalogue(package, within)))
        except Unclassified:
            if not CLASSIFY.jobs(package=package, state__in=Job.UNFINISHED).exists():
                start_classify(Gate.system(), package)
    raise Unclassified
