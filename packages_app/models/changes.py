"""Changes, and the clock that numbers them."""

from django.db import models
from django.utils import timezone
from reversion.models import Revision


class Clock(models.Model):
    """One row: the number of the newest change. Writers take turns by locking it, so numbers are in commit order."""

    number = models.BigIntegerField(default=0)
    # Written only by the triggers of `models.generation`.
    generation = models.CharField(max_length=32, null=True)
    hiding_generation = models.CharField(max_length=32, null=True)


class Change(models.Model):
    """One entry in the history. While it is staged it has no number, and nothing that it wrote is visible."""

    class Kind(models.TextChoices):
        EDIT = "edit"
        DELETE = "delete"
        RESTORE = "restore"
        UNDO = "undo"
        IMPORT = "import"
        MOVE = "move"
        PROPOSAL = "proposal"
        PACKAGE = "package"
        VISIBILITY = "visibility"

    number = models.BigIntegerField(null=True, unique=True)
    # Holds the author, the time and the summary.
    revision = models.OneToOneField(Revision, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20)
    undoes = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    # Renewed during staging, so that what a crashed process left can be told from work in progress.
    alive = models.DateTimeField(null=True, default=timezone.now)
