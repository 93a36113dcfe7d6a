"""The tables of events. They have no behaviour."""

import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from packages_app.models import Package, PairedSite, StandingQuery


class PartnerPackage(models.Model):
    """The package that deals with a paired site: it takes that site's events and questions, and may send its own."""

    site = models.OneToOneField(PairedSite, models.CASCADE, related_name="+")
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")


class Webhook(models.Model):
    """Events of `package`, and of those nested in it, may call it."""

    name = models.CharField(max_length=100, unique=True)
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    url = models.TextField()
    secret = models.TextField()


class Subscription(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    event_type = models.TextField()


class QueryFeed(models.Model):
    """Each new row of the query posts an event. `classes` has the class of data for each column that is used."""

    query = models.OneToOneField(StandingQuery, models.CASCADE, related_name="+")
    event_type = models.TextField()
    classes = models.JSONField()
    # How far the query's rows have been read, and the last of its rounds that this covers.
    cursor = models.JSONField()
    seen = models.BigIntegerField()
    trouble = models.TextField(default="")


class Occurrence(models.Model):
    """One event, or one call of a rule. An event from a paired site has a row on each side."""

    class State(models.TextChoices):
        RUNNING = "running"
        WAITING = "waiting"
        DONE = "done"
        STOPPED = "stopped"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    package = models.ForeignKey(Package, models.CASCADE, related_name="+", db_index=False)
    created = models.DateTimeField(default=timezone.now)
    sender = models.ForeignKey(PairedSite, models.PROTECT, null=True, related_name="+", db_index=False)
    id_at_sender = models.UUIDField(null=True)
    cause = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    chain = models.UUIDField(db_index=True)
    depth = models.SmallIntegerField(default=0)
    state = models.CharField(max_length=10, choices=State, default=State.RUNNING)
    # A `reading.progress.Progress`. Whoever changes it, or a reply that it waits for, raises `revision`.
    progress = models.JSONField()
    revision = models.IntegerField(default=0)
    # The end of its lease. None while it has nothing for a worker to do.
    due = models.DateTimeField(null=True, db_index=True)

    class Meta:
        indexes = [models.Index(fields=["package", "created"])]
        constraints = [models.UniqueConstraint(fields=["sender", "id_at_sender"], name="one_occurrence_an_event")]


class TimelineEntry(models.Model):
    """A line of a timeline. `parts` are texts and `Named`s. It is as hidden as those, and as `terms`."""

    class Kind(models.TextChoices):
        POSTED = "posted"
        SENT = "sent"
        RAN = "ran"
        VALUE = "value"
        TOLD = "told"
        VIOLATION = "violation"
        CONFLICT = "conflict"
        TROUBLE = "trouble"
        ENDED = "ended"

    occurrence = models.ForeignKey(Occurrence, models.CASCADE, related_name="entries")
    time = models.DateTimeField(default=timezone.now)
    round = models.SmallIntegerField()
    kind = models.CharField(max_length=10, choices=Kind)
    parts = models.JSONField()
    terms = models.JSONField(default=list)


class OutgoingMessage(models.Model):
    """What an occurrence waits for, or has to send. It is written together with the step that leads to it."""

    class Kind(models.TextChoices):
        QUESTION = "question"
        WEBHOOK = "webhook"
        DELIVERY = "delivery"
        REPORT = "report"

    class State(models.TextChoices):
        OPEN = "open"
        # A paired site has the event, and has yet to report.
        SENT = "sent"
        DONE = "done"
        DROPPED = "dropped"

    UNFINISHED = (State.OPEN, State.SENT)

    occurrence = models.ForeignKey(Occurrence, models.CASCADE, related_name="outgoing", db_index=False)
    key = models.CharField(max_length=200)
    kind = models.CharField(max_length=10, choices=Kind)
    round = models.SmallIntegerField()
    # A role's IRI, or the name of a webhook or of a paired site.
    target = models.TextField()
    body = models.JSONField()
    terms = models.JSONField(default=list)
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    reply = models.JSONField(null=True)
    attempts = models.IntegerField(default=0)
    due = models.DateTimeField(null=True, db_index=True)
    # Why the last attempt failed.
    trouble = models.TextField(default="")

    class Meta:
        indexes = [models.Index(fields=["kind", "state"], name="outgoing_by_kind")]
        constraints = [models.UniqueConstraint(fields=["occurrence", "key"], name="one_outgoing_message_a_key")]
