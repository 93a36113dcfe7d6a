"""Taking in a branch's commits, each as one change.

A commit's edits are the difference between two readings, of its files and of those before it, so that nothing which a
format can't hold looks deleted. A commit that can't be taken in is left to the first later one that can.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any

import msgspec
from reversion.models import Revision

from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.files import file_import, file_update
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.files.file_update import FileUpdate
from packages_app.actions.files.import_supply import declared_on_site
from packages_app.actions.git.clones import Commit
from packages_app.actions.git.commit_files import CommitFiles, Texts, touches_sources, with_catalogs
from packages_app.actions.git.file_pages import FilePages, edited
from packages_app.actions.git.rounds import SyncRound, person
from packages_app.actions.git.stops import Overtaken, Paused
from packages_app.actions.projects.source_intake import Branch
from packages_app.content.lines import difference, read_text
from packages_app.errors import EditConflict, Locked, Refusal
from packages_app.models import Change, IncomingCommit, Package, PullRequest, Repository, RepositoryFile
from packages_app.reading.files.uploads import Preview
from packages_app.reading.git.stops import ClashSide, Decision, Stop
from packages_app.storage.files.uploads import last_upload
from packages_app.storage.pages import store
from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.syntax.documents import without_collection

State = Repository.State
_PREFERENCES = {ClashSide.WIKI: Preference.WIKI_AXIOMS, ClashSide.GIT: Preference.FILE_AXIOMS}
_EPOCH = datetime.fromtimestamp(0, UTC)


@dataclass(frozen=True)
class _Step:
    """From the files of `old` to those of `new`, which `commit` led to. `then` are the link's fields afterwards."""

    old: str
    new: str
    commit: Commit
    then: dict[str, Any]
    # It stands for any number of commits, and tells anew in what the files and the wiki differ.
    anew: bool = False

    def mark(self, *more: str) -> str:
        return sha256(" ".join([self.old, self.new, *more]).encode()).hexdigest()[:32]


