"""Giving pages the text of stored versions, which is what django-reversion calls reverting."""

from collections.abc import Iterator, Sequence

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.indexes import batches
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.pages.page_edit import Revision, edits_of
from packages_app.errors import Invalid, NotFound
from packages_app.models import Package, PageVersion
from packages_app.reading.terms.redirects import called
from packages_app.storage.pages.unfiltered import UnfilteredPage


def revert_pages(gate: Gate, number: int, page: int | None = None, summary: str = "") -> SaveResult:
    """Makes the pages that a change wrote, or one of them, what it left them as."""
    versions = PageVersion.objects.filter(change__number=number, **({} if page is None else {"page": page}))
    if not (ids := list(versions.order_by("pk").values_list("pk", flat=True))):
        raise NotFound(f"Change {number} wrote no such page.")
    for package in Package.objects.filter(pk__in=versions.values("package")):
        require_editable(gate, package)

    def edits() -> list[PageEdit]:
        return [edit for some in batches(ids) for edit in _edits(gate, some)]

    return pipeline.save(gate, Plan(edits, summary or f"Revert to change {number}", Operation.RESTORE))


def _edits(gate: Gate, ids: Sequence[int]) -> Iterator[PageEdit]:
    versions = PageVersion.objects.filter(pk__among=ids)
    newest = PageVersion.objects.newest().filter(page__in=versions.values("page"))
    current = {(stored.package, stored.iri): stored for stored in UnfilteredPage.load(newest)}
    # Reverting from or to one of these would redo half of a move.
    moved_away = set((versions | newest).filter(size=0, moved__isnull=False).values_list("pk", flat=True))
    for wanted in UnfilteredPage.load(versions):
        now = current[wanted.package, wanted.iri]
        if now.text == wanted.text:
            continue
        package, hidden = gate.graph.packages[wanted.package], gate.hidden(wanted.package)
        if (before := hidden.visible_lines(now)) == (after := hidden.visible_lines(wanted)):
            continue
        if moved_away & {now.id, wanted.id}:
            name = called(gate, package, wanted.iri)
            raise Invalid(f"{name} has moved to or from {package.name} since. Move it, or undo that change.")
        yield from edits_of(gate, Revision(package, wanted.iri, hidden, before, after))
