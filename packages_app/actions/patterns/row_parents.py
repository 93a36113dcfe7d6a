"""Giving a generated term another parent, by its row."""

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.patterns.pattern_edit import PatternChange, PatternEdit
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.content.patterns.lines import id_in_files
from packages_app.models import Package
from packages_app.reading.patterns.pages import pattern_version, rows_of
from packages_app.reading.patterns.states import bare
from reasoner import owl


def reparenting(gate: Gate, package: Package, term: str, old: str, link: owl.Axiom, new: str) -> list[PageEdit]:
    """Puts `new` into each cell whose `old` makes the `link`. Empty if no cell does, or one makes more logic of it."""
    found: list[PageEdit] = []
    for each in rows_of(gate, package, term):
        headings, row = {place: heading for heading, place in each.table.places.items()}, each.row
        cells = {
            headings[name.column]: row.cell(name.column).replace(name.text, id_in_files(new))
            for name in row.named
            if name.term.iri == old and name.column in headings
        }
        if each.package != package or not cells:
            continue
        version = pattern_version(gate, package, each.table.name)
        wanted = PatternEdit(package, each.table.name, version, rows=[RowEdit(row.key, cells)])
        edits = PatternChange(gate, wanted, reserve=False).outcome().edits
        going = {bare(line) for edit in edits for line in edit.remove if isinstance(line, owl.LogicalAxiom)}
        if going == {bare(link)}:
            found += edits
        elif bare(link) in going:
            return []
    return found