class Incoming:
    """`merged` are the pull requests that were merged since the last sync. The wiki has had their edits already."""

    def __init__(self, round: SyncRound, head: str, merged: Sequence[PullRequest] = ()) -> None:
        self._round, self._head, self._merged = round, head, merged
        self._repository, self._clone, self._gate = round.repository, round.clone, round.gate
        self._last_read: CommitFiles | None = None

    def take_in(self) -> None:
        repository = self._repository
        if repository.package_id is None:
            self._make_ontology()
        elif not repository.starts_anew and not all(
            self._clone.contains(self._head, each) for each in (repository.commit, *repository.side_commits)
        ):
            self._after_rewriting()
        if repository.starts_anew:
            old = repository.commit if self._clone.has(repository.commit) else ""
            self._take(_Step(old, self._head, self._clone.commit(self._head), _at(self._head), anew=True))
        if repository.commit != self._head:
            self._take_each()

    # Which commits

    def _make_ontology(self) -> None:
        repository, clone = self._repository, self._clone
        earlier = clone.commits("--first-parent", self._head, "--", repository.path) if repository.history else []
        # The file as it was before the first commit of the history is the first import.
        *older, newest = earlier[-repository.history - 1 :] or [clone.commit(self._head)]
        for commit in [*older, newest]:
            try:
                files = self._read(commit.id)
            except InputError as error:
                if commit is newest:
                    raise self._unreadable(commit, error) from None
            else:
                self._import(files, commit, is_first=commit in earlier[:1])
                return

    def _import(self, files: CommitFiles, commit: Commit, *, is_first: bool) -> None:
        repository = self._repository

        def finish(imported: file_import.Imported) -> None:
            number = store.newest_change()
            self._round.save(package=imported.package, sent=number, **_at(commit.id))
            for document, package in zip(files.closure.documents, imported.packages, strict=True):
                self._track(package, document, number, _first_differences(package))
            self._credit(number, commit, commit.author if is_first else "")
            self._round.notes += imported.notes

        self._round.progress("Writing pages")
        name, summary = repository.name, commit.message if is_first else ""
        file_import.import_closure(self._gate, files.closure, name, repository.readers, None, finish, summary=summary)

    def _after_rewriting(self) -> None:
        repository, clone, head = self._repository, self._clone, self._head
        step = _Step(repository.commit, head, clone.commit(head), {})
        if clone.has(step.old) and not repository.side_commits and not self._touches(step.old, head):
            self._round.notes.append("The branch was rewritten, but its files say what they said.")
            self._round.save(**_at(head))
        elif side := self._decided(mark := step.mark("rewritten")):
            start = step.old if side is ClashSide.GIT else clone.merge_base(step.old, head) or ""
            self._round.save(**_at(start) | {"starts_anew": True})
        else:
            message = (
                f"{repository.branch} no longer has the commit {step.old[:8]}, which the wiki is in step with. Nothing "
                "was changed on either side. Put the commit back, or choose what becomes of the edits that it had."
            )
            raise Paused(State.REWRITTEN, message, self._stop(step.commit, mark))

    def _take_each(self) -> None:
        repository, clone = self._repository, self._clone
        position, sides = repository.commit, repository.side_commits
        for side in sides:
            position = self._joined(position, side) or position
        failures: list[Paused] = []
        for commit in clone.commits(self._head, f"^{repository.commit}", *(f"^{side}" for side in sides)):
            taken = [repository.commit, *sides]
            if all(each in commit.parents or clone.contains(commit.id, each) for each in taken):
                step = _Step(position, commit.id, commit, _at(commit.id))
            elif len(commit.parents) == 1 and (joined := self._joined(position, commit.id)):
                step = _Step(position, joined, commit, {"side_commits": [*sides, commit.id]})
            else:
                continue
            if failures and len(commit.parents) == 1 and not self._touches(commit.parents[0], commit.id):
                continue
            try:
                self._take(step)
            except Paused as pause:
                failures.append(pause)
                if pause.state in (State.APPROVAL, State.LOCKED):
                    break
            else:
                position, sides, failures = step.new, repository.side_commits, []
        if repository.commit != self._head:
            raise next((each for each in failures if each.state != State.UNREADABLE), failures[-1])

    def _joined(self, position: str, side: str) -> str | None:
        """A commit, for this clone only, that has one of a merged branch as well. None if their lines conflict."""
        tree = self._clone.merged_tree(position, side)
        return tree and self._clone.make_commit(tree, [position, side], person(), person(), _EPOCH, "Joined")

    def _touches(self, old: str, new: str) -> bool:
        ids = self._clone.blob_ids([old, new], with_catalogs(self._files()))
        return ids[old] != ids[new] or touches_sources(self._clone, old, new, self._repository.path)

    # One commit

    def _take(self, step: _Step) -> None:
        if not step.anew and not self._touches(step.old, step.new):
            self._round.save(**step.then)
            return
        self._round.progress(f"Taking in the commit {step.commit.short}")
        try:
            with without_collection():
                self._merge(step)
        except InputError as error:
            raise self._unreadable(step.commit, error) from None
        except EditConflict:
            raise Overtaken from None
        except Locked as lock:
            raise Paused(State.LOCKED, f"The commit {step.commit.short} waits. {lock}") from None
        except Refusal as refusal:
            stop = self._stop(step.commit, step.mark())
            raise Paused(State.REFUSED, f"The commit {step.commit.short} can't be taken in. {refusal}", stop) from None

    def _merge(self, step: _Step) -> None:
        old, new = self._read(step.old) if step.old else None, self._read(step.new)
        is_declined = self._decided(step.mark()) is ClashSide.WIKI
        if is_declined and old and not step.anew:
            self._decline(step, old, new)
            return
        update = self._compare(step, old, new)
        if is_declined:
            with writing():
                self._round.save(**step.then)
                update.new_documents = []
                self._follow(step, update, old, new)
            return
        side = self._side_taken(step, update)
        commit, repository = step.commit, self._repository

        def finish(result: SaveResult) -> None:
            self._round.save(**step.then)
            self._follow(step, update, old, new)
            if result.change:
                self._credit(result.change, commit, "" if step.anew else commit.author)

        summary = f"Take in {repository.path} as of the commit {commit.short}" if step.anew else commit.message
        result = file_update.apply_update(
            self._gate,
            update,
            _PREFERENCES[side] if side else None,
            summary or f"Commit {commit.short}",
            on_publish=finish,
        )
        self._round.notes += [*update.notes, *result.notices]

    def _compare(self, step: _Step, old: CommitFiles | None, new: CommitFiles) -> FileUpdate:
        files, package = self._files(), self._round.package
        main = new.closure.documents[0]
        if not files and package.iri and main.ontology.iri != package.iri:
            raise InputError(f"it is another ontology than {package.name}, <{package.iri}>", source=main.source)
        before = {path: old.documents[path] for path in files if old and path in old.documents}
        absorbed = [each for each in self._merged if not self._clone.contains(step.old, each.merged_as)]

        def earlier(document: syntax.Document, package: Package) -> Texts | None:
            path = document.source
            if old is None or path not in before or files[path].package_id != package.pk:
                # With no earlier file that both sides come from, each gets what the other has.
                return None if path not in files and last_upload(package.pk) else {}
            return _with_edits_of(absorbed, path, old.texts(path), new) if absorbed else old.texts(path)

        same = [each for each in _unchanged(old, new) if each.source in files] if old and not step.anew else []
        follows = Branch(old.closure if old else None)
        update = file_update.plan_update(self._gate, package, new.closure, earlier, same, follows)
        if update.packages[main] != package:
            raise InputError(f"it is the ontology of {update.packages[main].name} now", source=main.source)
        update.operation = Operation.TAKE_IN_COMMIT
        return update

    def _side_taken(self, step: _Step, update: FileUpdate) -> ClashSide | None:
        """Pauses unless a manager has decided what needs deciding."""
        commit = step.commit
        if count := update.clash_count:
            pages = (page for each in update.comparisons.values() for page in each.pages if page.clashes)
            mark = step.mark("clash", *sorted(key for page in pages for key in page.contested), *update.source_clashes)
            if side := self._decided(mark):
                return side
            what = "place" if update.source_clashes else "page"
            message = (
                f"The commit {commit.short} and the wiki changed the same thing in different ways, on {count:,} "
                f"{what}{'s' * (count > 1)}. Both versions are kept until a side is chosen."
            )
            raise Paused(State.CLASH, message, self._stop(commit, mark, file_update.preview(update)))
        # A commit on a protected branch has had its review there.
        reviewed = {edit.package.name for edit in update.edits(None) if edit.package.needs_approval}
        reviewed |= {update.target.name} if update.sources and update.target.needs_approval else set()
        if reviewed and not self._repository.host and self._decided(step.mark()) is not ClashSide.GIT:
            message = (
                f"Edits to {min(reviewed)} need a second person's approval, and so does the commit {commit.short}."
            )
            raise Paused(State.APPROVAL, message, self._stop(commit, step.mark(), file_update.preview(update)))
        return None

    def _decline(self, step: _Step, old: CommitFiles, new: CommitFiles) -> None:
        """The wiki stays as it is, so its next commit takes the edits back."""
        with writing():
            self._round.save(**step.then)
            for path, file in self._files().items():
                if path in old.documents and path in new.documents:
                    pages = FilePages(file, store.newest_change())
                    pages.follow(old.texts(path), new.texts(path))
                    pages.save()
            record(self._gate, "commit declined", self._round.package, detail=step.commit.id)

    def _follow(self, step: _Step, update: FileUpdate, old: CommitFiles | None, new: CommitFiles) -> None:
        """Notes what each file says now."""
        files, now = self._files(), store.newest_change()
        # A file is no longer followed once it isn't imported, or its package may not be changed.
        same = _unchanged(old, new) if old and not step.anew else []
        self._repository.files.exclude(path__in=[each.source for each in (*same, *update.comparisons)]).delete()
        for document in update.new_documents:
            self._track(update.packages[document], document, now, _first_differences(update.packages[document]))
        for document, comparison in update.comparisons.items():
            path, texts = document.source, comparison.file_texts
            file = files.get(path)
            if old and not step.anew and path in old.documents and file and file.package_id == comparison.package.pk:
                pages = FilePages(file, now)
                pages.follow(old.texts(path), texts)
                self._track(comparison.package, document, now, pages.differences)
            else:
                differences = {page.term: texts.get(page.term, "") for page in comparison.pages}
                self._track(comparison.package, document, update.at, differences)

    def _track(self, package: Package, document: syntax.Document, at: int, differences: Texts) -> None:
        fields = {"path": document.source, "format": document.format, "base": document.base}
        self._repository.files.filter(path=document.source).exclude(package=package).delete()
        self._repository.files.update_or_create(
            package=package, defaults=fields | {"at": at, "differences": differences}
        )

    def _credit(self, number: int, commit: Commit, author: str) -> None:
        change, repository = Change.objects.get(number=number), self._repository
        IncomingCommit.objects.create(change=change, repository=repository, id=commit.id, author=author[:200])
        revision = Revision.objects.filter(pk=change.revision_id)
        if author:
            revision.update(user=None)
        if repository.history and commit.time < repository.created:
            revision.update(date_created=commit.time)

    # Parts

    def _files(self) -> dict[str, RepositoryFile]:
        return {file.path: file for file in self._repository.files.all()}

    def _read(self, commit: str) -> CommitFiles:
        if self._last_read is None or self._last_read.commit != commit:
            gate, tracked = self._gate, {file.package_id for file in self._files().values()}
            is_new = self._repository.package_id is None
            on_site = declared_on_site(gate) if is_new else file_update.elsewhere_for(gate, self._round.package)
            # An import that came from the repository is looked for there again, though the site has it now.
            own = {link.iri for pk in tracked for link in gate.graph.links(pk) if link.target_id in tracked}

            def elsewhere(iri: str) -> Sequence[owl.Entity] | None:
                return None if iri in own or (found := on_site(iri)) is None else list(found)

            self._last_read = CommitFiles(self._clone, commit, self._repository.path, elsewhere)
        return self._last_read

    def _decided(self, mark: str) -> ClashSide | None:
        decision = msgspec.convert(self._repository.decision, Decision | None)
        return decision.side if decision and decision.mark == mark else None

    def _stop(self, commit: Commit, mark: str, preview: Preview | None = None) -> Stop:
        return Stop(mark, self._head, commit.id, commit.author, commit.subject, preview)

    def _unreadable(self, commit: Commit, error: InputError) -> Paused:
        message = (
            f"The commit {commit.short} can't be read. {str(error).rstrip('.')}. A commit that mends it ends the pause."
        )
        return Paused(State.UNREADABLE, message, self._stop(commit, ""))


def _first_differences(package: Package) -> Texts:
    """Where a new package has more than its file."""
    upload = last_upload(package.pk)
    return dict(upload.differences) if upload else {}


def _at(commit: str) -> dict[str, Any]:
    return {"commit": commit, "side_commits": [], "starts_anew": False, "pushes": {}}


def _unchanged(old: CommitFiles, new: CommitFiles) -> list[syntax.Document]:
    return [
        each
        for path, each in new.documents.items()
        if path in old.documents and old.documents[path].content == each.content
    ]


def _with_edits_of(pulls: Sequence[PullRequest], path: str, old: Texts, new: CommitFiles) -> Texts:
    """The old pages, with those of the commit's edits that came from the wiki, which may have moved on since."""
    ours = [{key for pull in pulls for key in pull.edits.get(path, ((), ()))[part]} for part in (0, 1)]
    base, texts = dict(old), new.texts(path)
    for term in [term for term in {*old, *texts} if old.get(term) != texts.get(term)]:
        sides = zip(difference(read_text(old.get(term, "")), read_text(texts.get(term, ""))), ours, strict=True)
        added, removed = ([line for line in lines if owl.digest(line) in keys] for lines, keys in sides)
        base[term] = edited(old.get(term, ""), added, removed)
    return base
