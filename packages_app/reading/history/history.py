"""The history of a page, and the site's changes, with differences axiom by axiom."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache

from django.db.models import Q, QuerySet

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.texts import local_definition, packed
from packages_app.content.lines import Line, difference, is_said
from packages_app.content.renaming import OBO_ID, noted, renamed
from packages_app.content.summary import summarise
from packages_app.errors import NotFound
from packages_app.models import Change, ChangedPackage, Credit, Package, PageVersion, Redirect, key_of
from packages_app.reading.history.timeline import Timeline
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.listing import Listing
from packages_app.reading.pages.pages import PageView, read_page
from packages_app.reading.projects.projects import with_components
from packages_app.reading.rankings.rankings import visible_axioms
from packages_app.reading.shapes.phrases import shape_phrases
from packages_app.reading.terms.entries import naming_hidden_terms, of_hidden_terms
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term
from packages_app.storage.history.authors import FROM_GIT, author_name
from packages_app.storage.history.versions import change_numbers, with_previous
from packages_app.storage.pages import store
from reasoner import owl
from reasoner.ranking import AxiomNames, ends_of, is_ranking

PAGES_A_CHANGE = 5
_FIRST_BATCH, _LARGEST_BATCH = 20, 2000
# The author of what the site's command line does.
SYSTEM_AUTHOR = "Wikint"


@dataclass(frozen=True)
class PageDiff:
    package: Package
    term: Term
    added: list[Line]
    removed: list[Line]
    created: bool
    deleted: bool
    names: WikiNames
    # In a page's history: the IRI that the term had until this change.
    former_iri: str = ""
    # The axioms that its rankings name, by IRI, as far as the viewer can still see them.
    ranked: Mapping[str, owl.Axiom] = field(default_factory=dict)
    # The words for its lines that belong to a shape, or "" where another line's words tell all.
    phrases: Mapping[Line, str] = field(default_factory=dict)

    def pair_ranked_by(self, line: Line) -> list[owl.Axiom | None]:
        """The stronger and the weaker axiom, of which one may be gone; or nothing."""
        ends = ends_of(line) if is_ranking(line) else ()
        return [self.ranked.get(iri) for iri in ends] if any(iri in self.ranked for iri in ends) else []


@dataclass(frozen=True)
class ChangeView:
    """`summary` is empty for a viewer who may not see all that the change did. `pages` may be only some of them."""

    number: int
    kind: str
    author: str
    time: datetime
    summary: str
    pages: list[PageDiff]
    page_count: int
    # The authors of the proposal that `author` accepted.
    credited: Sequence[str] = ()
    # For each agent among all these, its owner.
    owners: Mapping[str, str] = field(default_factory=dict)
    # The id of the git commit that it came from. `author` is then the commit's, and no account.
    commit: str = ""

    @property
    def byline(self) -> str:
        def marked(name: str) -> str:
            return f"{name} (agent of {self.owners[name]})" if name in self.owners else name

        authors, own = ", ".join(map(marked, self.credited)), marked(self.author) + FROM_GIT * bool(self.commit)
        return f"{authors}, accepted by {own}" if authors not in ("", own) else own


@dataclass(frozen=True)
class PageStep:
    """The visible lines of a page before and after."""

    package: Package
    term: str
    before: Sequence[Line]
    after: Sequence[Line]


def diffs_of(gate: Gate, steps: Sequence[PageStep]) -> list[PageDiff]:
    differences = [difference(filter(is_said, step.before), filter(is_said, step.after)) for step in steps]
    names = {step.package: WikiNames(gate, step.package) for step in steps}
    for package, its_names in names.items():
        here = [pair for pair in zip(steps, differences, strict=True) if pair[0].package == package]
        lines = [line for _, (added, removed) in here for line in (*added, *removed)]
        its_names.preload(lines, [step.term for step, _ in here])
    diffs = []
    for step, (added, removed) in zip(steps, differences, strict=True):
        term = names[step.package].term(step.term)
        if term.package is None and (label := summarise(step.term, step.after or step.before).label):
            term = Term(term.iri, label, term.compact_id)
        diff = PageDiff(step.package, term, added, removed, not step.before, not step.after, names[step.package])
        if ends := {iri for line in (*added, *removed) if is_ranking(line) for iri in ends_of(line)}:
            diff = replace(diff, ranked=_axioms_called(gate, step.package, ends, differences))
            diff.names.preload(diff.ranked.values())
        diffs.append(replace(diff, phrases=_phrases(step, diff)))
    return diffs


def _phrases(step: PageStep, diff: PageDiff) -> dict[Line, str]:
    def name(iri: str) -> str:
        return diff.names.term(iri).label

    return shape_phrases(step.before, diff.removed, name) | shape_phrases(step.after, diff.added, name)


def _axioms_called(
    gate: Gate, package: Package, iris: set[str], differences: Iterable[Iterable[list[Line]]]
) -> dict[str, owl.Axiom]:
    """An axiom may come or go together with its ranking."""
    names, lines = AxiomNames(iris), (line for sides in differences for side in sides for line in side)
    found = {iri: line for line in lines if isinstance(line, owl.Axiom) for iri in names.of(line)}
    if package.pk in gate.graph.packages and gate.may_read(package):
        stated = visible_axioms(gate, package, iris - found.keys())
        found |= {iri: axioms[0] for iri, axioms in stated.items() if axioms}
    return found


# One page


@dataclass(frozen=True)
class _Stay:
    """A page while it was in one package under one IRI, from change `first` to change `last`."""

    package: int
    term: str
    hidden: Hidden
    last: int
    first: int = 0


class PageHistory:
    """Follows a page back through the packages that it was moved from, and the IRIs that it had."""

    def __init__(self, gate: Gate, package: Package, term: str) -> None:
        self._term, self._stays = term, list[_Stay]()
        self.moves, self.renames = set[int](), dict[int, str]()
        waiting = [_Stay(package.pk, term, gate.hidden(package.pk), store.newest_change())]
        for stay in waiting:
            key, reach = key_of(stay.term), gate.graph.closure([stay.package])
            renames = Redirect.objects.filter(new_key=key, kind=Redirect.Kind.RENAME, package__among=reach)
            for row in renames.filter(since__lte=stay.last).order_by("-since")[:1]:
                if row.old not in stay.hidden and _left_page(stay.package, row):
                    waiting.append(replace(stay, term=row.old, last=row.since - 1))
                    self.renames[row.since], stay = row.old, replace(stay, first=row.since)
            self._stays.append(stay)
            arrivals = PageVersion.objects.filter(key=key, package=stay.package, size__gt=0, moved__isnull=False)
            for source, number in arrivals.filter(since__range=(stay.first, stay.last)).values_list("moved", "since"):
                if number is not None and number not in self.moves:
                    left_behind = Hidden(gate.hidden(source).iris - {stay.term})
                    waiting.append(_Stay(source, stay.term, stay.hidden | left_behind, number - 1))
                    self.moves.add(number)

    def numbers(self) -> list[int]:
        if self._term in self._stays[0].hidden:
            return []
        found = {n for s in self._stays for n in change_numbers(s.package, s.term) if s.first <= n <= s.last}
        return sorted(found, reverse=True)

    def lines(self, numbers: Sequence[int]) -> dict[int, list[Line]]:
        """With the IRI that the term has now."""
        lines: dict[int, list[Line]] = {number: [] for number in numbers}
        for stay in self._stays:
            wanted = [n for n in lines if stay.first <= n and (n <= stay.last or stay is self._stays[0])]
            timeline = Timeline(stay.package, stay.term, stay.hidden, wanted)
            for number in wanted:
                found = timeline.lines(number)
                if stay.term != self._term:
                    found = [renamed(line, {stay.term: self._term}) for line in found if noted(line) != OBO_ID]
                lines[number] += found
        return lines


def _left_page(package: int, rename: Redirect) -> bool:
    """Whether the rename took the package's own page along. An importer's may have stayed."""
    return rename.package_id == package or (
        PageVersion.objects.filter(package=package, key=rename.old_key, since=rename.since).exists()
    )


def page_history(
    gate: Gate, package: Package, term: str, before: int | None = None, limit: int = 50
) -> Listing[ChangeView]:
    """The changes to what the page shows, the newest first. Each has the one difference that it made to this page."""
    package = gate.readable(package)
    history = PageHistory(gate, package, term)
    numbers = [number for number in history.numbers() if before is None or number < before]
    steps: dict[int, PageStep] = {}
    while numbers and len(steps) <= limit:
        batch, numbers = numbers[: limit + 1], numbers[limit + 1 :]
        lines = history.lines([at for number in batch for at in (number - 1, number)])
        for number in batch:
            if (
                number in history.moves
                or number in history.renames
                or any(difference(lines[number - 1], lines[number]))
            ):
                steps[number] = PageStep(package, term, lines[number - 1], lines[number])
    return Listing(_views_of_steps(gate, history, dict(list(steps.items())[:limit])), len(steps) > limit)


def _views_of_steps(gate: Gate, history: PageHistory, steps: Mapping[int, PageStep]) -> list[ChangeView]:
    """`steps` are by the numbers of their changes, the newest first."""
    changes = list(_changes().filter(number__among=steps))
    visible = _VisibleChanges(gate, changes)
    diffs = diffs_of(gate, list(steps.values()))
    diffs = [
        replace(diff, former_iri=history.renames.get(number, "")) for number, diff in zip(steps, diffs, strict=True)
    ]
    return [visible.view(change, [diff]) for change, diff in zip(changes, diffs, strict=True)]


def page_as_of(gate: Gate, package: Package, term: str, at: int) -> PageView:
    """What the page showed after a change, also under a former IRI or in a former package."""
    history = PageHistory(gate, gate.readable(package), term)
    if at >= max([0, *history.moves, *history.renames]) or not (lines := history.lines([at])[at]):
        return read_page(gate, package, term, at)
    page, lines = read_page(gate, package, term), list(filter(is_said, lines))
    summary = summarise(term, lines, conventions_of(package))
    definition = local_definition([summary], gate.viewer.languages)
    page.names.preload(lines)
    return replace(
        page,
        term=page.term.called(summary.label, packed(summary)) if summary.label else page.term,
        version=next(number for number in history.numbers() if number <= at),
        definition=definition.text,
        local_definition=definition,
        lines=[Stated(line, package, term) for line in lines],
        elsewhere=[],
    )


def compare(gate: Gate, package: Package, term: str, old: int, new: int) -> PageDiff:
    package = gate.readable(package)
    lines = PageHistory(gate, package, term).lines([old, new])
    if not lines[old] and not lines[new]:
        raise NotFound(f"{package.name} had no page for this term at either version.")
    return diffs_of(gate, [PageStep(package, term, lines[old], lines[new])])[0]


# Whole changes


def recent_changes(
    gate: Gate, package: Package | None = None, author: str | None = None, before: int | None = None, limit: int = 50
) -> Listing[ChangeView]:
    """The changes that the viewer can see anything of, the newest first. `author` is a user's name."""
    packages = [each.pk for each in (with_components(gate, gate.readable(package)) if package else gate.packages())]
    changes = _changes().filter(pk__in=ChangedPackage.objects.filter(package__among=packages).values("change"))
    if author is not None:
        name = author.replace("\0", "")
        credited = Credit.objects.filter(user__username=name).values("change")
        committed = Q(commit__author=name, revision__user=None)
        changes = changes.filter(Q(revision__user__username=name) | Q(pk__in=credited) | committed)
    views: list[ChangeView] = []
    while len(views) <= limit:
        batch = list((changes if before is None else changes.filter(number__lt=before))[: limit + 1])
        views += _VisibleChanges(gate, batch).views(packages, 0, PAGES_A_CHANGE)
        if len(batch) <= limit:
            break
        before = batch[-1].number
    return Listing(views[:limit], len(views) > limit)


