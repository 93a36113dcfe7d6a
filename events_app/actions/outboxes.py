"""How occurrences and their outgoing messages reach the workers."""

from uuid import UUID

from django.db.models import F

from events_app.models import Occurrence, OutgoingMessage, PartnerPackage, QueryFeed
from packages_app.jobs.leases import Outbox, new_lease

QUEUE = "events"
FEED_TASK = "events_app.post_new_rows"

OCCURRENCES = Outbox(
    "events_app.advance",
    unfinished=lambda: Occurrence.objects.exclude(due=None).only("pk"),
    queue=lambda occurrence: QUEUE,
    arguments=lambda occurrence: [str(occurrence.pk)],
)
OUTGOING = Outbox(
    "events_app.run_errand",
    unfinished=lambda: OutgoingMessage.objects.exclude(due=None).only("attempts"),
    queue=lambda outgoing: QUEUE,
    arguments=lambda outgoing: [outgoing.pk, outgoing.attempts],
)


def wake(occurrence: UUID, **fields: object) -> None:
    """In the transaction that changes what the occurrence depends on. A worker that is busy with it starts again."""
    row = Occurrence.objects.filter(pk=occurrence).exclude(state=Occurrence.State.STOPPED)
    if row.update(revision=F("revision") + 1, due=new_lease(), state=Occurrence.State.RUNNING, **fields):
        OCCURRENCES.send_on_commit(Occurrence(pk=occurrence))


def may_have_work() -> bool:
    tables = PartnerPackage.objects, QueryFeed.objects, OCCURRENCES.unfinished(), OUTGOING.unfinished()
    return any(rows.exists() for rows in tables)
