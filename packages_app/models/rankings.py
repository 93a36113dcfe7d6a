"""What rankings need besides the lines on pages."""

from django.conf import settings
from django.db import models

from packages_app.models.packages import Package


class RankedTerm(models.Model):
    """The ranked axiom `iri`, of `package`, names the term with `key`. If the term is hidden, so are its rankings.

    Rows outlive their axiom, so that the history of a ranking stays hidden too.
    """

    package = models.ForeignKey(Package, models.CASCADE, related_name="+", db_index=False)
    iri = models.TextField()
    key = models.BigIntegerField(db_index=True)


class Policies(models.Model):
    """How a package settles conflicts: the names of policies in the order tried, and ids of packages by trust."""

    package = models.OneToOneField(Package, models.CASCADE, primary_key=True, related_name="+")
    order = models.JSONField(default=list)
    trusted = models.JSONField(default=list)
    # The manager in whose name they are applied to each new conflict; None: only by hand.
    automatic_as = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
