"""Requests, discussions and proposals; house rules; and the copies that packages keep of what they borrow."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from packages_app.models.changes import Change
from packages_app.models.fields import by_number
from packages_app.models.files import Release
from packages_app.models.jobs import Job
from packages_app.models.packages import Package


class Topic(models.Model):
    """Something to settle. It is as hidden as the most hidden term that it has ever named."""

    class Kind(models.TextChoices):
        REQUEST = "request"
        DISCUSSION = "discussion"
        PROPOSAL = "proposal"

    class State(models.TextChoices):
        OPEN = "open"
        CLOSED = "closed"
        ACCEPTED = "accepted"
        DECLINED = "declined"

    kind = models.CharField(max_length=10, choices=Kind)
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    # The page that a discussion is about, and its key.
    term = models.TextField(default="")
    key = models.BigIntegerField(null=True, db_index=True)
    title = models.CharField(max_length=500)
    text = models.TextField(default="")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    assignee = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created = models.DateTimeField(default=timezone.now)
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    # The change that settled it. For a proposal, the one that it became.
    change = models.ForeignKey(Change, models.SET_NULL, null=True, related_name="+")

    # The rest is for proposals. `revision` is the number of the last step.
    revision = models.BigIntegerField(default=0)
    settles = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    review = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    # The packages that its steps touch, the keys of the terms that they name, and whether they would hide a term.
    package_ids = models.JSONField(default=list)
    keys = models.JSONField(default=list)
    hides = models.BooleanField(default=False)
    # For each rename or merge: the package's id, the old IRI, the new one, and a `Redirect.Kind`.
    redirects = models.JSONField(default=list)


class Step(models.Model):
    """What one revision of a proposal does to one page. `number` comes from the clock of changes."""

    proposal = models.ForeignKey(Topic, models.CASCADE, related_name="steps")
    number = models.BigIntegerField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    term = models.TextField()
    # Stored lines.
    added = models.TextField()
    removed = models.TextField()

    class Meta:
        indexes = [by_number("term", "steps_by_number")]


class Comment(models.Model):
    """Somebody's words, or with an `event`, a note of what they did. `axiom` is the stored line that it is about."""

    class Event(models.TextChoices):
        REVISED = "revised"
        APPROVED = "approved"
        ASSIGNED = "assigned"
        CLOSED = "closed"
        REOPENED = "reopened"
        ACCEPTED = "accepted"
        DECLINED = "declined"

    topic = models.ForeignKey(Topic, models.CASCADE, related_name="comments")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    time = models.DateTimeField(default=timezone.now)
    event = models.CharField(max_length=10, choices=Event, default="")
    text = models.TextField(default="")
    axiom = models.TextField(default="")
    # That of the proposal when it was written.
    revision = models.BigIntegerField(default=0)


class Credit(models.Model):
    """An author of the proposal that a change came from."""

    change = models.ForeignKey(Change, models.CASCADE, related_name="credits")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")


class HouseRule(models.Model):
    """`subject` is an item of the report, a statement in its stored form, or the id of a saved query."""

    class Kind(models.TextChoices):
        REPORT = "report"
        EQUIVALENCE = "equivalence"
        STATEMENT = "statement"
        QUERY = "query"
        SHAPES = "shapes"

    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=12, choices=Kind)
    subject = models.TextField(default="")
    # For a statement: the answer that it must get.
    expected = models.CharField(max_length=10, default="")
    is_error = models.BooleanField()
    # Of "save", "proposal" and "release".
    occasions = models.JSONField()


class Copy(models.Model):
    """A read-only package that holds what `importer` takes from `source`, as that was at change `at`."""

    package = models.OneToOneField(Package, models.CASCADE, primary_key=True, related_name="+")
    importer = models.ForeignKey(Package, models.CASCADE, related_name="+")
    source = models.ForeignKey(Package, models.CASCADE, related_name="+")
    at = models.BigIntegerField()
    # For a pin, which holds the whole release.
    release = models.ForeignKey(Release, models.PROTECT, null=True, related_name="+")
    # For an extract: the IRIs that were borrowed.
    terms = models.JSONField(default=list)
    time = models.DateTimeField(default=timezone.now)
