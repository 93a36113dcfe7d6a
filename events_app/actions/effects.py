"""What one look at an occurrence is going to write. All of it is written with the new progress, or none of it."""

from collections.abc import Callable, Iterable
from functools import partial

import msgspec
from django.contrib.auth.models import User

from events_app.actions import occurrence_store
from events_app.models import Occurrence, OutgoingMessage, TimelineEntry
from events_app.reading.meanings import Meanings
from events_app.reading.progress import Parts, Progress, progress_of

MOST_IN_A_ROW = 10
MOST_IN_A_CHAIN = 200


class RuleEffects:
    def __init__(self, occurrence: Occurrence, meanings: Meanings) -> None:
        self.occurrence, self.progress = occurrence, progress_of(occurrence)
        self.meanings, self.catalogue = meanings, meanings.catalogue
        self.outgoing = {outgoing.key: outgoing for outgoing in occurrence.outgoing.filter(round=self.progress.round)}
        self.writes: list[Callable[[], object]] = []
        self.is_stopped = False

    def is_first(self, key: str) -> bool:
        """True once for each key in a round."""
        is_new = key not in self.progress.done
        self.progress.done.add(key)
        return is_new

    def note(self, kind: str, parts: Parts, terms: Iterable[str] = (), to: Iterable[User] = ()) -> None:
        self.writes.append(partial(occurrence_store.note, self.occurrence, self.progress.round, kind, parts, terms, to))

    def stop(self, why: str) -> None:
        self.note(TimelineEntry.Kind.TROUBLE, [why])
        self.is_stopped, self.progress.phase = True, "over"

    def start(self, key: str, kind: str, target: str, body: object, terms: Iterable[str] = ()) -> None:
        outgoing = OutgoingMessage(
            occurrence=self.occurrence, key=key, kind=kind, round=self.progress.round, target=target
        )
        outgoing.body, outgoing.terms = msgspec.to_builtins(body), sorted(terms)
        self.outgoing[key] = outgoing
        self.writes.append(partial(occurrence_store.start_outgoing, outgoing))

    def withdraw(self, prefix: str) -> None:
        """Questions that are no longer needed. A call of a webhook is still made."""
        asked = OutgoingMessage.objects.filter(
            occurrence=self.occurrence, key__startswith=prefix, kind=OutgoingMessage.Kind.QUESTION
        )
        self.writes.append(
            lambda: asked.filter(state=OutgoingMessage.State.OPEN).update(state=OutgoingMessage.State.DROPPED)
        )

    def post(self, progress: Progress, how: Parts, terms: Iterable[str]) -> None:
        cause, round = self.occurrence, self.progress.round

        def write() -> None:
            if cause.depth + 1 >= MOST_IN_A_ROW:
                limit = f"{MOST_IN_A_ROW} events in a row"
            elif Occurrence.objects.filter(chain=cause.chain).count() >= MOST_IN_A_CHAIN:
                limit = f"{MOST_IN_A_CHAIN} events that come of one"
            else:
                fields = {"cause": cause, "chain": cause.chain, "depth": cause.depth + 1}
                occurrence_store.begin(cause.package, progress, ["Posted by ", how[0], "."], terms, **fields)
                return occurrence_store.note(
                    cause, round, TimelineEntry.Kind.POSTED, [how[0], " posted ", how[1], "."], terms
                )
            parts: Parts = [how[0], " didn't post ", how[1], f": the limit is {limit}."]
            return occurrence_store.note(cause, round, TimelineEntry.Kind.TROUBLE, parts, terms)

        self.writes.append(write)
