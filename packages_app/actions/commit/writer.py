"""The last stage of the pipeline, and private to it: a difference to any number of pages, written as one change."""

import uuid
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from django.db.models import F
from django.db.models.functions import Greatest
from django.utils import timezone
from msgspec.structs import replace
from reversion.models import Revision

from packages_app.access.gate import Gate
from packages_app.access.graph import PackageGraph
from packages_app.access.viewer import Viewer
from packages_app.actions.commit import checks, indexes, large_pages, mapping_links, reach, staging, term_links, upkeep
from packages_app.actions.commit.drafts import Draft, PageEdit, combined, draft_pages
from packages_app.actions.commit.exemptions import Exemption, Operation
from packages_app.actions.commit.import_links import new_links, publish_links
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.ranking_upkeep import RankKeeper
from packages_app.actions.commit.transactions import check_name, record, writing
from packages_app.actions.proposals import proposal_edit
from packages_app.actions.redirects import redirect_record
from packages_app.activity import happened
from packages_app.content.conventions import conventions_of, encoded, guess
from packages_app.content.home_pages import shared_with
from packages_app.content.lines import Imports
from packages_app.content.summary import storable
from packages_app.content.thesauri import steps_up
from packages_app.errors import EditConflict, Invalid
from packages_app.forked import worked_ahead
from packages_app.models import (
    PACKAGE_PAGE,
    Change,
    ChangedPackage,
    Import,
    Membership,
    Package,
    PageVersion,
    Role,
    Use,
    Visibility,
    key_of,
)
from packages_app.models.bulk import writing_much
from packages_app.models.prepared import PreparedUpdate
from packages_app.storage.pages import store
from packages_app.storage.sqlite_writer import let_others_write, without_flushing
from packages_app.storage.write_lock import holds_write_lock, tick, write_lock
from reasoner.ranking import ends_of, is_ranking

MAX_SUMMARY = 1000

_note_change = PreparedUpdate(
    lambda pk, number, of_logic, growth: (
        Package.objects.filter(pk=pk),
        {
            "changed": number,
            "logic_changed": Greatest("logic_changed", of_logic),
            "page_count": F("page_count") + growth,
        },
    )
)


class Published(NamedTuple):
    change: Change
    # The pages of existing packages whose logic it alters.
    logical: Collection[tuple[int, int]]
    # The packages as they were just before, with the imports that it adds.
    before: PackageGraph
    # Also in the packages that it makes.
    alters_logic: bool
    # The terms of existing packages that it hides, each with its home.
    hidden: Sequence[tuple[Package, str]]


# Runs in the transaction that publishes a change.
OnPublish = Callable[[Published], None]


def write(
    gate: Gate, plan: Plan, on_publish: OnPublish, on_propose: Callable[[int], None] = lambda step: None
) -> int | None:
    """Checks roles, locks and visibility, and writes all of the edits or none. Returns None if they change nothing.

    Up to a batch of pages is written in one transaction. More are staged batch by batch, so that others can write
    meanwhile, and then published at once. If the gate is proposing, they go to its proposal, as a step.
    """
    run = _Run(gate, combined(plan.edits()), plan.operation, plan.options)
    if gate.proposing:
        return _propose(run, plan.summary, on_propose)
    if len(run.edits) <= indexes.BATCH:
        with nullcontext() if holds_write_lock() else writing():
            return run.write(plan.summary, on_publish)
    staging.clear_abandoned()
    try:
        with writing_much():
            return run.write(plan.summary, on_publish)
    finally:
        if run.change is not None:
            staging.discard(run.change)


def _propose(run: "_Run", summary: str, on_propose: Callable[[int], None]) -> int | None:
    gate, edits, options = run.gate, run.edits, run.options
    if options.new_packages or options.links or options.copies or any(edit.moved for edit in edits):
        raise Invalid("A proposal can't make or link packages, or move pages between them. Ask an editor to do that.")
    if len(edits) > proposal_edit.MOST_PAGES:
        raise Invalid(f"A proposal holds up to {proposal_edit.MOST_PAGES:,} edits of pages. Split it into several.")
    dry_run(gate, edits, run.operation, options)
    with writing():
        run.check_packages()
        drafts = [draft for some in indexes.batches(edits) for draft in draft_pages(gate, some)]
        step = proposal_edit.gather(gate, drafts, summary[:MAX_SUMMARY], options.redirects) if drafts else None
        mapping_links.link_proposed_terms(gate, [draft.edit for draft in drafts])
        if step:
            on_propose(step)
        return step


