"""The warning for edits that put a term below itself."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.lines import Line, difference
from packages_app.content.summary import parents_by
from packages_app.models import Package, key_of
from packages_app.reading.pages.locks import lineage, lineage_in
from packages_app.reading.terms.entries import term_pages
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.checks.edit_check import affected
from packages_app.reasoning.checks.house_rules import MOST_NAMED, listed
from packages_app.reasoning.loading.source import Edit
from reasoner.owl.circles import circles


def circle_warnings(gate: Gate, edits: Sequence[Edit]) -> list[str]:
    """For the edited packages and their importers, as far as the viewer sees them."""
    edited = {edit.package.pk: None for edit in edits if _links(edit.term, edit.add)}
    found: dict[frozenset[str], str] = {}
    packages = affected(gate.graph, edited)
    if len(packages) > 1 and not _may_close_a_circle(gate, packages, edits):
        return []
    for package in filter(gate.may_read, packages):
        shown = gate.scope(package).shown
        seen = [edit for edit in edits if edit.package.pk in shown]
        for circle in _new_circles(gate, package, seen):
            names = WikiNames(gate, package)
            names.foresee((edit.package, edit.term, edit.add) for edit in seen if edit.term in circle)
            labels = sorted(f"'{names.term(iri).label}'" for iri in sorted(circle)[:MOST_NAMED])
            words = f"{listed(labels, len(circle))} are each below the other, and so mean the same"
            found.setdefault(frozenset(circle), f"This makes a circle of parents in {package.name}: {words}.")
    return list(found.values())[:MOST_NAMED]


def _may_close_a_circle(gate: Gate, packages: Sequence[Package], edits: Sequence[Edit]) -> bool:
    """One look at all the packages together, which nearly always spares a look at each."""
    added = {link for edit in edits for link in _links(edit.term, edit.add)}
    above = lineage_in(gate, [each.pk for each in packages], {key_of(parent) for _, parent in added}, upward=True)
    return any(key_of(child) in above for child, _ in added)


def _new_circles(gate: Gate, package: Package, edits: Sequence[Edit]) -> list[set[str]]:
    scope = gate.scope(package)
    added = {link for edit in edits if edit.add for link in _links(edit.term, scope.hidden.visible(edit.add))}
    above = lineage(gate, package, {key_of(parent) for _, parent in added}, upward=True) if added else set()
    if not any(key_of(child) in above for child, _ in added):
        return []
    pages: dict[tuple[int, str], Sequence[Line]] = defaultdict(list)
    for page in restrict(gate, term_pages(gate, scope.shown).filter(key__among=above), scope):
        pages[page.package, page.iri] = page.lines
    old = {link for (_, term), lines in pages.items() for link in _links(term, lines)}
    for edit in edits:
        if edit.remove:
            pages[edit.package.pk, edit.term] = difference(edit.remove, pages[edit.package.pk, edit.term])[0]
    links = added.union(*(_links(term, lines) for (_, term), lines in pages.items()))
    known = circles(old)
    return [circle for circle in circles(links) if not any(circle <= each for each in known)]


def _links(term: str, lines: Iterable[Line]) -> list[tuple[str, str]]:
    return [(term, parent) for parent in parents_by(term, list(lines))]
