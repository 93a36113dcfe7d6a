"""Paired sites, the packages that stand in for theirs, and messages to the owners of sealed packages."""

import uuid

from django.db import models
from django.utils import timezone

from packages_app.models.packages import Package


class ThisSite(models.Model):
    """One row. Other sites know this one by `identity`, whatever its address."""

    identity = models.UUIDField(default=uuid.uuid4)


class PairedSite(models.Model):
    """Until the other site has used its invitation, `identity` is None. An ended pairing keeps its row and name."""

    name = models.CharField(max_length=100, unique=True)
    identity = models.UUIDField(null=True, unique=True)
    url = models.TextField(default="")
    # The hash of the secret that the other site sends here, and the secret that this site sends there.
    digest = models.CharField(max_length=64, null=True, unique=True)
    secret = models.TextField(default="")
    created = models.DateTimeField(default=timezone.now)
    # Besides the packages that anyone may read.
    shared = models.ManyToManyField(Package, related_name="shared_with")
    # Why the last call failed, and when; "" and None once one succeeds.
    silence = models.TextField(default="")
    silent_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name


class StandIn(models.Model):
    """How much of a paired site's package the pages of `package` hold. `updates` counts those to this row."""

    package = models.OneToOneField(Package, models.CASCADE, primary_key=True, related_name="+")
    number = models.BigIntegerField(help_text="The package's id on its own site")
    name = models.TextField(help_text="Its name there")
    updates = models.BigIntegerField(default=0)
    # The change there that the pages are as of, and a mark for what was hidden or sealed then.
    at = models.BigIntegerField(default=0)
    hiding_digest = models.TextField(default="")
    # Keys of the terms that its logic uses and that have no page in it.
    borrowed = models.JSONField(default=list)
    # Either all axioms are here, or the module of the terms with the keys `covered` and of the axioms `ranked`.
    whole = models.BooleanField(default=False)
    covered = models.JSONField(null=True)
    ranked = models.JSONField(default=list)
    module_pages = models.JSONField(default=list)
    # For other packages by id, the change up to which their uses of its terms are covered.
    scanned = models.JSONField(default=dict)
    lacks_imports = models.BooleanField(default=False)
    # Why it couldn't be brought up to date, in words that follow "the package P of the site S".
    trouble = models.TextField(default="")


class Exchange(models.Model):
    """A message to the owner of a sealed package, with its reply. The table is a mailbox, a cache and a record."""

    package = models.ForeignKey(Package, models.CASCADE, related_name="+", db_index=False)
    # A hash of the request and of the state of the package.
    key = models.CharField(max_length=64)
    request = models.TextField()
    reply = models.TextField(default="")
    error = models.TextField(default="")
    # The end of its lease. None once nobody waits for the reply.
    due = models.DateTimeField(null=True, db_index=True)
    created = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["package", "key"], name="one_exchange_a_request")]