def dry_run(gate: Gate, edits: Iterable[PageEdit], operation: Operation, options: Options) -> list[Draft]:
    """The pages as `write` would leave them, after the same checks. Those of new packages are left out."""
    edits = combined(edits)
    _Run(gate, edits, operation, options).check_packages()
    edits, options = reach.without_new_packages(edits, options)
    run = _Run(gate, edits, operation, options)
    run.link()
    drafts = [draft for some in indexes.batches(run.edits) for draft in run.draft(some)]
    if not gate.proposing:
        run.check_locks()
    return drafts


@dataclass
class _Tally:
    """What a change does to one package."""

    keys: set[int] = field(default_factory=set)
    # Other pages on which the axioms that it adds or removes are shown.
    sharing: set[str] = field(default_factory=set)
    parents: set[str] = field(default_factory=set)
    # The IRIs of the axioms whose rankings it adds or removes.
    ranked: set[str] = field(default_factory=set)
    growth: int = 0
    alters_logic: bool = False


class _Run:
    def __init__(self, gate: Gate, edits: list[PageEdit], operation: Operation, options: Options) -> None:
        self.gate, self.edits, self.operation, self.options = gate, edits, operation, options
        self.change: Change | None = None
        self.links: list[Import] = []
        self.headers: list[Draft] = []
        self.large: list[large_pages.LargeEdit] = []
        self.visibilities: list[tuple[Package, str, str]] = []
        self.hidden: list[tuple[Package, str]] = []
        # The pages of existing packages whose logic changes.
        self.logical: set[tuple[int, int]] = set()
        self.tallies: dict[int, _Tally] = defaultdict(_Tally)
        edited = list({id(edit.package): edit.package for edit in edits}.values())
        self.answering = reach.answering(gate, edited, options)
        self.old_packages = list(
            dict.fromkeys([*(each for each in edited if not options.is_new(each)), *self.answering])
        )
        self.relinked: set[int] = set()

    def write(self, summary: str, on_publish: OnPublish) -> int | None:
        started = store.newest_change()
        self.check_packages()
        change = self._begin(summary)
        self.link()
        restrictions = self._restrictions()
        self._stage(change)
        if not (self.tallies or self.links or self.options.new_packages):
            staging.discard(change)
            return None
        with write_lock():
            staging.keep_alive(change)
            if len(self.edits) > indexes.BATCH:
                self._check_again(restrictions)
            self.check_locks()
            self._check_unchanged(change, started)
            return self._publish(change, on_publish)

    def _stage(self, change: Change) -> None:
        coming = {(edit.package.pk, edit.term) for edit in self.edits if edit.add}
        batches = list(indexes.batches(self.edits))
        is_import = bool(self.options.new_packages) and not self.options.copies
        ahead = worked_ahead(partial(staging.first_pages, coming), batches if is_import else ())
        # Publishing flushes all that was staged.
        with closing(ahead), without_flushing():
            for done, some in enumerate(batches):
                if self.options.progress:
                    self.options.progress("Writing pages", done * len(batches[0]), len(self.edits))
                first = next(ahead, None)
                if drafts := self.draft(some, first.texts if first else None):
                    rows = first.rows if first else indexes.index_rows(staging.summaries(drafts), coming)
                    let_others_write()
                    staging.stage(change, drafts, rows, self.large)

    def check_packages(self) -> None:
        for package in self.answering:
            checks.require_editable(self.gate, package, upload=self.operation.is_exempt(Exemption.READ_ONLY))
            if not (self.gate.proposing or self.operation.is_exempt(Exemption.APPROVAL)):
                checks.require_no_approval(self.gate, package)
        for package in self.options.new_packages:
            if package.parent is None:
                self.gate.require_creator()
            elif not self.options.copy_in(package):
                self.gate.require(package.parent, Role.MANAGER)
            if Package.objects.filter(name=check_name(package.name)).exists():
                raise Invalid(f"The name {package.name} is taken. Choose another.")

    def _begin(self, summary: str) -> Change:
        conventions = {package.name: self._conventions(package) for package in self.options.new_packages}
        with write_lock():
            comment = storable(" ".join(summary.split()))[:MAX_SUMMARY]
            revision = Revision.objects.create(date_created=timezone.now(), user=self.gate.user, comment=comment)
            change = Change.objects.create(revision=revision, kind=self.operation.kind, undoes=self.options.undoes)
            for package in self.options.new_packages:
                # Until it is published a package has a name that nobody can ask for, so a crash blocks no name.
                name, package.name, package.staged_by = package.name, f"~{uuid.uuid4().hex}", change
                package.conventions = package.conventions or conventions[name]
                package.save()
                package.name = name
                if self.gate.user is not None:
                    Membership.objects.create(package=package, user=self.gate.user, role=Role.MANAGER)
        self.change = change
        return change

    def _conventions(self, package: Package) -> str:
        """Guessed from a new package's lines. An empty one follows the package that it is nested in."""
        guessed = guess(line for edit in self.edits if edit.package is package for line in edit.add)
        if guessed is None and package.parent is not None:
            guessed = replace(conventions_of(package.parent), prefix="", ranges=(), ranges_only=False, organisation="")
        return encoded(guessed) if guessed else ""

    def link(self) -> None:
        """Lets the gate see the new packages and imports, and refuses imports that would uncover hidden terms."""
        if self.options.new_packages:
            self._foresee()
        gate = self.gate
        self.links = new_links(gate, self.edits, self.options.links)
        if self.links:
            importers = {pk for link in self.links for pk in gate.graph.importers(link.package_id)}
            before = {pk: set(gate.graph.guards([pk])) for pk in sorted(importers)}
            self._foresee()
            gate = self.gate
            for pk, guards in before.items():
                checks.check_old_terms(gate, gate.graph.packages[pk], guards)
        old = {package.pk: package for package in self.old_packages}
        self.relinked = {link.package_id for link in self.links if link.package_id in old}
        marked = [PageEdit(each, PACKAGE_PAGE) for each in (*map(old.__getitem__, self.relinked), *self.options.marked)]
        own, copied = self._apart(combined([*self.edits, *marked]))
        # Which axioms a ranking can name depends on the imports.
        from_file, loose = map(self.operation.is_exempt, (Exemption.RANKINGS, Exemption.MISSING_AXIOMS))
        self.ranks = [RankKeeper(gate, own, from_file=from_file, may_be_loose=loose)]
        self.ranks += [RankKeeper(self._site(), copied, from_file=True)] if copied else []
        self.edits = [edit for keeper in self.ranks for edit in keeper.edits]

    def _apart(self, edits: Sequence[PageEdit]) -> tuple[list[PageEdit], list[PageEdit]]:
        """The author's own edits, and those to copies."""
        copies = {copy.package.name for copy in self.options.copies}
        own = [edit for edit in edits if edit.package.name not in copies]
        return own, [edit for edit in edits if edit.package.name in copies]

    def _site(self) -> Gate:
        """A copy also holds what is hidden from the author."""
        return Gate(Viewer(self.gate.user, system=True)).foreseeing(self.options.new_packages, self.links)

    def _foresee(self) -> None:
        self.gate = self.gate.foreseeing(self.options.new_packages, self.links)

    def draft(self, edits: Sequence[PageEdit], first_texts: Mapping[tuple[int, str], str] | None = None) -> list[Draft]:
        own, copied = self._apart(edits)
        checks.check_terms(self.gate, own, {*self.options.vouched, *self.ranks[0].vouched})
        drafts = draft_pages(self.gate, own, self.relinked, self.options.marked, first_texts)
        in_old_packages = [draft for draft in drafts if draft.edit.package.staged_by_id is None]
        checks.check_visibility(self.gate, in_old_packages, confirmed=self.options.confirmed)
        # Files, commits, proposals and old versions bring IDs that were given out elsewhere, or earlier.
        if self.operation.kind == Change.Kind.EDIT:
            checks.check_id_ranges(self.gate, in_old_packages)
        drafts += draft_pages(self._site(), copied) if copied else []
        for draft in drafts:
            edit, tally = draft.edit, self.tallies[draft.edit.package.pk]
            tally.keys.add(draft.key)
            tally.alters_logic = tally.alters_logic or draft.alters_logic
            if edit.package.staged_by_id is None:
                if draft.alters_logic or any(isinstance(line, Imports) for line in draft.added):
                    self.logical.add((edit.package.pk, draft.key))
                tally.parents.update(draft.summary.used_as(Use.PARENT), (above for _, above in steps_up(draft.added)))
                # A concept's place may be stated on the page of the one above it.
                tally.sharing.update(below for below, _ in steps_up((*draft.added, *draft.removed)))
                tally.sharing.update(term for line in (*draft.added, *draft.removed) for term in shared_with(line))
            if edit.term == PACKAGE_PAGE:
                rankings = filter(is_ranking, (*draft.added, *draft.removed))
                tally.ranked.update(iri for line in rankings for iri in ends_of(line))
                self.headers.append(draft)
            else:
                tally.growth += bool(draft.text) - draft.existed
            if draft.visibility != draft.old_visibility:
                self.visibilities.append((edit.package, edit.term, f"{draft.old_visibility} → {draft.visibility}"))
                if draft.visibility != Visibility.PUBLIC and draft.existed:
                    self.hidden.append((edit.package, edit.term))
        return drafts

    def check_locks(self) -> None:
        if self.operation.is_exempt(Exemption.LOCKS):
            return
        for package in self.old_packages:
            if tally := self.tallies.get(package.pk):
                keys = tally.keys.union(map(key_of, tally.sharing))
                checks.check_locks(self.gate, package, keys, set(map(key_of, tally.parents)), tally.ranked)

    def _restrictions(self) -> set[object]:
        return set(
            self.gate.restrictions.within(package.pk for package in (*self.old_packages, *self.options.new_packages))
        )

    def _check_again(self, restrictions: set[object]) -> None:
        """For what others did while the change was being staged."""
        self.check_packages()
        if self._restrictions() != restrictions:
            raise EditConflict("The visibility of a term was changed while this was being written. Try again.")

    def _check_unchanged(self, change: Change, started: int) -> None:
        since = started if self.options.unchanged_since is None else min(started, self.options.unchanged_since)
        if self.old_packages and since < store.newest_change():
            pages = PageVersion.objects.filter(change=change).values("page")
            if PageVersion.objects.filter(page__in=pages, since__gt=since).exists():
                raise EditConflict("Somebody changed one of these pages meanwhile, so nothing was written. Try again.")

    def _publish(self, change: Change, on_publish: OnPublish) -> int:
        large_pages.publish(self.large)
        term_links.link_moved_pages(self.gate, self.edits)
        term_links.link_homes_back(self.gate, self.edits, self.options.undoes)
        mapping_links.link_mapped_terms(self.gate, self.edits, self.hidden)
        before, number = self.gate.graph, tick()
        self.gate = self.gate.foreseeing((), ())
        staging.publish(change, number, has_old_pages=bool(self.old_packages))
        for package in self.options.new_packages:
            package.staged_by = None
            package.save(update_fields=["name", "staged_by"])
            record(self.gate, "package created", package, detail=f"readers: {package.readers}")
        for pk in publish_links(self.links, self.headers, number):
            self.tallies[pk].alters_logic = True
        for pk, tally in self.tallies.items():
            ChangedPackage.objects.create(
                change=change, package_id=pk, pages=len(tally.keys), alters_logic=tally.alters_logic
            )
            _note_change(pk, number, number if tally.alters_logic else 0, tally.growth)
        for package, term, detail in self.visibilities:
            record(self.gate, "visibility changed", package, term, detail)
        redirect_record.record(self.gate, number, self.edits, self.operation, self.options)
        altered = [pk for pk, tally in self.tallies.items() if tally.alters_logic]
        for keeper in self.ranks:
            keeper.record()
        if altered:
            upkeep.after_edit(altered)
        pages = sum(len(tally.keys) for tally in self.tallies.values())
        happened(f"Change {number} ({self.operation.kind}, pages: {pages})", self.gate.user)
        change.number = number
        on_publish(Published(change, self.logical, before, bool(altered), self.hidden))
        return number
