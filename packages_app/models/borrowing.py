"""The history of extracts and pins."""

from django.db import models

from packages_app.models.changes import Change
from packages_app.models.curation import Copy
from packages_app.models.files import Release


class CopyStep(models.Model):
    """What a change did to a copy besides its pages, so that it can be undone."""

    copy = models.ForeignKey(Copy, models.CASCADE, related_name="+")
    change = models.ForeignKey(Change, models.CASCADE, related_name="+")
    # The version of the source that the copy had before, and the change as of which it took the source.
    old_at = models.BigIntegerField()
    old_release = models.ForeignKey(Release, models.PROTECT, null=True, related_name="+")
    at = models.BigIntegerField()
    # The IRIs that came to be borrowed, and that ceased to be.
    added = models.JSONField(default=list)
    removed = models.JSONField(default=list)
