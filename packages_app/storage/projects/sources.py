"""A project's sources, whoever asks."""

from collections.abc import Collection
from typing import NamedTuple

from packages_app.models import EarlierSource, ProjectFile
from reasoner.projects.roles import FileRole


class KeptSource(NamedTuple):
    role: FileRole
    content: bytes


def stored_sources(
    project: int, roles: Collection[FileRole] = tuple(FileRole), at: int | None = None
) -> dict[str, KeptSource]:
    """By path; now, or as of a change."""
    rows = ProjectFile.objects.filter(project=project, package=None, role__in=roles)
    found = {path: (role, content) for path, role, content in rows.values_list("path", "role", "content")}
    if at is not None:
        later = EarlierSource.objects.filter(project=project, change__number__gt=at).order_by("-change__number")
        found |= {path: (role, content) for path, role, content in later.values_list("path", "role", "content")}
    return {
        path: KeptSource(FileRole(role), bytes(content))
        for path, (role, content) in sorted(found.items())
        if content is not None and role in roles
    }
