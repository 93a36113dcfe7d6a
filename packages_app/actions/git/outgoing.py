"""The wiki's changes as commits on top of a branch. Each patches the files, and holds no term that is kept back."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Max
from django.utils import timezone

from packages_app.access.hiding import Hidden
from packages_app.actions.commit.transactions import writing
from packages_app.actions.git.clones import Person
from packages_app.actions.git.file_pages import FilePages, edited
from packages_app.actions.git.new_files import borrowed_files, new_file
from packages_app.actions.git.project_files import differing_sources, rest_of_project
from packages_app.actions.git.rounds import SyncRound, person
from packages_app.content.lines import Line, by_identity, difference, read_text, write_text
from packages_app.content.mentions import terms_in
from packages_app.models import Change, Credit, IncomingCommit, Package, PageVersion, Topic
from packages_app.reading.files.export import Snapshot
from packages_app.reading.files.kept_files import PackageFile, patched_file
from packages_app.reading.git.links import kept_back
from packages_app.reading.terms.terms import describe_in
from packages_app.storage.history.authors import author_name
from packages_app.storage.history.versions import with_previous
from packages_app.storage.pages import store
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.subjects import is_pattern_page
from reasoner.syntax import Format
from reasoner.syntax.sssom_files import header_files, parted, with_header

CATCH_UP = "Bring the file in step with the wiki"
_PUSHES_KEPT = 10

# A package's id and a term.
Page = tuple[int, str]
# The lines added and the lines removed.
Edit = tuple[list[Line], list[Line]]


@dataclass(frozen=True)
class Signature:
    """`number` is that of the change, or the revision of the proposal."""

    number: int
    message: str
    time: datetime
    authors: Sequence[Person]


@dataclass(frozen=True)
class CommitDraft:
    """A commit that has no parents yet."""

    signature: Signature
    tree: str
    edits: Mapping[Page, Edit] = field(default_factory=dict)

    def commit(self, round: SyncRound, parents: Sequence[str]) -> str:
        author, *others = self.signature.authors or [person()]
        trailers = "".join(f"\nCo-authored-by: {each.name} <{each.email}>" for each in others)
        message = f"{self.signature.message}\n{trailers}".strip()
        return round.clone.make_commit(self.tree, parents, author, person(), self.signature.time, message)


class Outgoing:
    """The files of the branch's newest commit, which the wiki has taken in, with one edit after another."""

    def __init__(self, round: SyncRound, head: str, at: int) -> None:
        self._round, self.at, self.tree = round, at, head
        gate = round.gate
        files = [file for file in round.repository.files.all() if gate.may_read(gate.graph.packages[file.package_id])]
        self.pages = {file.package_id: FilePages(file, at) for file in files}
        self.hidden = kept_back(gate, round.repository, list(self.pages))
        self._contents: dict[int, bytes] = {}

    def drafts(self) -> Iterator[CommitDraft]:
        """One for each change that the branch lacks, after one for whatever else the files differ in."""
        changes = self._unsent()
        last = {page: change for change, edits in changes.items() for page in edits}
        rest = [(pk, term) for pk, pages in self.pages.items() for term in pages.differences if (pk, term) not in last]
        catching_up = Signature(0, CATCH_UP, timezone.now(), [])
        if draft := self.draft(catching_up, self._in_wiki(rest), None if changes else self.at):
            yield draft
        yield from self._borrowed()
        taken = IncomingCommit.objects.filter(repository=self._round.repository).aggregate(last=Max("change__number"))
        # As of an earlier change, the sources would lack what the branch has brought since.
        sources_at = {change: change.number for change in changes if (change.number or 0) > (taken["last"] or 0)}
        sources_at |= dict.fromkeys(list(changes)[-1:], self.at)
        for change, edits in changes.items():
            self._round.progress(f"Making a commit of change {change.number}")
            # The last change to a page also brings what became of it at a clash.
            wanted = self._in_wiki([page for page in edits if last[page] == change])
            for page, text in self.in_file([page for page in edits if page not in wanted]).items():
                held, (added, removed) = by_identity(read_text(text)).keys(), map(by_identity, edits[page])
                if held >= removed.keys() and held.isdisjoint(added):
                    wanted[page] = edited(text, *edits[page])
            if draft := self.draft(self._signature(change, edits), wanted, sources_at.get(change)):
                yield draft

    def _borrowed(self) -> Iterator[CommitDraft]:
        """Before the commit that imports them, so that every commit opens in Protégé."""
        round, paths = self._round, {pk: pages.file.path for pk, pages in self.pages.items()}
        contents, files = borrowed_files(round, self.tree, paths, self.at)
        if contents:
            self.tree = round.clone.tree_with(self.tree, contents)
            self.pages |= {pages.file.package_id: pages for pages in files}
            message = f"Add {', '.join(pages.file.path for pages in files)}"
            yield CommitDraft(Signature(0, message, timezone.now(), []), self.tree)

    def draft(
        self,
        signature: Signature,
        wanted: Mapping[Page, str],
        sources_at: int | None = None,
        proposal: Topic | None = None,
    ) -> CommitDraft | None:
        """Gives the files these pages, and a project its sources as of a change. None if no byte changes."""
        by_package: dict[int, dict[str, str]] = defaultdict(dict)
        edits: dict[Page, Edit] = {}
        for page, old in self.in_file(list(wanted)).items():
            if (new := self._allowed(page[1], old, wanted[page])) != old:
                by_package[page[0]][page[1]], edits[page] = new, difference(read_text(old), read_text(new))
        contents = {} if sources_at is None else differing_sources(self._round, self.tree, sources_at, proposal)
        for pk, texts in by_package.items():
            if (content := self._patched(self.pages[pk], texts)) is not None:
                contents.update(parted(self.pages[pk].file.path, content))
        if not contents:
            return None
        self.tree = self._round.clone.tree_with(self.tree, contents)
        return CommitDraft(signature, self.tree, edits)

    def in_file(self, wanted: Sequence[Page]) -> dict[Page, str]:
        return {
            (pk, term): text for pk, terms in _grouped(wanted) for term, text in self.pages[pk].in_file(terms).items()
        }

    def withheld(self) -> list[str]:
        """The hidden terms in whose lines the files and the wiki differ."""
        found = set[str]()
        for pages in self.pages.values() if self.hidden else ():
            for term, text in pages.in_wiki(pages.differences).items():
                added, removed = difference(read_text(pages.differences[term]), read_text(text))
                found.update([term] * bool(added or removed), terms_in(*added, *removed))
        return sorted(found & self.hidden.iris)

    def _in_wiki(self, wanted: Sequence[Page]) -> dict[Page, str]:
        return {
            (pk, term): text for pk, terms in _grouped(wanted) for term, text in self.pages[pk].in_wiki(terms).items()
        }

    def _allowed(self, term: str, old: str, new: str) -> str:
        """What the file says of a hidden term neither grows nor shrinks."""
        if not self.hidden or term in self.hidden:
            return old if self.hidden else new
        return write_text([*self.hidden.visible(read_text(new)), *self.hidden.unseen(read_text(old))])

    def _patched(self, pages: FilePages, texts: Mapping[str, str]) -> bytes | None:
        file = pages.file
        old = self._contents.get(file.package_id) or self._in_tree(file.path)
        facts = file.package_id, old, file.path, Format(file.format), file.base, self.at, dict(pages.differences)
        pages.put(texts)
        snapshot = Snapshot("", self.at, [file.package_id], [file.package_id], Hidden(), {})
        patched = patched_file(self._round.gate, snapshot, PackageFile(*facts), pages.differences)
        self._round.notes += [f"{file.path}: {note}" for note in patched.notes]
        self._contents[file.package_id] = patched.content
        return None if patched.content == old else patched.content

    def _in_tree(self, path: str) -> bytes:
        """A mapping set comes with its header, if that is in a file of its own."""
        clone, headers = self._round.clone, header_files(path)
        blobs = clone.files(self.tree, [path, *headers])
        content, header = clone.content(blobs[path]), next(filter(blobs.__contains__, headers), None)
        return with_header(content, path, clone.content(blobs[header]), header) if header else content

    def _unsent(self) -> dict[Change, dict[Page, Edit]]:
        repository = self._round.repository
        numbered = Change.objects.filter(number__gt=repository.sent, number__lte=self.at)
        own = numbered.exclude(commit__repository=repository).select_related("revision__user", "commit")
        changes = {
            change.pk: change for change in own.filter(packages__package__in=list(self.pages)).order_by("number")
        }
        found: dict[Change, dict[Page, Edit]] = {change: {} for change in changes.values()}
        versions = PageVersion.objects.filter(change__among=list(changes), package__within=list(self.pages))
        for change, before, after in with_previous(versions) if changes else ():
            old, new = UnfilteredPage.of(before).lines if before else [], UnfilteredPage.of(after)
            found[changes[change]][new.package, new.iri] = difference(old, new.lines)
        return found

    def _signature(self, change: Change, edits: Mapping[Page, Edit]) -> Signature:
        """A summary may name all that its change touched, so it is sent only if all of that may be."""
        gate, revision = self._round.gate, change.revision
        others = change.packages.exclude(package__in=list(self.pages)).values_list("package", flat=True)
        is_whole = not any(
            term in self.hidden or self.hidden.unseen([*added, *removed])
            for (_, term), (added, removed) in edits.items()
        )
        summary = is_whole and all(self._is_open(gate.graph.packages[pk]) for pk in others) and revision.comment
        credits = Credit.objects.filter(change=change).order_by("pk").values_list("user__username", flat=True)
        names = list(credits) or [author_name(change)]
        message = summary or (is_whole and self._subject(edits)) or f"Change {change.number} in the wiki"
        return Signature(change.number or 0, message, revision.date_created, [person(name) for name in names if name])

    def _subject(self, edits: Mapping[Page, Edit]) -> str:
        """In the place of a summary. A label may be on a page that is kept back, so none is told while any is."""
        pages = [page for page in edits if page[1] and not is_pattern_page(page[1])]
        if self.hidden or not pages:
            return ""
        gate, (_, first) = self._round.gate, max(pages, key=lambda page: sum(map(len, edits[page])))
        term, more = describe_in(gate, list(self.pages), [first], None)[first], len({term for _, term in pages}) - 1
        return f"Edit '{' '.join(term.label.split())}'" + f" and {more:,} more" * bool(more)

    def _is_open(self, package: Package) -> bool:
        return package.readers == Package.Readers.ANYONE and not self._round.gate.restrictions.within([package.pk])


