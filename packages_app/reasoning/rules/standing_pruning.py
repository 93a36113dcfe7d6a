"""Clearing away the old history of standing queries. Whoever reads on from a round that is gone is told to restart."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db.models import Max
from django.utils import timezone

from packages_app.declarations import declared
from packages_app.jobs.periodic import Periodic
from packages_app.models import Round, StandingQuery, StandingRow

_BATCH = 5000


@dataclass(frozen=True, eq=False)
class RoundReaders:
    """Those that mustn't miss a row. Given a query's id, `places` gives the rounds up to which they have read."""

    places: Callable[[int], Iterable[int]]


def prune_history() -> None:
    readers = declared(RoundReaders)
    for query in list(StandingQuery.objects.values_list("pk", flat=True)):
        rounds = Round.objects.filter(query=query).order_by("-pk").values_list("pk", flat=True)
        old = rounds.filter(time__lt=timezone.now() - timedelta(days=settings.WIKINT_STANDING_DAYS))
        last = max([old.aggregate(last=Max("pk", default=0))["last"], *rounds[settings.WIKINT_STANDING_ROUNDS :][:1]])
        if last:
            # The newest round stays, since it is the place of every reader who is up to date.
            last = min(last, rounds[0] - 1, *(place for each in readers for place in each.places(query)))
            ended = StandingRow.objects.filter(query=query, until__lte=last)
            while StandingRow.objects.filter(pk__in=ended.values("pk")[:_BATCH]).delete()[0]:
                pass
            Round.objects.filter(query=query, pk__lte=last).delete()


PRUNE_STANDING_HISTORY = Periodic(3600, prune_history)
