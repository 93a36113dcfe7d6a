"""Standing queries, and what the rules have found for them. Hidden terms are in it."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from packages_app.models.packages import Package


class StandingQuery(models.Model):
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=100)
    # SPARQL with full IRIs, or a stored axiom whose left side is the class expression.
    text = models.TextField()
    is_sparql = models.BooleanField()
    # The change as of which the rows hold; None before the first run.
    at = models.BigIntegerField(null=True)
    consistent = models.BooleanField(default=True)
    gaps = models.JSONField(default=list)


class Round(models.Model):
    """One run that changed a standing query's rows."""

    query = models.ForeignKey(StandingQuery, models.CASCADE, related_name="+")
    time = models.DateTimeField(default=timezone.now)


class StandingRow(models.Model):
    """It is an answer from round `since` until round `until`."""

    query = models.ForeignKey(StandingQuery, models.CASCADE, related_name="+", db_index=False)
    # JSON, as `reasoning.standing.Cell`s.
    cells = models.TextField()
    since = models.BigIntegerField()
    until = models.BigIntegerField(null=True)

    class Meta:
        indexes = [models.Index(fields=["query", "until"]), models.Index(fields=["query", "since"])]


class Shortfalls(models.Model):
    """A package has a row here if it checks "must have" and "at most" on its data as written."""

    package = models.OneToOneField(Package, models.CASCADE, primary_key=True, related_name="+")
    proposes = models.BooleanField(default=False)
    at = models.BigIntegerField(null=True)
    found = models.JSONField(default=list)
    gaps = models.JSONField(default=list)
