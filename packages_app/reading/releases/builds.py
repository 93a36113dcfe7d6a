"""What became of a release's OBO Foundry files in linked repositories."""

from packages_app.access.gate import Gate
from packages_app.models import Release, ReleaseTag, Repository
from packages_app.reading.git import links


def repository_for(gate: Gate, main: int) -> Repository | None:
    """That of a release's main package, if the viewer manages the link."""
    repository = links.repository_of(gate, gate.graph.packages[main])
    return repository if repository and links.may_manage(gate, repository) else None


def tag_of(gate: Gate, release: Release) -> ReleaseTag | None:
    repository = repository_for(gate, release.package_ids[0])
    return repository.tags.filter(release=release).first() if repository else None
