"""Pages and their versions."""

from enum import IntFlag
from typing import Self

import reversion
from django.db import models
from django.db.models import Q
from reversion.models import Version

from packages_app.models.changes import Change
from packages_app.models.fields import RowsUnder, VersionedText, by_number
from packages_app.models.packages import Package

# Labels are kept as JSON.
WITH_SEVERAL_LABELS = Q(labels__contains=",")


class Kind(IntFlag):
    """What a term is. With punning it is several things."""

    CLASS = 1
    OBJECT_PROPERTY = 2
    DATA_PROPERTY = 4
    ANNOTATION_PROPERTY = 8
    INDIVIDUAL = 16
    DATATYPE = 32
    # SKOS's, which to OWL are individuals. An ordered collection is a collection too.
    CONCEPT = 64
    SCHEME = 128
    COLLECTION = 256
    ORDERED_COLLECTION = 512
    LABEL = 1024


class Visibility(models.TextChoices):
    PUBLIC = "public"
    PROTECTED = "protected"
    PRIVATE = "private"


@reversion.register(fields=["package", "key", "iri", "text"])
class Page(models.Model):
    """One subject in one package. The row is only an identity: the page exists while its newest version has text."""

    package = models.ForeignKey(Package, models.CASCADE, related_name="+", db_index=False)
    key = models.BigIntegerField()
    iri = models.TextField()
    text = VersionedText()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["package", "key"], name="one_page_a_subject")]
        indexes = [by_number("iri", "pages_by_number")]

    def __str__(self) -> str:
        return self.iri


class PageVersions(models.QuerySet["PageVersion"]):
    def published(self) -> Self:
        return self.filter(since__isnull=False)

    def newest(self, at: int | None = None) -> Self:
        """The version of each page as of a change, or as of now, also for deleted pages."""
        if at is None:
            return self.filter(since__isnull=False, until__isnull=True)
        return self.filter(Q(until__isnull=True) | Q(until__gt=at), since__lte=at)

    def live(self, at: int | None = None) -> Self:
        return self.newest(at).filter(size__gt=0)


class PageVersion(models.Model):
    """A page from change `since` until change `until`. `since` is None while the change is staged.

    The text is in `stored`, which leaves these rows narrow enough to publish a whole import in one statement.
    """

    page = models.ForeignKey(Page, models.CASCADE, related_name="versions")
    package = models.ForeignKey(Package, models.CASCADE, related_name="+", db_index=False)
    key = models.BigIntegerField()
    change = models.ForeignKey(Change, models.CASCADE, related_name="versions")
    stored = models.ForeignKey(Version, models.PROTECT, related_name="+")
    previous = models.ForeignKey(
        "self", models.DO_NOTHING, null=True, related_name="+", db_constraint=False, db_index=False
    )
    since = models.BigIntegerField(null=True)
    until = models.BigIntegerField(null=True)
    # In a move: where a deleted page went, or where a live one came from.
    moved = models.ForeignKey(
        Package, models.DO_NOTHING, null=True, related_name="+", db_constraint=False, db_index=False
    )

    # The first of the versions of a large page that have their index rows in common, if this is one of them.
    shares = models.BigIntegerField(null=True)

    # The rest is an index, derived from the text.
    size = models.IntegerField(help_text="The number of lines; none for a deleted page")
    kinds = models.SmallIntegerField()
    declared = models.BooleanField()
    label = models.TextField()
    labels = models.TextField(null=True, help_text="By language, as JSON; none if no label has a tag")
    sort_name = models.CharField(max_length=60)
    deprecated = models.BooleanField()
    defined = models.BooleanField(db_default=False)
    # A deleted page keeps its last visibility, so that its history stays hidden.
    visibility = models.CharField(max_length=10, choices=Visibility)
    top = models.BooleanField(help_text="A class or property with no parent that has a page in the package")

    objects = PageVersions.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["key", "package"], name="versions_of_a_term"),
            models.Index(fields=["package", "sort_name"], name="versions_by_name"),
            models.Index(fields=["package"], condition=Q(top=True), name="versions_at_the_top"),
            models.Index(fields=["package"], condition=Q(size=0), name="versions_deleted"),
            models.Index(fields=["package"], condition=~Q(visibility="public"), name="versions_restricted"),
            models.Index(fields=["package", "id"], condition=WITH_SEVERAL_LABELS, name="versions_translated"),
            models.Index(RowsUnder("shares", "id"), "id", name="versions_by_rows"),
        ]
