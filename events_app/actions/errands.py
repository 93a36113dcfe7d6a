"""Sending what occurrences have to send, again and again until it is taken."""

import base64
import hashlib
import hmac
import time

import msgspec
from django.db.models import F

from events_app.actions import nudging, writing
from events_app.messages import Deliver, Report, Taken
from events_app.models import Entry, Errand, Webhook
from events_app.reading.partners import webhook_for
from packages_app import http_client
from packages_app.access.gate import Gate
from packages_app.content.summary import storable
from packages_app.federation import client
from packages_app.models import PairedSite
from packages_app.storage.write_lock import write_lock

SECONDS_TO_ANSWER = 10
LONGEST_PAUSE = 60


class _Refused(Exception):
    """Trying again wouldn't help."""


def run_errand(number: int, attempts: int) -> None:
    """Of two messages for one attempt, only the first has an effect."""
    waiting = Errand.objects.filter(pk=number, state=Errand.State.OPEN)
    if not waiting.filter(attempts=attempts).update(attempts=F("attempts") + 1, due=nudging.unless_done()):
        return
    errand = Errand.objects.select_related("occurrence__package").get(pk=number)
    who = f"The webhook “{errand.target}”" if errand.kind == Errand.Kind.WEBHOOK else errand.target

    def note(kind: str, text: str) -> None:
        writing.note(errand.occurrence, errand.round, kind, [text], errand.terms)

    try:
        (_call_webhook if errand.kind == Errand.Kind.WEBHOOK else _call_site)(errand)
    except client.Unanswered as cause:
        # The pauses grow slowly, so that a site that is back soon isn't kept waiting long.
        pause = min(LONGEST_PAUSE, 1.3**attempts if attempts < 20 else LONGEST_PAUSE)
        with write_lock():
            if waiting.update(trouble=str(cause), due=nudging.after(pause)) and not errand.trouble:
                note(Entry.Kind.TROUBLE, f"{who} {cause}. It will be tried again until it answers.")
    except _Refused as cause:
        with write_lock():
            if writing.end_errand(errand, Errand.State.DROPPED):
                note(Entry.Kind.TROUBLE, storable(f"{who} {str(cause).rstrip('.')}."))
    else:
        with write_lock():
            if errand.kind == Errand.Kind.DELIVERY:
                mark_received(errand)
            elif writing.end_errand(errand, Errand.State.DONE):
                note(Entry.Kind.SENT, f"{who} took the {'call' if errand.kind == Errand.Kind.WEBHOOK else 'results'}.")


def mark_received(errand: Errand) -> None:
    """A site's report may overtake its receipt, so either one does this."""
    if Errand.objects.filter(pk=errand.pk, state=Errand.State.OPEN).update(
        state=Errand.State.SENT, due=None, trouble=""
    ):
        labels = ", ".join(dict.fromkeys(each["word"]["label"] for each in errand.body["data"])) or "no data"
        terms = [each["word"]["iri"] for each in errand.body["data"]]
        text = f"{errand.target} received it, with {labels}."
        writing.note(errand.occurrence, errand.round, Entry.Kind.SENT, [text], terms)


def _call_site(errand: Errand) -> None:
    site = PairedSite.objects.get(name=errand.target)
    if not site.secret:
        raise _Refused("is no longer paired with this site")
    message: Deliver | Report = msgspec.convert(errand.body, Deliver | Report)
    try:
        client.call(site, message, Taken, SECONDS_TO_ANSWER)
    except client.Declined as declined:
        raise _Refused(f"refused it: {declined.refused.message[:500]}") from None


def signature(secret: str, key: str, seconds: int, body: bytes) -> str:
    """As Standard Webhooks has it, so that the receiver can use one of its libraries."""
    signed = f"{key}.{seconds}.".encode() + body
    digest = hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), signed, hashlib.sha256)
    return f"v1,{base64.b64encode(digest).decode()}"


def _call_webhook(errand: Errand) -> None:
    webhook: Webhook | None = webhook_for(Gate.system(), errand.occurrence.package, errand.target)
    if webhook is None:
        raise _Refused("is no longer registered")
    body, seconds = msgspec.json.encode(errand.body), int(time.time())
    key = hashlib.sha256(f"{errand.occurrence_id} {errand.key}".encode()).hexdigest()[:32]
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
