import time

from django.db import transaction

from benchmarks.support import median_seconds
from events_app.actions import discovery as actions_discovery
from events_app.actions import occurrence_edit
from events_app.models import Occurrence
from events_app.reading import meanings
from packages_app.access.gate import Gate


def discovery(name: str, matches: int) -> float:
    def discover() -> None:
        meanings.forget()
        gate = Gate.system()
        assert len(actions_discovery.discover(gate, gate.package(name), ["Had"], ["Wanted"]).items) == matches

    return median_seconds(discover, 21)


def throughput(name: str, count: int) -> float:
    """From when the events are queued until all have had their three rounds. A first batch warms the workers."""
    gate = Gate.system()
    for batch in (20, count):
        with transaction.atomic():
            for number in range(batch):
                occurrence_edit.post_event(gate, gate.package(name), "Event", {"Start": number})
            started = time.perf_counter()
        while Occurrence.objects.exclude(state=Occurrence.State.DONE).exists():
            time.sleep(0.05)
    assert {each["round"] for each in Occurrence.objects.values_list("progress", flat=True)} == {3}
    return count / (time.perf_counter() - started)
