"""Packages, the links between them, and ontologies."""

from django.conf import settings
from django.db import models

from packages_app.models.changes import Change


class Package(models.Model):
    class Readers(models.TextChoices):
        ANYONE = "anyone", "Anyone"
        LOGGED_IN = "logged_in", "Those logged in"
        MEMBERS = "members", "Members"

    name = models.CharField(max_length=100, unique=True)
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="children")
    readers = models.CharField(max_length=10, choices=Readers, default=Readers.LOGGED_IN)
    # The start of the IRIs that the package owns, or "".
    namespace = models.TextField(default="")
    # A view imports its sources; its importers may use only the terms that have a page in it.
    is_view = models.BooleanField(default=False)
    read_only = models.BooleanField(default=False)
    archived = models.BooleanField(default=False)
    # Every edit arrives as a proposal, which a second person must approve.
    needs_approval = models.BooleanField(default=False)
    # Its importers never load its axioms: they exchange messages with the worker of its queue.
    sealed = models.BooleanField(default=False)
    # Set if it stands in for a package of a paired site.
    site = models.ForeignKey("PairedSite", models.PROTECT, null=True, related_name="+")
    # JSON, as `reading.conventions` writes it; "" for the defaults.
    conventions = models.TextField(default="")
    # The names of the features that it shows whether or not it uses them.
    features = models.JSONField(default=list)
    # Set until the change that makes the package is published.
    staged_by = models.ForeignKey(Change, models.PROTECT, null=True, related_name="+")

    # Copied from the package's own page whenever that changes.
    iri = models.TextField(default="")
    version_iri = models.TextField(default="")
    prefixes = models.JSONField(default=dict)

    # The last change that touched the package, and the last that could alter what follows from it.
    changed = models.BigIntegerField(default=0)
    logic_changed = models.BigIntegerField(default=0)
    # The queue to which the jobs asked from this package go; "" for the usual ones.
    queue = models.CharField(max_length=30, default="")
    # Hidden pages included, so it is not for showing.
    page_count = models.IntegerField(default=0)

    def __str__(self) -> str:
        return self.name


class ChangedPackage(models.Model):
    """How many pages of a package a change touched."""

    change = models.ForeignKey(Change, models.CASCADE, related_name="packages")
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    pages = models.IntegerField()
    # Whether it could alter what follows. For changes from before this was noted, that is assumed.
    alters_logic = models.BooleanField(db_default=True)


class Import(models.Model):
    """Which package an `Import` line stands for, from change `since` until change `until`. None: it is missing."""

    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    iri = models.TextField()
    target = models.ForeignKey(Package, models.PROTECT, null=True, related_name="+")
    since = models.BigIntegerField()
    until = models.BigIntegerField(null=True)


class MovedHome(models.Model):
    """A manager's decision that a term's home is `package`, where the rule would give `instead_of`."""

    key = models.BigIntegerField()
    instead_of = models.ForeignKey(Package, models.CASCADE, related_name="+")
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "instead_of"], name="one_moved_home")]


class TermLink(models.Model):
    """In `package`, the term with this key is hidden whenever it is hidden in `follows`, with or without an import.

    A former home follows the next one, and a package that was given pages follows their source in the terms they name.
    """

    key = models.BigIntegerField()
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    follows = models.ForeignKey(Package, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "package", "follows"], name="one_term_link")]


class Ontology(models.Model):
    """A named list of packages."""

    name = models.CharField(max_length=100, unique=True)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    packages: "models.ManyToManyField[Package, OntologyPackage]" = models.ManyToManyField(
        Package, through="OntologyPackage", related_name="ontologies"
    )
    # The clock's number when the list was last altered.
    logic_changed = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return self.name

    @property
    def package_ids(self) -> list[int]:
        """The main package first. Read once, so that the list that is used is the one that the gate checked."""
        models.prefetch_related_objects([self], "listed")
        return [each.package_id for each in self.listed.all()]


class OntologyPackage(models.Model):
    """A package's place in an ontology. The main package has the position 0."""

    ontology = models.ForeignKey(Ontology, models.CASCADE, related_name="listed", db_index=False)
    package = models.ForeignKey(Package, models.PROTECT, related_name="+")
    position = models.PositiveIntegerField()

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["ontology", "position"], name="one_package_a_position"),
            models.UniqueConstraint(fields=["ontology", "package"], name="one_position_a_package"),
        ]


# What a question is asked from.
Origin = Package | Ontology
