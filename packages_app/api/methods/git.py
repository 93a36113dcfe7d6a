"""Keeping an ontology in step with a git repository."""

from datetime import datetime
from typing import Annotated, Literal

import msgspec
from django.conf import settings
from django.urls import reverse
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.git import link_edit, sync_jobs
from packages_app.api import schemas
from packages_app.api.methods.reasoning import Wait, followed, for_programs
from packages_app.api.registry import method
from packages_app.api.schemas import JobState, Readers
from packages_app.jobs.results import JobView
from packages_app.reading.git import links
from packages_app.reading.git.stops import ClashSide

Linked = Annotated[str, Meta(description="A package, or the ontology that it leads.")]


class ClashingPage(msgspec.Struct):
    git: schemas.PageDifference
    wiki: schemas.PageDifference


class GitPause(msgspec.Struct):
    mark: Annotated[str, Meta(description="For `git.settle`.")]
    commit: str
    author: str
    sides: Annotated[list[ClashSide], Meta(description="Those that can be taken.")]
    clashes: list[ClashingPage]
    pages: Annotated[list[schemas.PageDifference], Meta(description="The first of the commit's other edits.")]


class GitLink(msgspec.Struct):
    address: str
    branch: str
    file: str
    commit: str
    deploy_key: str
    last_sync: datetime | None
    detail: str
    notes: list[str]
    pause: GitPause | None
    pull_requests: list[str]
    kept_back: Annotated[list[str], Meta(description="The hidden terms whose edits aren't sent.")]


class GitState(msgspec.Struct):
    name: str
    state: Annotated[str, Meta(description="`new`, `in_step`, or why it is paused, such as `clash`.")]
    link: Annotated[GitLink | None, Meta(description="Only for managers.")]


class Webhook(msgspec.Struct):
    address: str
    secret: str


def _pause(pause: links.Pause) -> GitPause:
    packages = pause.preview.packages if pause.preview else []
    clashes = [
        ClashingPage(*map(schemas.difference_of, clash.contested)) for each in packages for clash in each.clashes
    ]
    sections = [section for each in packages for section in each.sections if section.outcome != "kept"]
    pages = [schemas.difference_of(page) for section in sections for page in section.pages]
    return GitPause(pause.mark, pause.commit, pause.author, pause.sides, clashes, pages)


def _state(link: links.ShownGitLink) -> GitState:
    if (it := link.details) is None:
        return GitState(link.name, link.state.value, None)
    told = GitLink(
        *(it.address, it.branch, it.path, it.commit, it.deploy_key, it.tried, it.detail, it.notes),
        pause=_pause(it.pause) if it.pause else None,
        pull_requests=[pull.url for pull in it.pulls],
        kept_back=[term.iri for term in it.kept_back],
    )
    return GitState(link.name, link.state.value, told)


@for_programs.register
def _synced(link: links.ShownGitLink, gate: Gate, job: JobView) -> GitState:
    return _state(link)


@method("git.link", writes=True)
def link(
    gate: Gate,
    name: Annotated[str, Meta(description="A package; or a new ontology, which the first sync makes.")],
    url: str,
    file: Annotated[str, Meta(description="Left out, the edit file of the repository's ODK project.")] = "",
    branch: str = "",
    token: Annotated[str | None, Meta(description="Left out, it stays while the addresses do.")] = None,
    pull_requests: Annotated[
        Literal["github", "gitlab", "gitea"] | None, Meta(description="The host of a protected branch.")
    ] = None,
    api: str = "",
    readers: Readers = "logged_in",
    history: Annotated[int, Meta(ge=0, description="How many earlier commits a new ontology gets as changes.")] = 0,
) -> GitState:
    """Links a file of a repository, or changes the link. An SSH address gets a deploy key. Then call `git.sync`."""
    given = link_edit.Settings(url, file, branch, token, pull_requests or "", api)
    return _state(links.shown(gate, link_edit.link_named(gate, name, given, readers, history)))


@method("git.status")
def status(gate: Gate, name: Linked) -> GitState:
    """How the last sync ended, with both sides of a clash."""
    return _state(links.shown(gate, links.repository_called(gate, name)))


@method("git.sync", writes=True, gives=GitState)
def sync(gate: Gate, name: Linked, wait: Wait = 90) -> JobState:
    """Takes in the branch's commits and sends the wiki's changes."""
    return followed(gate, sync_jobs.start_sync(gate, links.repository_called(gate, name)), wait)


@method("git.settle", writes=True, gives=GitState)
def settle(gate: Gate, name: Linked, mark: str, side: ClashSide, wait: Wait = 90) -> JobState:
    """Takes a side at the pause with this mark, and syncs."""
    repository = links.repository_called(gate, name)
    link_edit.settle(gate, repository, mark, side)
    return followed(gate, sync_jobs.start_sync(gate, repository), wait)


@method("git.send_hidden", writes=True)
def send_hidden(gate: Gate, name: Linked, terms: list[str], send: bool = True) -> GitState:
    """Agrees that later syncs show these hidden terms to all who can read the repository, whose history keeps them."""
    repository = links.repository_called(gate, name)
    link_edit.agree_to_send(gate, repository, terms, send)
    return _state(links.shown(gate, repository))


@method("git.webhook", writes=True)
def webhook(gate: Gate, name: Linked) -> Webhook:
    """Makes the secret for the repository's webhook, in place of any earlier one."""
    repository = links.repository_called(gate, name)
    address = settings.WIKINT_URL + reverse("git-hook", args=[repository.key])
    return Webhook(address, link_edit.new_webhook_secret(gate, repository))


@method("git.unlink", writes=True)
def unlink(gate: Gate, name: Linked) -> None:
    """Removes the link and its credentials. The pages and the repository stay as they are."""
    link_edit.unlink(gate, links.repository_called(gate, name))
