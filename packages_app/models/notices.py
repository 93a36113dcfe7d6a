"""What people watch, and what they are told."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from packages_app.models.changes import Change
from packages_app.models.curation import Topic
from packages_app.models.packages import Package


class Watch(models.Model):
    """`seen` is the last change that has been looked through for it."""

    class Extent(models.TextChoices):
        PAGE = "page"
        BRANCH = "branch"
        PACKAGE = "package"

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    extent = models.CharField(max_length=10, choices=Extent)
    term = models.TextField(default="")
    key = models.BigIntegerField()
    seen = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "package", "key", "extent"], name="one_watch")]


class Notice(models.Model):
    """It holds no text: its words are made when it is read, from what its reader may see then."""

    class Reason(models.TextChoices):
        WATCHED = "watched"
        CONFLICT = "conflict"
        OPENED = "opened"
        COMMENTED = "commented"
        MENTIONED = "mentioned"
        ASSIGNED = "assigned"
        SETTLED = "settled"
        EVENT = "event"
        # `subject` is the id of the `Record` that says so.
        LOCK_BROKEN = "lock"
        # `subject` is the id of the `Repository`.
        SYNC_PAUSED = "sync"
        # `subject` is the id of the user whom mail doesn't reach.
        MAIL_FAILED = "mail"

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    reason = models.CharField(max_length=10, choices=Reason)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    topic = models.ForeignKey(Topic, models.CASCADE, null=True, related_name="+")
    change = models.ForeignKey(Change, models.CASCADE, null=True, related_name="+")
    # For a reason that another app puts into words: the id of what it is about there.
    subject = models.BigIntegerField(null=True)
    time = models.DateTimeField(default=timezone.now)
    read = models.BooleanField(default=False)
    # Still to be sent by mail.
    unsent = models.BooleanField(default=False, db_index=True)

    class Meta:
        indexes = [models.Index(fields=["user", "read"], name="notices_of_a_user")]


class MailFailure(models.Model):
    """Mail of notices to this address has failed `tries` times in a row, and waits until `due`."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="+")
    address = models.CharField(max_length=254)
    # The server refused it for good, rather than being down or asking for patience.
    is_refusal = models.BooleanField()
    cause = models.TextField()
    since = models.DateTimeField(default=timezone.now)
    tries = models.IntegerField(default=0)
    due = models.DateTimeField()
    is_told = models.BooleanField(default=False)


class Preferences(models.Model):
    class Mail(models.TextChoices):
        NONE = "none", "No mail"
        SINGLY = "singly", "A mail for each notice"
        DIGEST = "digest", "One mail a day"

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="+")
    mail = models.CharField(max_length=10, choices=Mail, default=Mail.NONE)
    last_digest = models.DateTimeField(default=timezone.now)
    # Goes into the secret of the user's feeds, so a new one ends the old addresses.
    feed_salt = models.CharField(max_length=32, default="")
    # The tag of the language to read in. Without one, the browser decides.
    language = models.CharField(max_length=80, default="", db_default="")