def _grouped(pages: Sequence[Page]) -> list[tuple[int, list[str]]]:
    terms = defaultdict(list)
    for package, term in pages:
        terms[package].append(term)
    return list(terms.items())


def send(round: SyncRound, head: str) -> None:
    round.looked = store.newest_change()
    outgoing, tip = Outgoing(round, head, round.looked), head
    for draft in outgoing.drafts():
        tip = draft.commit(round, [tip])
    _push(round, tip, head, outgoing.at, list(outgoing.pages.values()))
    round.save(kept_back=outgoing.withheld())


def add_file(round: SyncRound, head: str | None) -> None:
    """For a package whose file the repository lacks."""
    path, at = round.repository.path, store.newest_change()
    content, pages = new_file(round, round.package, path, at)
    others, their_pages = rest_of_project(round, round.clone.files(head) if head else {}, at)
    tree = round.clone.tree_with(head, others | {path: content})
    draft = CommitDraft(Signature(0, f"Add {path}", timezone.now(), []), tree)
    _push(round, draft.commit(round, [head] if head else []), head, at, [pages, *their_pages])
    round.notes.append(f"The repository had no {path}, so it was added.")


def _push(round: SyncRound, tip: str, head: str | None, sent: int, files: Sequence[FilePages]) -> None:
    """What would hold afterwards is stored first, since a push may arrive though its sender is killed."""
    repository = round.repository
    rows = {
        each.file.package_id: (each.file.path, each.file.format, each.file.base, each.differences) for each in files
    }
    outcome = {"sent": sent, "files": list(rows.items())}
    if tip != head:
        round.save(pushes=dict([*repository.pushes.items(), (tip, outcome)][-_PUSHES_KEPT:]))
        round.progress("Pushing")
        round.remote.push(tip, repository.branch, head)
    _note_pushed(round, tip, outcome)


def note_arrived_push(round: SyncRound, head: str) -> None:
    pushes = sorted(round.repository.pushes.items(), key=lambda each: -each[1]["sent"])
    if arrived := next((each for each in pushes if round.clone.contains(head, each[0])), None):
        _note_pushed(round, *arrived)


def _note_pushed(round: SyncRound, tip: str, outcome: Mapping[str, Any]) -> None:
    with writing():
        round.save(commit=tip, sent=outcome["sent"], pushes={}, starts_anew=False)
        for package, (path, format, base, differences) in outcome["files"]:
            fields = {"path": path, "format": format, "base": base, "at": outcome["sent"], "differences": differences}
            round.repository.files.update_or_create(package_id=package, defaults=fields)
