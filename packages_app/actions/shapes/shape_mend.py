"""What becomes of shapes when lines that name a term are deleted with it."""

from collections.abc import Iterator, Sequence

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.content.lines import Line
from packages_app.content.shape_lines import line_of, triple_of, with_their_parts
from packages_app.reading.shapes.states import PackageState
from reasoner.shapes.graphs import is_blank
from reasoner.shapes.vocabulary import CLASS, IN, NODE, PROPERTY, SH
from reasoner.syntax.rdf_terms import FIRST, REST


def mending_shapes(gate: Gate, edits: Sequence[PageEdit]) -> Iterator[PageEdit]:
    """From a list of choices the term is struck out. A part that can't do without it goes as a whole."""
    for edit in combined(edits):
        if any(is_blank(triple[0]) for triple in filter(None, map(triple_of, edit.remove))):
            page = edit.package.pk, edit.term
            lines = list(PackageState.in_workspace(gate, edit.package).pages([page])[page])
            going, left = set(edit.remove), lines
            for line in edit.remove:
                struck = _struck_out(left, line)
                going -= {line} if struck is not None else set()
                left = left if struck is None else struck
            gone = with_their_parts(left, going)
            left = [line for line in left if line not in gone]
            before, after = set(lines), set(left)
            yield PageEdit(edit.package, edit.term, [e for e in left if e not in before], list(before - after))


def _struck_out(lines: list[Line], line: Line) -> list[Line] | None:
    """The lines without that one, if its part of a shape still means something."""
    said = {triple: each for each in lines if (triple := triple_of(each))}
    if (triple := triple_of(line)) is None:
        return None
    cell, predicate, _ = triple
    if predicate in (CLASS, NODE):
        is_a_property = any(each[1:] == (PROPERTY, cell) for each in said)
        return [each for each in lines if each != line] if is_a_property else None
    leading = {each[2]: each for each in said if is_blank(each[2])}
    head, seen = cell, set()
    while head in leading and leading[head][1] == REST and head not in seen:
        seen.add(head)
        head = leading[head][0]
    rests = [each for each in said if each[:2] == (cell, REST)]
    if predicate != FIRST or not rests or head not in leading or leading[head][1] not in (IN, SH + "ignoredProperties"):
        return None
    going = line, said[rests[0]], said[leading[cell]]
    return [*(each for each in lines if each not in going), line_of(*leading[cell][:2], rests[0][2], is_list=True)]
