"""The files that packages came from, and the releases that go out."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from packages_app.models.changes import Change
from packages_app.models.packages import Ontology, Package


class Upload(models.Model):
    """What a file said of a package: its pages as of change `at`, but for `differences`."""

    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    # None if the package already had all that the file brought.
    change = models.ForeignKey(Change, models.CASCADE, null=True, related_name="+")
    at = models.BigIntegerField()
    # The file's text of each page that is otherwise in the package; "" for a page that it lacks.
    differences = models.JSONField(default=dict)
    path = models.TextField()
    format = models.CharField(max_length=20)
    # Those that came with the first file of an upload, by path, in base 64.
    catalogs = models.JSONField(default=dict)
    # When the file was last read, which may be again and again.
    time = models.DateTimeField(default=timezone.now)
    # Of the file's bytes. Empty if they weren't kept.
    digest = models.CharField(max_length=64, default="")


class KeptFile(models.Model):
    """An upload's bytes, from which exports are patched. Only the latest are kept, and those of releases."""

    upload = models.OneToOneField(Upload, models.CASCADE, primary_key=True, related_name="kept")
    # Compressed by zlib.
    content = models.BinaryField()
    # The address that completed its relative IRIs.
    base = models.TextField()
    # The upload's `differences` also have the lines that were hidden from the uploader. These are such pages without.
    pages = models.JSONField(default=dict)


class ExportedFile(models.Model):
    """What `wikint export` last wrote to a path on this machine."""

    path = models.TextField(unique=True)
    digest = models.CharField(max_length=64)
    time = models.DateTimeField(default=timezone.now)


class Release(models.Model):
    """An ontology as of change `at`. Nothing here is ever altered, and it outlives the ontology."""

    ontology = models.ForeignKey(Ontology, models.SET_NULL, null=True, related_name="+")
    # These two make the address, which renaming the ontology leaves alone.
    ontology_name = models.CharField(max_length=100)
    name = models.CharField(max_length=100)
    previous = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    pattern = models.TextField()
    version_iri = models.TextField()
    description = models.TextField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    time = models.DateTimeField(default=timezone.now)

    at = models.BigIntegerField()
    package_ids = models.JSONField()
    own_ids = models.JSONField()
    # For each package's id, the path and format of its file.
    files = models.JSONField()
    catalogs = models.JSONField()
    # For each package's id, that of the upload whose layout its file has.
    uploads = models.JSONField(default=dict)

    # What the check for conflicts found, hidden terms included: each class's inferred parents, and those left empty.
    parents = models.JSONField()
    unsatisfiable = models.JSONField()
    complete = models.BooleanField()
    from_constraints = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["ontology_name", "name"], name="one_release_an_address")]


class BuiltDownload(models.Model):
    """Files in the default storage, for the requests that `reasoning.downloads` gives this key. Only a cache."""

    id = models.UUIDField(primary_key=True)
    key = models.CharField(max_length=64, db_index=True)
    # They hold the pages as of this change, or a later one.
    at = models.BigIntegerField()
    # The name, size and SHA-256 of each.
    files = models.JSONField()
    size = models.BigIntegerField()
    warnings = models.JSONField()
    media_type = models.TextField()
    created = models.DateTimeField(default=timezone.now)
    used = models.DateTimeField(default=timezone.now)
