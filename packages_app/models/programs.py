"""What programs need of the site: agents' accounts, receipts against repeats, and SPARQL's queries and inferences."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from packages_app.models.packages import Ontology, Package


class Agent(models.Model):
    """An account that a program works under, and the person who answers for it."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="agent")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="agents")


class Receipt(models.Model):
    """A call that came with a request key. It has a `result` once it has succeeded; a refused one leaves no row."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    digest = models.CharField(max_length=64)
    started = models.DateTimeField(default=timezone.now, db_index=True)
    # JSON.
    result = models.TextField(default="")
    failed = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_call_a_key")]


class FormReceipt(models.Model):
    """A form that was sent. It holds only keyed hashes, since what was typed and what came back may be secret."""

    class State(models.TextChoices):
        UNDER_WAY = "under way"
        DONE = "done"
        FAILED = "failed"

    # Of the page that the form was on, with the form's address and content; and of that page alone.
    key = models.CharField(max_length=64, primary_key=True)
    page = models.CharField(max_length=64, db_index=True)
    state = models.CharField(max_length=10, choices=State, default=State.UNDER_WAY)
    started = models.DateTimeField(default=timezone.now)
    expires = models.DateTimeField()


class QueryVersion(models.Model):
    """What a saved query said from `time` on. The versions of one name are numbered from 1."""

    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    name = models.CharField(max_length=100)
    description = models.TextField(default="")
    text = models.TextField()
    inferences = models.BooleanField(default=False)
    # Whether the inferences are those of the W3C's regime for OWL's direct semantics.
    is_direct = models.BooleanField(default=False)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    time = models.DateTimeField(default=timezone.now)
    version = models.PositiveIntegerField(default=1)
    # Set if the site wrote it: the change that gave a term of the query another IRI.
    follows = models.BigIntegerField(null=True)

    class Meta:
        abstract = True


class SavedQuery(QueryVersion):
    """The newest version."""


class EarlierQuery(QueryVersion):
    """A version that was replaced, or deleted with its query."""

    deleted = models.DateTimeField(null=True)
    deleted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")


class Entailment(models.Model):
    """Triples that follow from a package or an ontology as of change `at`, hidden terms included."""

    package = models.ForeignKey(Package, models.CASCADE, null=True, related_name="+")
    ontology = models.ForeignKey(Ontology, models.CASCADE, null=True, related_name="+")
    # The regime, and the kind of inference or the key of a pattern.
    about = models.CharField(max_length=64, default="")
    at = models.BigIntegerField()
    time = models.DateTimeField(default=timezone.now)
    consistent = models.BooleanField()
    gaps = models.JSONField(default=list)
    # N-Triples, compressed.
    triples = models.BinaryField()
