"""What editing keeps besides pages: IRIs given out, old addresses, and the outcome of checks."""

from django.conf import settings
from django.db import models

from packages_app.models.changes import Change
from packages_app.models.fields import by_number
from packages_app.models.packages import Ontology, Package


class Minted(models.Model):
    """An IRI that was given out, whether or not a term came of it."""

    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    key = models.BigIntegerField(db_index=True)
    iri = models.TextField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")

    class Meta:
        indexes = [by_number("iri", "minted_by_number")]


class Redirect(models.Model):
    """`new` stands for `old` from change `since` until change `until`, in the package and those that import it."""

    class Kind(models.TextChoices):
        RENAME = "rename"
        MERGE = "merge"
        # With a replacement. The old term keeps its own page and address.
        DEPRECATION = "deprecation"

    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    old_key = models.BigIntegerField(db_index=True)
    old = models.TextField()
    new_key = models.BigIntegerField(db_index=True)
    new = models.TextField()
    kind = models.CharField(max_length=12, choices=Kind, default=Kind.RENAME)
    since = models.BigIntegerField(default=0)
    until = models.BigIntegerField(null=True)
    # The rows of other tables that followed, as `actions.redirects.followers.Followed`, for taking them back.
    followed = models.JSONField(default=list)


class FormerName(models.Model):
    """What a package or an ontology was called. The name leads there until another one takes it."""

    name = models.CharField(max_length=100, db_index=True)
    package = models.ForeignKey(Package, models.CASCADE, null=True, related_name="+")
    ontology = models.ForeignKey(Ontology, models.CASCADE, null=True, related_name="+")


class Flag(models.Model):
    """A mark on what a change did to a page. A change that passed its check leaves none."""

    class State(models.TextChoices):
        UNCHECKED = "unchecked"
        # The worker couldn't finish the check either.
        FAILED = "failed"
        # Its author saw the conflict and saved anyway.
        FORCED = "forced"
        # The conflict was found after the save.
        CONFLICT = "conflict"

    change = models.ForeignKey(Change, models.CASCADE, related_name="flags")
    package = models.ForeignKey(Package, models.CASCADE, related_name="+", db_index=False)
    key = models.BigIntegerField()
    state = models.CharField(max_length=10, choices=State)
    # For an unchecked change: the newest change that its check can have taken into account.
    seen = models.BigIntegerField(null=True)
    # Why the check hasn't finished, in words that anybody may read.
    reason = models.TextField(default="")
    # The package in which the conflict arises, and the class that it empties; "" for an inconsistency.
    within = models.ForeignKey(Package, models.CASCADE, null=True, related_name="+")
    term = models.TextField(default="")
    # The term is not empty but an unranked exception.
    unranked = models.BooleanField(default=False)
    # Another change without which there would be no conflict.
    other = models.ForeignKey(Change, models.SET_NULL, null=True, related_name="+")
    # The change after which the conflict was seen to be gone.
    settled = models.BigIntegerField(null=True)

    class Meta:
        indexes = [models.Index(fields=["key", "package"], name="flags_of_a_page")]
