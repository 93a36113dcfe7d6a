"""Sending what occurrences have to send, again and again until it is taken."""

import base64
import hashlib
import hmac
import time

import msgspec

from events_app.actions import occurrence_store
from events_app.messages import Deliver, Report, Taken
from events_app.models import OutgoingMessage, TimelineEntry, Webhook
from events_app.reading.partners import webhook_for
from packages_app import http_client
from packages_app.access.gate import Gate
from packages_app.content.summary import storable
from packages_app.federation import client
from packages_app.jobs import leases
from packages_app.models import PairedSite
from packages_app.storage.write_lock import write_lock

SECONDS_TO_ANSWER = 10
LONGEST_PAUSE = 60


class _Refused(Exception):
    """Trying again wouldn't help."""


def send_outgoing(number: int, attempts: int) -> None:
    """Of two messages for one attempt, only the first has an effect."""
    waiting = OutgoingMessage.objects.filter(pk=number, state=OutgoingMessage.State.OPEN)
    if not leases.claim(waiting, attempts):
        return
    outgoing = OutgoingMessage.objects.select_related("occurrence__package").get(pk=number)
    who = f"The webhook “{outgoing.target}”" if outgoing.kind == OutgoingMessage.Kind.WEBHOOK else outgoing.target

    def note(kind: str, text: str) -> None:
        occurrence_store.note(outgoing.occurrence, outgoing.round, kind, [text], outgoing.terms)

    try:
        (_call_webhook if outgoing.kind == OutgoingMessage.Kind.WEBHOOK else _call_site)(outgoing)
    except client.Unanswered as cause:
        # The pauses grow slowly, so that a site that is back soon isn't kept waiting long.
        pause = min(LONGEST_PAUSE, 1.3**attempts if attempts < 20 else LONGEST_PAUSE)
        with write_lock():
            if waiting.update(trouble=str(cause), due=leases.after(pause)) and not outgoing.trouble:
                note(TimelineEntry.Kind.TROUBLE, f"{who} {cause}. It will be tried again until it answers.")
    except _Refused as cause:
        with write_lock():
            if occurrence_store.end_outgoing(outgoing, OutgoingMessage.State.DROPPED):
                note(TimelineEntry.Kind.TROUBLE, storable(f"{who} {str(cause).rstrip('.')}."))
    else:
        with write_lock():
            if outgoing.kind == OutgoingMessage.Kind.DELIVERY:
                mark_received(outgoing)
            elif occurrence_store.end_outgoing(outgoing, OutgoingMessage.State.DONE):
                note(
                    TimelineEntry.Kind.SENT,
                    f"{who} took the {'call' if outgoing.kind == OutgoingMessage.Kind.WEBHOOK else 'results'}.",
                )


def mark_received(outgoing: OutgoingMessage) -> None:
    """A site's report may overtake its receipt, so either one does this."""
    if OutgoingMessage.objects.filter(pk=outgoing.pk, state=OutgoingMessage.State.OPEN).update(
        state=OutgoingMessage.State.SENT, due=None, trouble=""
    ):
        labels = ", ".join(dict.fromkeys(each["word"]["label"] for each in outgoing.body["data"])) or "no data"
        terms = [each["word"]["iri"] for each in outgoing.body["data"]]
        text = f"{outgoing.target} received it, with {labels}."
        occurrence_store.note(outgoing.occurrence, outgoing.round, TimelineEntry.Kind.SENT, [text], terms)


def _call_site(outgoing: OutgoingMessage) -> None:
    site = PairedSite.objects.get(name=outgoing.target)
    if not site.secret:
        raise _Refused("is no longer paired with this site")
    message: Deliver | Report = msgspec.convert(outgoing.body, Deliver | Report)
    try:
        client.call(site, message, Taken, SECONDS_TO_ANSWER)
    except client.Declined as declined:
        raise _Refused(f"refused it: {declined.refused.message[:500]}") from None


def signature(secret: str, key: str, seconds: int, body: bytes) -> str:
    """As Standard Webhooks has it, so that the receiver can use one of its libraries."""
    signed = f"{key}.{seconds}.".encode() + body
    digest = hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), signed, hashlib.sha256)
    return f"v1,{base64.b64encode(digest).decode()}"


def _call_webhook(outgoing: OutgoingMessage) -> None:
    webhook: Webhook | None = webhook_for(Gate.system(), outgoing.occurrence.package, outgoing.target)
    if webhook is None:
        raise _Refused("is no longer registered")
    body, seconds = msgspec.json.encode(outgoing.body), int(time.time())
    key = hashlib.sha256(f"{outgoing.occurrence_id} {outgoing.key}".encode()).hexdigest()[:32]
    headers = {"Content-Type": "application/json", "Webhook-Id": key}
    headers |= {"Webhook-Timestamp": str(seconds), "Webhook-Signature": signature(webhook.secret, key, seconds, body)}
    deadline = time.monotonic() + SECONDS_TO_ANSWER
    try:
        with http_client.request(
            "POST", webhook.url, headers, body, deadline=deadline, seconds_to_connect=SECONDS_TO_ANSWER
        ) as reply:
            status = reply.status
    except http_client.Failed:
        raise client.Unanswered("can't be reached") from None
    if not 200 <= status < 300:
        raise client.Unanswered(f"answered with the status {status}")
