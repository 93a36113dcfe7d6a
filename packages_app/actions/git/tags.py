"""Committing a release's files where the ODK keeps them, and tagging that commit. No tag is ever moved."""

from typing import Any

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.actions.git.hosts import host_of
from packages_app.actions.git.outgoing import CommitDraft, Signature
from packages_app.actions.git.program import ProgramFailed
from packages_app.actions.git.remotes import quoted
from packages_app.actions.git.rounds import SyncRound, person
from packages_app.actions.git.stops import Paused
from packages_app.actions.releases.file_builds import build_files
from packages_app.content.summary import storable
from packages_app.errors import Invalid, Refusal
from packages_app.models import ChangedPackage, PullRequest, Release, ReleaseTag, Repository

State = ReleaseTag.State
_SOURCES = "src/ontology/"


def commit_with_sources(gate: Gate, repository: Repository, release: Release) -> str:
    """The link's commit if its files say what was released, else ""."""
    linked = repository.files.values_list("package", flat=True)
    changed = max((gate.graph.packages[pk].changed for pk in linked), default=0)
    return repository.commit if changed <= min(release.at, repository.sent) else ""


def send_tags(round: SyncRound) -> None:
    """One after another, since each replaces the files of the one before."""
    waiting = round.repository.tags.filter(state__in=[State.WAITING, State.IN_REVIEW]).select_related("release")
    for tag in waiting.order_by("release"):
        Tagging(round, tag).advance()
        if tag.state in (State.WAITING, State.IN_REVIEW):
            return


class Tagging:
    def __init__(self, round: SyncRound, tag: ReleaseTag) -> None:
        self._round, self._tag, self._repository, self._clone = round, tag, round.repository, round.clone

    def advance(self) -> None:
        """What stops a release doesn't stop the sync."""
        try:
            self._advance()
        except Paused as pause:
            if pause.state != Repository.State.REJECTED:
                raise
            self._save(state=State.REFUSED, detail=str(pause))
        except Refusal as refusal:
            self._save(state=State.REFUSED, detail=str(refusal))

    def _advance(self) -> None:
        tag, repository = self._tag, self._repository
        if there := self._round.remote.tagged(tag.name):
            if there != tag.commit:
                raise Invalid(f"The repository has another tag {tag.name}. Delete it there, or release by a new name.")
            self._save(state=State.TAGGED)
        elif tag.state == State.IN_REVIEW:
            self._tag_if_merged()
        elif self._lacks_changes():
            self._save(detail="It waits until the pull request with the wiki's changes is merged.")
        elif repository.host:
            self._open_pull_request()
        else:
            self._make_commits()
            self._round.progress("Pushing the release")
            self._round.remote.push_tag(tag.name, tag.commit, tag.tip, repository.commit)
            self._save(state=State.TAGGED)

    def _lacks_changes(self) -> bool:
        repository = self._repository
        unsent = ChangedPackage.objects.filter(package__in=repository.files.values("package"))
        unsent = unsent.filter(change__number__gt=repository.sent, change__number__lte=self._tag.release.at)
        return unsent.exclude(change__commit__repository=repository).exists()

    def _make_commits(self) -> None:
        """The release's commit follows the one with its sources. If the branch has moved on, a merge joins them."""
        tag, head, clone = self._tag, self._repository.commit, self._clone
        source = tag.source or commit_with_sources(self._round.gate, self._repository, tag.release)
        source = source if source and clone.contains(head, source) else ""
        contents, notes = self._contents()
        if not source:
            notes.append("The tagged commit's edit files also have the edits that were made after the release.")
        tip = commit = self._commit(f"Release {tag.release.name}", contents, source or head)
        if clone.contains(head, commit):
            # Git can refuse a tag and yet take the branch, even in an atomic push.
            tip = head
        elif source and source != head:
            tip = self._commit(f"Merge release {tag.release.name}", contents, head, commit)
        self._save(source=source, commit=commit, tip=tip, detail=" ".join(notes))

    def _contents(self) -> tuple[dict[str, bytes], list[str]]:
        self._round.progress("Writing the release files")
        top, found, _ = f"/{self._repository.path}".rpartition(f"/{_SOURCES}")
        folder = f"{top[1:]}/" if found and top else ""
        files = build_files(self._round.gate, self._tag.release).contents()
        contents = {folder + path: content for path, content in files.items()}
        sources = sorted(contents.keys() & set(self._repository.files.values_list("path", flat=True)))
        notes = [f"{path} is left as it is, since the ontology is edited in it." for path in sources]
        return {path: content for path, content in contents.items() if path not in sources}, notes

    def _commit(self, message: str, contents: dict[str, bytes], parent: str, *others: str) -> str:
        release = self._tag.release
        try:
            tree = self._clone.tree_with(parent, contents)
        except ProgramFailed as failure:
            raise Invalid(f"The files have no place in the repository. Git said: {quoted(str(failure), '')}") from None
        if not others and tree == self._clone.tree_of(parent):
            return parent
        authors = [person(release.author.username)] if release.author else []
        return CommitDraft(Signature(0, message, release.time, authors), tree).commit(self._round, [parent, *others])

    def _open_pull_request(self) -> None:
        tag, remote, host = self._tag, self._round.remote, host_of(self._repository)
        branch = f"wikint/release-{self._repository.key.hex[:6]}-{tag.pk}"
        if remote.fetch(branch) is None:
            self._make_commits()
            remote.push(tag.tip, branch, None)
        text = f"The release files. Once this is merged, Wikint tags them as `{tag.name}`."
        pull = host.find(branch) or host.create(branch, f"Release {tag.release.name}", text)
        self._save(state=State.IN_REVIEW, number=pull.number, url=pull.url)

    def _tag_if_merged(self) -> None:
        tag, clone = self._tag, self._clone
        assert tag.number is not None
        pull = host_of(self._repository).read(tag.number)
        if pull.state == PullRequest.State.CLOSED:
            raise Invalid("Its pull request was closed.")
        # If it was merged since the branch was fetched, the next sync sees it.
        if pull.state == PullRequest.State.MERGED and clone.contains(self._repository.commit, pull.merged_as):
            is_ours = pull.tip == tag.tip and clone.has(tag.commit)
            # After a squash, a commit of the branch is better if it has the same files.
            if not is_ours or clone.tree_of(tag.commit) == clone.tree_of(pull.merged_as):
                self._save(commit=pull.merged_as)
            self._round.remote.push_tag(tag.name, tag.commit)
            self._save(state=State.TAGGED)

    def _save(self, **fields: Any) -> None:
        with writing():
            self._round.save()
            for name, value in fields.items():
                setattr(self._tag, name, storable(value) if name == "detail" else value)
            self._tag.save()