def read_change(gate: Gate, number: int, offset: int = 0, limit: int = 50) -> ChangeView:
    packages = [package.pk for package in gate.packages()]
    for view in _VisibleChanges(gate, list(_changes().filter(number=number))).views(packages, max(offset, 0), limit):
        return view
    raise NotFound("There is no such change, or you may not see it.")


def changes_among(gate: Gate, numbers: Iterable[int], pages: int = PAGES_A_CHANGE) -> list[ChangeView]:
    """Those that the viewer can see anything of, the newest first."""
    visible = _VisibleChanges(gate, list(_changes().filter(number__among=numbers)))
    return visible.views([package.pk for package in gate.packages()], 0, pages)


def visible_pages_of(gate: Gate, changes: list[Change]) -> dict[int, dict[int, set[int]]]:
    """For the id of each change and of each package, the keys of the pages on which the viewer can see it."""
    visible, found = _VisibleChanges(gate, changes), dict[int, dict[int, set[int]]]()
    for change in changes:
        extent, found[change.pk] = visible.extents[change.pk], defaultdict(set)
        shown = PageVersion.objects.filter(change=change, package__within=extent.pages).exclude(pk__among=extent.unseen)
        for package, key in shown.values_list("package", "key"):
            found[change.pk][package].add(key)
    return found


