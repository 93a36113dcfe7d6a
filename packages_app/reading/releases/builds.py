"""A release's OBO Foundry files, once they are built, and what became of them in linked repositories."""

import zlib
from hashlib import sha256

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import Release, ReleaseBuild, ReleaseTag, Repository
from packages_app.reading.git import links
from packages_app.reading.releases.releases import release_snapshot


def build_key(gate: Gate, release: Release) -> str:
    """Alike for those who would get the same files. Hiding a term changes it, so a build that has one is unused."""
    snapshot = release_snapshot(gate, release)
    restricted = sorted(each.iri for each in gate.restrictions.within(snapshot.packages))
    return sha256(repr((snapshot.packages, sorted(snapshot.hidden.iris), restricted)).encode()).hexdigest()


def find_build(gate: Gate, release: Release) -> ReleaseBuild | None:
    return ReleaseBuild.objects.filter(release=release, key=build_key(gate, release)).first()


def built_files(build: ReleaseBuild, *paths: str) -> dict[str, bytes]:
    """These, or all."""
    files = build.files.filter(path__in=paths) if paths else build.files.all()
    found = {path: zlib.decompress(content) for path, content in files.order_by("pk").values_list("path", "content")}
    if not found:
        raise NotFound("The release has no such file.")
    return found


def repository_for(gate: Gate, main: int) -> Repository | None:
    """That of a release's main package, if the viewer manages the link."""
    repository = links.repository_of(gate, gate.graph.packages[main])
    return repository if repository and links.may_manage(gate, repository) else None


def tag_of(gate: Gate, release: Release) -> ReleaseTag | None:
    repository = repository_for(gate, release.package_ids[0])
    return repository.tags.filter(release=release).first() if repository else None
