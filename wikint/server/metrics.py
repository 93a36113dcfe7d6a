"""`/metrics`, for Prometheus. Every label is a word of this program, so none can name a term, a package or a person.

With WIKINT_METRICS_TOKEN, each process counts in files of its own in the home, and a reading adds them up.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path

from django.conf import settings
from django.db import Error
from django.db.models import Count, Min
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, exposition, multiprocess
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from packages_app.models import Job
from wikint import health

REQUESTS = Counter("wikint_requests", "Requests that were answered.", ["lane", "endpoint", "status"])
SECONDS = Histogram(
    "wikint_request_seconds",
    "From a request's arrival in its process until its response is ready.",
    ["lane", "endpoint"],
    buckets=(0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60),
)
REFUSALS = Counter("wikint_refusals", "Requests and waits that were cut off to spare the site.", ["lane", "cause"])
WAITING = Gauge("wikint_waiting_requests", "Requests in a long wait.", ["lane"], multiprocess_mode="livesum")
CONNECTIONS = Gauge("wikint_connections", "Open connections.", ["state"], multiprocess_mode="livesum")
PROCESSES = Gauge("wikint_web_processes", "Web processes that take requests.", ["lane"], multiprocess_mode="livesum")
MEMORY = Gauge("wikint_web_memory_bytes", "The web processes' resident memory.", ["lane"], multiprocess_mode="livesum")
REPLACED = Counter("wikint_web_processes_replaced", "Web processes that ended or grew too large.", ["lane", "cause"])


class _SiteState(Collector):
    """The same from every machine of a site."""

    def collect(self) -> Iterator[Metric]:
        healthy = GaugeMetricFamily("wikint_healthy", "1 for each part that /healthz calls ok.", labels=["part"])
        for part, state in health.parts().items():
            healthy.add_metric([part], state == "ok")
        yield healthy
        with suppress(Error):
            yield from self._jobs()

    def _jobs(self) -> Iterator[Metric]:
        counts = {(queue, str(state)): 0 for queue in health.QUEUE_NAMES for state in Job.UNFINISHED}
        ages = dict.fromkeys(health.QUEUE_NAMES, 0.0)
        unfinished = Job.objects.filter(state__in=Job.UNFINISHED).values_list("queue", "state")
        for name, state, count, oldest in unfinished.annotate(Count("pk"), Min("created")).order_by():
            queue = health.public_name(name)
            counts[queue, state] += count
            if state == Job.State.QUEUED:
                ages[queue] = max(ages[queue], (timezone.now() - oldest).total_seconds())
        jobs = GaugeMetricFamily("wikint_jobs", "Unfinished jobs.", labels=["queue", "state"])
        for labels, count in counts.items():
            jobs.add_metric(labels, count)
        age = GaugeMetricFamily("wikint_oldest_queued_job_seconds", "The age of the oldest.", labels=["queue"])
        for queue, seconds in ages.items():
            age.add_metric([queue], seconds)
        yield from (jobs, age)


@never_cache
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.WIKINT_METRICS_TOKEN:
        raise Http404
    if not constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {settings.WIKINT_METRICS_TOKEN}"):
        message = "Send WIKINT_METRICS_TOKEN as 'Authorization: Bearer TOKEN'.\n"
        return HttpResponse(message, "text/plain", HTTPStatus.UNAUTHORIZED, headers={"WWW-Authenticate": "Bearer"})
    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    registry.register(_SiteState())
    encode, content_type = exposition.choose_encoder(request.headers.get("Accept", ""))
    return HttpResponse(encode(registry), content_type)


def start_afresh() -> None:
    """Before anything is counted: the files are those of an earlier run's processes."""
    if settings.WIKINT_METRICS_TOKEN:
        for file in Path(os.environ["PROMETHEUS_MULTIPROC_DIR"]).glob("*.db"):
            file.unlink(missing_ok=True)


def forget_process(pid: int) -> None:
    if settings.WIKINT_METRICS_TOKEN:
        multiprocess.mark_process_dead(pid)  # type: ignore[no-untyped-call]
