"""A term's label, definition, synonyms and named parents, as the cells of a row."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from packages_app.access.gate import Gate
from packages_app.content.conventions import Conventions, conventions_of
from packages_app.content.languages.texts import best_tag
from packages_app.content.lines import Line
from packages_app.content.summary import SYNONYMS, summarise
from packages_app.content.thesauri import UP, skos_kind, steps_up
from packages_app.models import Package, Use
from packages_app.reading.pages.scripts import below, entity_of
from packages_app.reading.projects.projects import project_of
from packages_app.reading.terms.terms import Term, describe
from packages_app.reading.thesauri.surroundings import implied_lines, pages_of
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import OBO_IN_OWL, RDFS_COMMENT
from reasoner.syntax.names import DEFINITIONS, LABEL_PROPERTIES

CellName = Literal["label", "definition", "synonym", "parent"]
# A term has one of each in a language.
SINGLE: tuple[CellName, ...] = ("label", "definition")
_NO_SYNONYMS = {OBO_IN_OWL + "hasAlternativeId", skos.HIDDEN_LABEL}


class CellValue(NamedTuple):
    """A text by a property, or a parent's IRI as `text`."""

    text: str
    property: str = ""
    language: str = ""


@dataclass(frozen=True)
class TermCells:
    """`own` can be edited in the package. `fixed` is said by imports and generated files. Texts are in one language."""

    term: Term
    language: str
    own: dict[CellName, list[CellValue]]
    fixed: dict[CellName, list[CellValue]]
    # The parents that only a logical definition gives it.
    by_definition: Sequence[str] = ()
    # The cells of `own` that are stated, and edited, in the term's home.
    at_home: tuple[CellName, ...] = ()

    @property
    def is_open(self) -> bool:
        return self.term.package is not None and not self.term.deprecated


def values_in(
    term: Term, lines: Iterable[Line], conventions: Conventions
) -> dict[CellName, dict[CellValue, list[Line]]]:
    """What the lines say of the term, in all languages. Lines that differ only in their sources give one value."""
    found: dict[CellName, dict[CellValue, list[Line]]] = defaultdict(dict)
    me, is_concept = entity_of(term.kinds, term.iri), skos_kind(term.kinds)
    for line in lines:
        if isinstance(line, owl.AnnotationAssertion) and isinstance(line.value, owl.Literal):
            if line.subject == owl.IRI(term.iri) and (name := _cell_of(line.property.iri, conventions)):
                value = CellValue(line.value.lexical, line.property.iri, line.value.language)
                found[name].setdefault(value, []).append(line)
        elif isinstance(line, owl.Axiom):
            bare = owl.without_annotations(line)
            by_skos = (parent for child, parent in steps_up([line]) if child == term.iri)
            for iri in by_skos if is_concept else (iri for iri in owl.mentioned_iris(bare) if below(me, iri) == bare):
                found["parent"].setdefault(CellValue(iri), []).append(line)
    return found


def _cell_of(property: str, own: Conventions) -> CellName | None:
    if property == own.label or property in LABEL_PROPERTIES:
        return "label"
    if property == own.definition or (property in DEFINITIONS and property != RDFS_COMMENT):
        return "definition"
    return "synonym" if (property in own.synonyms or property in SYNONYMS) and property not in _NO_SYNONYMS else None


def read_cells(gate: Gate, package: Package, iris: Sequence[str]) -> list[TermCells]:
    """A row for each IRI. That of a hidden term is as empty as that of one that doesn't exist."""
    package = gate.lead(gate.readable(package))
    scope, terms, conventions = gate.scope(package), describe(gate, package, iris), conventions_of(package)
    files = _open_files(gate, package)
    own = pages_of(gate, files, iris)
    others = pages_of(gate, [pk for pk in scope.shown if pk not in files], iris)
    if concepts := {iri: own[iri] for iri in iris if own[iri] and skos_kind(terms[iri].kinds)}:
        for iri, implied in implied_lines(gate, package, concepts, UP).items():
            own[iri] = [*own[iri], *implied]
    rows = []
    for iri in iris:
        sides = [scope.hidden.visible(pages[iri]) for pages in (own, others)]
        row = _row(terms[iri], *(values_in(terms[iri], lines, conventions) for lines in sides), conventions=conventions)
        above = summarise(iri, [*sides[0], *sides[1]]).used_as(Use.PARENT)
        stated = {value.text for value in (*row.own["parent"], *row.fixed["parent"])}
        rows.append(replace(row, by_definition=[parent for parent in above if parent not in stated]))
    return rows


def with_homes(gate: Gate, package: Package, rows: Sequence[TermCells]) -> list[TermCells]:
    """Opens the imported labels and definitions that the viewer may save in their homes."""
    by_home, found = defaultdict(list), {row.term.iri: row for row in rows}
    for row in rows:
        if (home := row.term.package) and gate.lead(home) != gate.lead(package):
            by_home[home].append(row.term.iri)
    for home, iris in by_home.items():
        for there in read_cells(gate, home, iris) if gate.may_edit(home) and not gate.must_propose(home) else ():
            row = found[there.term.iri]
            moved = {name: row.fixed[name] for name in SINGLE if there.own[name] and there.own[name] == row.fixed[name]}
            fixed = row.fixed | {name: list[CellValue]() for name in moved}
            found[row.term.iri] = replace(row, own=row.own | moved, fixed=fixed, at_home=tuple(moved))
    return [found[row.term.iri] for row in rows]


def _open_files(gate: Gate, package: Package) -> list[int]:
    if len(gate.graph.own_files(package.pk)) == 1 or (project := project_of(gate, package)) is None:
        return [package.pk]
    return [each.pk for each in project.own if not (each in project.generated or each.read_only or each.archived)]


def _row(term: Term, *sides: dict[CellName, dict[CellValue, list[Line]]], conventions: Conventions) -> TermCells:
    own, fixed = dict[CellName, list[CellValue]](), dict[CellName, list[CellValue]]()
    language = term.local.language if term.labelled else conventions.language
    for name, usual in zip(SINGLE, (conventions.label, conventions.definition), strict=True):
        values = sorted((value for side in sides for value in side[name]), key=lambda value: value.property != usual)
        chosen = _for_reader(values, term, language)
        own[name] = [value for value in chosen if value in sides[0][name]]
        fixed[name] = [value for value in chosen if value not in own[name]]
    own["synonym"], fixed["synonym"] = (
        sorted(value for value in side["synonym"] if value.language in ("", language)) for side in sides
    )
    own["parent"], fixed["parent"] = (sorted(side["parent"]) for side in sides)
    for name in fixed:
        fixed[name] = [value for value in fixed[name] if value not in own[name]]
    return TermCells(term, language, own, fixed)


def _for_reader(values: Collection[CellValue], term: Term, language: str) -> list[CellValue]:
    """The one that the term's page shows, if there is any."""
    tag = best_tag(tuple(dict.fromkeys(value.language for value in values)), (*term.languages, language or "en"))
    return [value for value in values if tag in (None, value.language)][:1]
