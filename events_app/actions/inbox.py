"""Taking events and results from paired sites. A message that comes twice has its effect once."""

import msgspec

from events_app.actions import occurrence_store, outboxes
from events_app.actions.delivery import mark_received
from events_app.actions.effects import MOST_IN_A_ROW
from events_app.actions.result_merge import delivery_key
from events_app.messages import Deliver, Report
from events_app.models import Occurrence, OutgoingMessage, TimelineEntry
from events_app.reading.partners import partner_package_for
from events_app.reading.progress import Named, Progress, Setting, progress_of
from packages_app.errors import Invalid, NotFound
from packages_app.models import PairedSite
from packages_app.storage.write_lock import write_lock


def take_event(site: PairedSite, message: Deliver) -> None:
    package = partner_package_for(site)
    if (message.event_type is None) == (not message.call):
        raise Invalid("A delivery has either an event type or a rule to call.")
    if message.depth >= MOST_IN_A_ROW:
        raise Invalid(f"The limit is {MOST_IN_A_ROW} events in a row.")
    data = [Setting(datum, message.round - 1, site=site.name) for datum in message.data]
    with write_lock():
        occurrence = Occurrence.objects.filter(sender=site, id_at_sender=message.occurrence).first()
        if occurrence is None:
            call = Named(message.call, message.call, foreign=True) if message.call else None
            progress = Progress(message.event_type, data, call, round=message.round)
            fields = {
                "sender": site,
                "id_at_sender": message.occurrence,
                "chain": message.chain,
                "depth": message.depth,
            }
            occurrence_store.begin(package, progress, [f"Received from {site.name}."], (), **fields)
        elif occurrence.state == Occurrence.State.STOPPED and message.round > progress_of(occurrence).round:
            raise Invalid("The event was stopped at this site.")
        elif message.round > (progress := progress_of(occurrence)).round:
            progress.round, progress.phase, progress.data = message.round, "due", data
            outboxes.wake(occurrence.pk, progress=msgspec.to_builtins(progress))
            occurrence_store.note(
                occurrence, message.round, TimelineEntry.Kind.SENT, [f"Received from {site.name}, with new data."]
            )


def take_report(site: PairedSite, message: Report) -> None:
    with write_lock():
        key = delivery_key(message.round, site.name)
        if (outgoing := OutgoingMessage.objects.filter(occurrence=message.occurrence, key=key).first()) is None:
            raise NotFound("No such event was sent to your site.")
        mark_received(outgoing)
        occurrence_store.end_outgoing(outgoing, OutgoingMessage.State.DONE, message)
