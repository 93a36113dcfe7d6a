"""Ranking from a script: `wikint:strongerThan`, written as a note on an axiom, becomes a ranking of its package."""

from collections.abc import Iterator
from dataclasses import replace

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.content.axiom_ids import axiom_iri
from packages_app.content.lines import Line
from packages_app.errors import Invalid
from packages_app.models import PACKAGE_PAGE
from packages_app.reading.rankings.rankings import iri_meant
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_STRONGER_THAN
from reasoner.ranking import ranking, reason_of


def notes_as_rankings(gate: Gate, edits: list[PageEdit]) -> list[PageEdit]:
    """The note's value is the weaker axiom: its IRI, or the axiom itself as text."""
    if not any(_notes(line) for edit in edits for line in edit.add):
        return edits
    coming = [line for edit in edits for line in edit.add if isinstance(line, owl.LogicalAxiom)]
    return combined(each for edit in edits for each in _converted(gate, edit, coming))


def _converted(gate: Gate, edit: PageEdit, coming: list[owl.LogicalAxiom]) -> Iterator[PageEdit]:
    lines = []
    for line in edit.add:
        if (notes := _notes(line)) and isinstance(line, owl.Axiom):
            line = msgspec.structs.replace(line, annotations=tuple(n for n in line.annotations if n not in notes))
            for note in notes:
                if isinstance(note.value, owl.AnonymousIndividual):
                    raise Invalid("wikint:strongerThan takes the IRI of an axiom, or the axiom in quotes.")
                text = note.value.lexical if isinstance(note.value, owl.Literal) else f"<{note.value.iri}>"
                weaker = iri_meant(gate, edit.package, text, coming)
                yield PageEdit(edit.package, PACKAGE_PAGE, add=[ranking(axiom_iri(line), weaker, reason_of(note))])
        lines.append(line)
    yield replace(edit, add=lines)


def _notes(line: Line) -> list[owl.Annotation]:
    if not isinstance(line, owl.LogicalAxiom):
        return []
    return [each for each in line.annotations if each.property.iri == WIKINT_STRONGER_THAN]
