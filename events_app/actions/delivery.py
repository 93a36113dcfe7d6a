"""Sending what occurrences have to send, again and again until it is taken or given up."""

import base64
import hashlib
import hmac
import time
from collections.abc import Iterable
from http import HTTPStatus

import msgspec
from django.contrib.auth.models import User
from django.db.models import Q

from events_app.actions import occurrence_store
from events_app.messages import Deliver, Report, Taken
from events_app.models import OutgoingMessage, TimelineEntry, Webhook
from events_app.reading.partners import webhook_for
from packages_app import http_client
from packages_app.access.gate import Gate
from packages_app.content.summary import storable
from packages_app.federation import client
from packages_app.jobs import leases
from packages_app.models import Membership, Package, PairedSite, Role
from packages_app.storage.write_lock import write_lock

SECONDS_TO_ANSWER = 10
LONGEST_PAUSE = 60
LONGEST_WEBHOOK_PAUSE = 3600
# With those pauses, a day.
MOST_WEBHOOK_ATTEMPTS = 36


class _Refused(Exception):
    """Trying again wouldn't help."""


def send_outgoing(number: int, attempts: int) -> None:
    """Of two messages for one attempt, only the first has an effect."""
    waiting = OutgoingMessage.objects.filter(pk=number, state=OutgoingMessage.State.OPEN)
    if not leases.claim(waiting, attempts):
        return
    outgoing = OutgoingMessage.objects.select_related("occurrence__package").get(pk=number)
    is_webhook = outgoing.kind == OutgoingMessage.Kind.WEBHOOK
    who = f"The webhook “{outgoing.target}”" if is_webhook else outgoing.target

    def note(kind: str, text: str, to: Iterable[User] = ()) -> None:
        occurrence_store.note(outgoing.occurrence, outgoing.round, kind, [text], outgoing.terms, to)

    try:
        (_call_webhook if is_webhook else _call_site)(outgoing)
    except client.Unanswered as cause:
        with write_lock():
            due = leases.after(_pause(attempts, is_webhook))
            if waiting.update(trouble=str(cause), due=due) and not outgoing.trouble:
                how_long = "for a day" if is_webhook else "until it answers"
                note(TimelineEntry.Kind.TROUBLE, f"{who} {cause}. It will be tried again {how_long}.")
    except _Refused as cause:
        with write_lock():
            if occurrence_store.end_outgoing(outgoing, OutgoingMessage.State.DROPPED):
                told = _in_charge(outgoing.occurrence.package) if is_webhook else []
                note(TimelineEntry.Kind.TROUBLE, storable(f"{who} {str(cause).rstrip('.')}."), told)
    else:
        with write_lock():
            if outgoing.kind == OutgoingMessage.Kind.DELIVERY:
                mark_received(outgoing)
            elif occurrence_store.end_outgoing(outgoing, OutgoingMessage.State.DONE):
                note(TimelineEntry.Kind.SENT, f"{who} took the {'call' if is_webhook else 'results'}.")


def _pause(attempts: int, is_webhook: bool) -> float:
    """A paired site's grow slowly, so that one that is back soon isn't kept waiting long."""
    growth, longest = (2.0, LONGEST_WEBHOOK_PAUSE) if is_webhook else (1.3, LONGEST_PAUSE)
    return min(longest, growth ** min(attempts, 20))


def _in_charge(package: Package) -> Iterable[User]:
    """The package's managers, and the admins, who register webhooks."""
    roles = Membership.objects.filter(package__in=Gate.system().graph.lineage(package.pk), role=Role.MANAGER)
    return User.objects.filter(Q(is_superuser=True) | Q(memberships__in=roles) | Q(groups__memberships__in=roles))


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
        status = 0
    if 200 <= status < 300:
        return
    trouble = f"answered with the status {status}" if status else "can't be reached"
    if status == HTTPStatus.GONE:
        raise _Refused(f"{trouble}, which says that it is gone. The call was given up")
    if outgoing.attempts >= MOST_WEBHOOK_ATTEMPTS:
        raise _Refused(f"{trouble}. The call was given up after {outgoing.attempts} tries")
    raise client.Unanswered(trouble)
