"""The writes that several actions share. Each is made under the write lock."""

import uuid
from collections.abc import Iterable

import msgspec
from django.contrib.auth.models import User

from events_app.actions import nudging
from events_app.models import Entry, Errand, Occurrence
from events_app.reading.progress import Parts, Progress
from events_app.reading.timeline import notice_in_words
from packages_app.access.gate import Gate
from packages_app.actions.notices.notice_send import tell
from packages_app.models import Notice, Package


def begin(package: Package, progress: Progress, how: Parts, terms: Iterable[str] = (), **fields: object) -> Occurrence:
    id = uuid.uuid4()
    fields = {"chain": id} | fields
    made = Occurrence.objects.create(
        id=id, package=package, progress=msgspec.to_builtins(progress), due=nudging.unless_done(), **fields
    )
    note(made, 0, Entry.Kind.POSTED, how, terms)
    nudging.send(nudging.ADVANCE_TASK, str(id))
    return made


def note(
    occurrence: Occurrence, round: int, kind: str, parts: Parts, terms: Iterable[str] = (), to: Iterable[User] = ()
) -> None:
    """A line of the timeline, which is also a notice `to` those who may see it."""
    entry = Entry.objects.create(
        occurrence=occurrence, round=round, kind=kind, parts=msgspec.to_builtins(parts), terms=sorted(terms)
    )
    if told := [user for user in to if notice_in_words(Gate.of(user), entry.pk)]:
        tell(told, Notice.Reason.EVENT, None, subject=entry.pk)


def start_errand(errand: Errand) -> None:
    errand.due = None if errand.kind == Errand.Kind.QUESTION else nudging.unless_done()
    errand.save()
    if errand.due:
        nudging.send(nudging.ERRAND_TASK, errand.pk, 0)


def end_errand(errand: Errand, state: str, reply: object = None) -> bool:
    """False if it had ended already, as when a message comes twice."""
    unfinished = Errand.objects.filter(pk=errand.pk, state__in=Errand.UNFINISHED)
    if not unfinished.update(state=state, reply=msgspec.to_builtins(reply), due=None, trouble=""):
        return False
    nudging.wake(errand.occurrence_id)
    return True