def authors_on_page(gate: Gate, package: Package, term: str) -> dict[str, ChangeView]:
    """For the identity of each line that the page shows, the change that put it there.

    It reads back only as far as the oldest of them.
    """
    package, identity = gate.readable(package), cache(owl.identity)
    history, added, steps = PageHistory(gate, package, term), dict[str, int](), dict[int, PageStep]()
    numbers, size = history.numbers(), _FIRST_BATCH
    waiting = {identity(line) for lines in history.lines(numbers[:1]).values() for line in lines if is_said(line)}
    # Each batch looks through all the ids of the versions, so there must be few batches.
    largest = max(_LARGEST_BATCH, len(numbers) // 8)
    while waiting and numbers:
        batch, numbers, size = numbers[:size], numbers[size:], min(2 * size, largest)
        lines = history.lines([at for number in batch for at in (number - 1, number)])
        for number in batch:
            if new := waiting.difference(map(identity, lines[number - 1])):
                added |= dict.fromkeys(new, number)
                waiting -= new
                steps[number] = PageStep(package, term, lines[number - 1], lines[number])
    views = {view.number: view for view in _views_of_steps(gate, history, steps)}
    return {line: views[number] for line, number in added.items()}


def _changes() -> QuerySet[Change]:
    published = Change.objects.exclude(number=None)
    return published.select_related("revision__user__agent__owner", "commit").order_by("-number")


@dataclass
class _Extent:
    """What a viewer sees of one change: pages by package, versions of which nothing shows, and whether that's all."""

    pages: Counter[int] = field(default_factory=Counter)
    unseen: list[int] = field(default_factory=list)
    whole: bool = True


class _VisibleChanges:
    """What a viewer can see of some changes. Only the pages that name a hidden term are read to find out."""

    def __init__(self, gate: Gate, changes: list[Change]) -> None:
        self._gate, self._changes = gate, changes
        self.extents: dict[int, _Extent] = defaultdict(_Extent)
        ids = [change.pk for change in changes]
        accepted = [change.pk for change in changes if change.kind == Change.Kind.PROPOSAL]
        credits = Credit.objects.filter(change__among=accepted).select_related("user__agent__owner").order_by("pk")
        self._credits = list(credits) if accepted else []
        readable = {package.pk for package in gate.packages()}
        for touched in ChangedPackage.objects.filter(change__among=ids):
            extent = self.extents[touched.change_id]
            extent.whole &= touched.package_id in readable
            if touched.package_id in readable:
                extent.pages[touched.package_id] = touched.pages
        packages = {package for extent in self.extents.values() for package in extent.pages}
        if (suspects := naming_hidden_terms(gate, packages)) is not None:
            versions = PageVersion.objects.filter(change__among=ids, package__within=packages)
            hidden_pages = of_hidden_terms(gate, packages)
            for change, package, version in versions.filter(hidden_pages).values_list("change", "package", "pk"):
                self._conceal(change, package, version)
            self._inspect(versions.exclude(hidden_pages).filter(Q(pk__in=suspects) | Q(previous__in=suspects)))

    def _inspect(self, versions: QuerySet[PageVersion]) -> None:
        for change, before, after in with_previous(versions):
            seen = self._gate.hidden(after.package).seen_of_difference(before, after)
            self.extents[change].whole &= all(seen)
            if seen and not any(seen):
                self._conceal(change, after.package, after.id)

    def _conceal(self, change: int, package: int, version: int) -> None:
        extent = self.extents[change]
        extent.whole = False
        extent.pages[package] -= 1
        extent.unseen.append(version)

    def view(self, change: Change, pages: list[PageDiff], packages: Iterable[int] | None = None) -> ChangeView:
        extent, revision = self.extents[change.pk], change.revision
        count = sum(extent.pages[pk] for pk in (extent.pages if packages is None else packages))
        author = author_name(change) or SYSTEM_AUTHOR
        summary = revision.comment if extent.whole else ""
        credited = [credit.user for credit in self._credits if credit.change_id == change.pk]
        owners = {
            each.username: each.agent.owner.username for each in (revision.user, *credited) if hasattr(each, "agent")
        }
        commit = change.commit.id if hasattr(change, "commit") and change.commit.author else ""
        facts = change.number or 0, change.kind, author, revision.date_created, summary, pages, count
        return ChangeView(*facts, [user.username for user in credited], owners, commit)

    def views(self, packages: list[int], offset: int, limit: int) -> list[ChangeView]:
        """The changes that show anything in these packages, each with a stretch of its pages."""
        wanted = set(packages)
        visible = {
            change: shown
            for change in self._changes
            if (shown := [pk for pk, count in self.extents[change.pk].pages.items() if count and pk in wanted])
        }
        chosen, small = Q(pk__in=[]), []
        for change, shown in visible.items():
            extent = self.extents[change.pk]
            if not offset and not extent.unseen and extent.pages.total() <= limit:
                small.append(change.pk)
            else:
                its = PageVersion.objects.filter(change=change, package__within=shown).exclude(pk__among=extent.unseen)
                chosen |= Q(pk__in=its.order_by("pk").values("pk")[offset : offset + limit])
        chosen |= Q(pk__in=PageVersion.objects.filter(change__among=small, package__within=packages).values("pk"))
        change_ids, steps = [], []
        for change_id, before, after in with_previous(PageVersion.objects.filter(chosen)):
            hidden, package = self._gate.hidden(after.package), self._gate.graph.packages[after.package]
            if page := hidden.page(after):
                change_ids.append(change_id)
                steps.append(PageStep(package, page.iri, hidden.visible_lines(before), page.lines))
        diffs = defaultdict(list)
        for change_id, diff in zip(change_ids, diffs_of(self._gate, steps), strict=True):
            diffs[change_id].append(diff)
        return [self.view(change, diffs[change.pk], shown) for change, shown in visible.items()]
