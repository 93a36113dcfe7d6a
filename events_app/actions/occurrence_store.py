"""The writes that several actions share. Each is made under the write lock."""

import uuid
from collections.abc import Iterable

import msgspec
from django.contrib.auth.models import User

from events_app.actions import outboxes
from events_app.models import Occurrence, OutgoingMessage, TimelineEntry
from events_app.reading.progress import Parts, Progress
from events_app.reading.timeline import notice_in_words
from packages_app.access.gate import Gate
from packages_app.actions.notices.notice_send import tell
from packages_app.jobs import leases
from packages_app.models import Notice, Package


def begin(package: Package, progress: Progress, how: Parts, terms: Iterable[str] = (), **fields: object) -> Occurrence:
    id = uuid.uuid4()
    fields = {"chain": id} | fields
    made = Occurrence.objects.create(
        id=id, package=package, progress=msgspec.to_builtins(progress), due=leases.new_lease(), **fields
    )
    note(made, 0, TimelineEntry.Kind.POSTED, how, terms)
    outboxes.OCCURRENCES.send_on_commit(made)
    return made


def note(
    occurrence: Occurrence, round: int, kind: str, parts: Parts, terms: Iterable[str] = (), to: Iterable[User] = ()
) -> None:
    """A line of the timeline, which is also a notice `to` those who may see it."""
    entry = TimelineEntry.objects.create(
        occurrence=occurrence, round=round, kind=kind, parts=msgspec.to_builtins(parts), terms=sorted(terms)
    )
    if told := [user for user in to if notice_in_words(Gate.of(user), entry.pk)]:
        tell(told, Notice.Reason.EVENT, None, subject=entry.pk)


def start_outgoing(outgoing: OutgoingMessage) -> None:
    outgoing.due = None if outgoing.kind == OutgoingMessage.Kind.QUESTION else leases.new_lease()
    outgoing.save()
    if outgoing.due:
        outboxes.OUTGOING.send_on_commit(outgoing)


def end_outgoing(outgoing: OutgoingMessage, state: str, reply: object = None) -> bool:
    """False if it had ended already, as when a message comes twice."""
    unfinished = OutgoingMessage.objects.filter(pk=outgoing.pk, state__in=OutgoingMessage.UNFINISHED)
    if not unfinished.update(state=state, reply=msgspec.to_builtins(reply), due=None, trouble=""):
        return False
    outboxes.wake(outgoing.occurrence_id)
    return True
