"""Asking for a release to be committed and tagged in the linked repository. The sync does it."""

import re

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.git.sync_jobs import sync_soon
from packages_app.actions.git.tags import commit_with_sources
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Release, ReleaseTag, Repository, Role


def tag_name(release_name: str) -> str:
    """`v2030-01-31`, as the ODK has them."""
    if ".." in release_name or release_name.endswith((".", ".lock")):
        raise Invalid(f"Git can't name a tag after '{release_name}'. Leave out '..', and a '.' or '.lock' at the end.")
    return release_name if re.match("v[0-9]", release_name) else f"v{release_name}"


def require_taggable(gate: Gate, package_ids: list[int], name: str, at: int | None = None) -> Repository:
    main = gate.require(gate.graph.packages[package_ids[0]], Role.MANAGER)
    if (repository := Repository.objects.filter(package=main).first()) is None:
        raise Invalid(f"{main.name} isn't linked to a repository. Link it under Settings → Git.")
    # The files are made with the rights of whoever made the link.
    if not all(gate.may_read(gate.graph.packages[pk]) for pk in gate.graph.granted(package_ids, at)):
        raise Forbidden("The release files would hold an import that you may not read.")
    tag_name(name)
    return repository


def request_tag(gate: Gate, release: Release, *, start: bool = True) -> ReleaseTag:
    """Asking again changes nothing, unless it was refused. Without `start`, the caller syncs."""
    with writing():
        repository = require_taggable(gate, release.package_ids, release.name, release.at)
        tags = ReleaseTag.objects.filter(repository=repository)
        tag = tags.filter(release=release).first()
        if tag and tag.state != ReleaseTag.State.REFUSED:
            return tag
        if later := tags.filter(release__gt=release).exclude(state=ReleaseTag.State.REFUSED).first():
            raise Invalid(f"The later release {later.name} is in the repository, and this one would replace its files.")
        source = (tag and tag.source) or commit_with_sources(gate, repository, release)
        tags.filter(release=release).delete()
        tag = tags.create(repository=repository, release=release, name=tag_name(release.name), source=source)
        record(gate, "release sent to git", repository.package, detail=tag.name)
        if start:
            sync_soon(repository)
    return tag
