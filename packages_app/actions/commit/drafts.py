"""From differences to the new text of pages."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import check_iri
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line, write_text
from packages_app.content.summary import Summary, summarise
from packages_app.models import PACKAGE_PAGE, Package, PageVersion, Visibility, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.storage.pages.store import COLUMNS
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT, WIKINT_VISIBILITY

_current = Prepared(
    lambda packages, keys: (
        PageVersion.objects.newest().filter(package__among=packages, key__among=keys).values_list(*COLUMNS)
    )
)


@dataclass(frozen=True)
class PageEdit:
    """Lines to add to a page and to take from it. A line that is already there, or already gone, is passed over.

    `reading.placing.place` says which page a new line belongs on. `moved` is the other package of a move.
    """

    package: Package
    term: str
    add: Sequence[Line] = ()
    remove: Sequence[Line] = ()
    moved: Package | None = None


@dataclass
class Draft:
    """A page as a change will leave it."""

    edit: PageEdit
    key: int
    previous: UnfilteredPage | None
    lines: list[Line]
    text: str
    added: Sequence[Line]
    removed: Sequence[Line]
    # It is the page of a package, one of whose imports comes to stand for another package, or for none.
    relinked: bool = False

    @cached_property
    def summary(self) -> Summary:
        return summarise(self.edit.term, self.lines, conventions_of(self.edit.package))

    @property
    def existed(self) -> bool:
        return self.previous is not None and bool(self.previous.text)

    @property
    def old_visibility(self) -> str:
        return self.previous.visibility if self.previous else Visibility.PUBLIC

    @property
    def visibility(self) -> str:
        if not self.lines:
            return self.old_visibility
        # A dry run needs the summary for nothing else.
        return self.summary.visibility if "visibility" in self.text else Visibility.PUBLIC

    @property
    def alters_logic(self) -> bool:
        return self.relinked or any(map(may_have_consequences, (*self.added, *self.removed)))


def may_have_consequences(line: Line) -> bool:
    if isinstance(line, owl.AnnotationAssertion | owl.Annotation):
        return line.property.iri.startswith(WIKINT) and line.property.iri != WIKINT_VISIBILITY
    return isinstance(line, owl.LogicalAxiom | owl.Declaration | owl.Triple)


def combined(edits: Iterable[PageEdit]) -> list[PageEdit]:
    """One edit for each page."""
    by_page: dict[tuple[int | str, str], PageEdit] = {}
    for edit in edits:
        # A new package has no id yet, and another may have been renamed since one of the edits was made.
        page = edit.package.pk or edit.package.name, edit.term
        if other := by_page.get(page):
            edit = PageEdit(edit.package, edit.term, [*other.add, *edit.add], [*other.remove, *edit.remove], edit.moved)
        by_page[page] = edit
    return list(by_page.values())


def draft_pages(
    gate: Gate,
    edits: Sequence[PageEdit],
    relinked: Collection[int] = (),
    marked: Collection[Package] = (),
    first_texts: Mapping[tuple[int, str], str] | None = None,
) -> list[Draft]:
    """Applies the edits to the pages as they are now. Edits that change nothing give no draft.

    The own page of a `relinked` or `marked` package gets a version even so, by which the history shows the change.
    `first_texts` are those of `first_draft` for all of the edits, if they are known.
    """
    keys = [key_of(check_iri(edit.term)) for edit in edits]
    if first_texts is not None:
        return [first_draft(edit, first_texts[edit.package.pk, edit.term]) for edit in edits]
    current = _current({edit.package.pk for edit in edits}, keys)
    previous = {(stored.package, stored.iri): stored for stored in UnfilteredPage.from_rows(current)}
    proposed = overlay_of(gate).stored((edit.package.pk, edit.term) for edit in edits)
    previous |= {(stored.package, stored.iri): stored for stored in map(UnfilteredPage.of, proposed)}
    drafts = [
        _draft(gate, edit, key, previous.get((edit.package.pk, edit.term)))
        for edit, key in zip(edits, keys, strict=True)
    ]
    for draft in drafts:
        draft.relinked = draft.edit.term == PACKAGE_PAGE and draft.edit.package.pk in relinked
    return [
        each
        for each in drafts
        if each.relinked
        or (each.edit.term == PACKAGE_PAGE and each.edit.package in marked)
        or each.text != (each.previous.text if each.previous else "")
    ]


def first_draft(edit: PageEdit, text: str = "") -> Draft:
    """For a page of a new package."""
    return Draft(edit, key_of(edit.term), None, list(edit.add), text or write_text(edit.add), edit.add, [])


def _draft(gate: Gate, edit: PageEdit, key: int, previous: UnfilteredPage | None) -> Draft:
    kept: list[Line] = []
    removed: list[Line] = []
    added = edit.add
    if previous is not None and previous.text:
        # Nobody can take away what is hidden from them.
        hidden = gate.hidden(edit.package.pk)
        going = set() if edit.term in hidden else set(map(owl.identity, edit.remove))
        going -= set(map(owl.identity, hidden.unseen(previous.lines))) if going else set()
        staying = set()
        for line in previous.lines:
            identity = owl.identity(line)
            if identity in going:
                removed.append(line)
            else:
                kept.append(line)
                staying.add(identity)
        added = [line for line in added if owl.identity(line) not in staying]
    lines = [*kept, *added]
    return Draft(edit, key, previous, lines, write_text(lines), added, removed)
