"""What programs need of the site: agents and their grants, receipts against repeats, and SPARQL's tables."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from packages_app.models.packages import Ontology, Package
from packages_app.models.people import Token


class Agent(models.Model):
    """An account that a program works under, and the person who answers for it."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="agent")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="agents")


class OAuthClient(models.Model):
    """A program that may ask people for grants. All of this is its own word."""

    # Made up by the site, or the address of the document that describes it.
    client_id = models.CharField(max_length=500, unique=True)
    name = models.CharField(max_length=100)
    redirect_uris = models.JSONField()
    # Empty for a public client.
    secret_digest = models.CharField(max_length=64, default="")
    described = models.DateTimeField(default=timezone.now)


class Grant(models.Model):
    """A person's consent that a client works as an agent of theirs. The token stays while its secrets are replaced."""

    token = models.OneToOneField(Token, models.CASCADE, primary_key=True, related_name="grant")
    client = models.ForeignKey(OAuthClient, models.PROTECT, related_name="grants")
    audience = models.TextField()
    # As the request named it, if it did; and the host to which the code was sent.
    redirect_uri = models.TextField()
    host = models.TextField()
    code_challenge = models.CharField(max_length=128)


class GrantSecret(models.Model):
    """One that has been used is kept until it expires, to notice when it comes again."""

    class Kind(models.TextChoices):
        CODE = "code", "code"
        ACCESS = "access", "access token"
        REFRESH = "refresh", "refresh token"

    grant = models.ForeignKey(Grant, models.CASCADE, related_name="secrets")
    kind = models.CharField(max_length=10, choices=Kind)
    digest = models.CharField(max_length=64, unique=True)
    expires = models.DateTimeField()
    used = models.DateTimeField(null=True)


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
