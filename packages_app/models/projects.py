"""The files of ODK projects."""

from django.db import models

from packages_app.models.changes import Change
from packages_app.models.packages import Package


class ProjectFile(models.Model):
    """A file of the project whose edit file is the package `project`. It is either a package or a kept source."""

    project = models.ForeignKey(Package, models.CASCADE, related_name="+")
    # From the top of the project, as `src/ontology/cl-edit.owl`.
    path = models.TextField()
    # A `reasoner.projects.roles.FileRole`.
    role = models.CharField(max_length=20)
    # For the edit file and what it imports. The row outlives the import, which an undo may bring back.
    package = models.ForeignKey(Package, models.CASCADE, null=True, related_name="+")
    # For a source, as it last came in. It isn't filtered: read it through `reading.projects`.
    content = models.BinaryField(null=True)
    # The paths of a generated file's tables or templates, or of an import's term lists.
    made_from = models.JSONField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["project", "path"], condition=models.Q(package=None), name="one_source_a_path"
            ),
            models.UniqueConstraint(fields=["project", "package"], name="one_project_file_a_package"),
        ]


class EarlierSource(models.Model):
    """What a source was before `change` altered it. Without `content`, it didn't exist."""

    project = models.ForeignKey(Package, models.CASCADE, related_name="+")
    change = models.ForeignKey(Change, models.CASCADE, related_name="+")
    path = models.TextField()
    role = models.CharField(max_length=20)
    content = models.BinaryField(null=True)
