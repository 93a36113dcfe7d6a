"""Clearing away old occurrences, and keeping the history that feeds have yet to read."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from events_app.models import Occurrence, OutgoingMessage, QueryFeed
from packages_app.jobs.periodic import Periodic
from packages_app.reasoning.rules.standing_pruning import RoundReaders
from packages_app.storage.write_lock import write_lock

_BATCH = 200
_MOST_BATCHES = 25


def prune_occurrences() -> None:
    """Those that have ended, have nothing left to send, and have had no line in their timeline for long enough."""
    long_ago = timezone.now() - timedelta(days=settings.WIKINT_EVENT_DAYS)
    ended = Occurrence.objects.filter(state__in=[Occurrence.State.DONE, Occurrence.State.STOPPED], due=None)
    old = ended.filter(created__lt=long_ago).exclude(entries__time__gte=long_ago)
    old = old.exclude(outgoing__state__in=OutgoingMessage.UNFINISHED)
    for _ in range(_MOST_BATCHES):
        if not (ids := list(old.values_list("pk", flat=True)[:_BATCH])):
            return
        with write_lock():
            old.filter(pk__in=ids).only("pk").delete()


def _places_of_feeds(query: int) -> list[int]:
    """A feed that is refused skips rounds without moving its cursor, and would keep them for good."""
    feeds = QueryFeed.objects.filter(query=query).values_list("cursor", "seen")
    return [seen for cursor, seen in feeds if cursor[0] == seen]


PRUNE_OCCURRENCES = Periodic(600, prune_occurrences)
FEEDS_AS_READERS = RoundReaders(_places_of_feeds)
