"""Changing labels, definitions, synonyms and parents of any number of terms as one change.

Each edit names the value that its author saw. It is laid onto the term as that is now, so whatever others changed
meanwhile stays, and only two different changes of one value clash.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from msgspec import structs

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.pages.page_edit import Revision
from packages_app.actions.pages.project_edit import open_term, revising_term, version_of_term
from packages_app.actions.terms.term_create import require_kind
from packages_app.actions.thesauri.concept_edits import concept_move, require_place
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.tags import read_language
from packages_app.content.lines import Line
from packages_app.content.summary import storable
from packages_app.content.thesauri import UP, skos_kind
from packages_app.errors import EditConflict, Invalid
from packages_app.models import PACKAGE_PAGE, Kind, Package
from packages_app.reading.pages.scripts import below, entity_of
from packages_app.reading.terms.cells import SINGLE, CellName, CellValue, values_in
from packages_app.reading.terms.redirects import out_of_use
from packages_app.reading.terms.terms import Term, describe
from packages_app.reading.thesauri.surroundings import implied_lines
from reasoner import owl
from reasoner.owl import skos

MOST_TERMS = 200
_OF_CONCEPTS = {"label": skos.PREF_LABEL, "definition": skos.DEFINITION, "synonym": skos.ALT_LABEL}


@dataclass(frozen=True)
class CellEdit:
    """`text`, or a parent's IRI, takes the place of `was`. An empty one removes it. `language` is a new text's."""

    term: str
    cell: CellName
    was: CellValue | None
    text: str
    language: str = ""
    # It is made in the term's home, which the package imports.
    at_home: bool = False


def editing_cells(gate: Gate, package: Package, items: Sequence[CellEdit], summary: str = "") -> Plan:
    package = gate.lead(require_editable(gate, package))

    def edits() -> list[PageEdit]:
        return [edit for row in revised_rows(gate, package, items) for edit in row.edits()]

    cells, count = {item.cell for item in items}, len({item.term for item in items})
    usual = f"Edit {count} terms" if count > 1 else f"Edit the {cells.pop()}" if len(cells) == 1 else ""
    # A proposal is listed by its title alone, and without a summary is called after its term.
    return Plan(edits, summary or ("" if gate.proposing and count == 1 else usual))


def require_few(terms: Iterable[str]) -> None:
    if (count := len(set(terms))) > MOST_TERMS:
        raise Invalid(f"One change takes up to {MOST_TERMS} terms here, and these are {count:,}. Choose fewer.")


def revised_rows(gate: Gate, package: Package, items: Sequence[CellEdit]) -> list["RowRevision"]:
    by_term = defaultdict(list)
    for item in items:
        by_term[item.term].append(item)
    require_few(by_term)
    rows, clashing = list[RowRevision](), []
    for term in describe(gate, package, by_term).values():
        if term.package is None or term.deprecated or term.iri == PACKAGE_PAGE:
            fate = next(iter(out_of_use(gate, package, [term.iri])), f"'{term.label}' has no page here")
            raise EditConflict(f"Nothing was saved, since {fate}.")
        revisions = dict[Package, RowRevision]()
        for item in by_term[term.iri]:
            within = gate.lead(require_editable(gate, term.package)) if item.at_home else package
            if within not in revisions:
                revisions[within] = RowRevision(gate, within, term)
            if not revisions[within].take(item):
                clashing.append(f"the {item.cell} of '{term.label}'")
        rows += revisions.values()
    if clashing:
        raise EditConflict(f"Somebody else has changed {', '.join(dict.fromkeys(clashing))}. Nothing was saved.")
    return rows


class RowRevision:
    """One term as it is now, with the edits that it has taken."""

    def __init__(self, gate: Gate, package: Package, term: Term) -> None:
        self._gate, self.package, self._term = gate, package, term
        self._opened = open_term(gate, package, term.iri, version_of_term(gate, package, term.iri))
        self._is_concept = skos_kind(term.kinds) is not None
        shown = list(self._opened.shown)
        self._implied = implied_lines(gate, package, {term.iri: shown}, UP)[term.iri] if self._is_concept else []
        self._values = values_in(term, [*shown, *self._implied], conventions_of(package))
        self._coming, self._going, self._moves = list[Line](), list[Line](), list[PageEdit]()

    def take(self, item: CellEdit) -> bool:
        """False if somebody else has changed that value in another way."""
        values, was = self._values[item.cell], item.was
        new = self._value(item) if item.text.strip() else None
        rivals = [each for each in values if each.language == (was.language if was else item.language)]
        if was and was not in values:
            return new in values if new else not (item.cell in SINGLE and rivals)
        if was is None and item.cell in SINGLE and rivals:
            return new is None or new in values
        if new == was:
            return True
        going = values[was] if was else []
        if item.cell == "parent" and self._is_concept and new and was:
            self._moves += concept_move(self._gate, self.package, self._term, new.text, was.text)
            return True
        self._going += going
        if new and new not in values:
            line = self._parent(new.text) if item.cell == "parent" else self._text(new, going)
            # A reworded statement keeps its sources.
            self._coming += [structs.replace(line, annotations=getattr(old, "annotations", ())) for old in going]
            self._coming += [] if going else [line]
        return True

    def revision(self) -> Revision:
        wanted = [*(line for line in self._opened.shown if line not in self._going), *self._coming]
        return replace(self._opened, wanted=wanted, dropped=[line for line in self._going if line in self._implied])

    def edits(self) -> list[PageEdit]:
        return [*revising_term(self._gate, self.revision(), "").edits(), *self._moves]

    def _value(self, item: CellEdit) -> CellValue:
        text = storable(item.text).strip()
        if item.was or item.cell == "parent":
            return (item.was or CellValue(""))._replace(text=text)
        own = conventions_of(self.package)
        usual = {"label": own.label, "definition": own.definition, "synonym": next(iter(own.synonyms), skos.ALT_LABEL)}
        # A file's tag, or the package's own, stays as it is, whether or not it is a language's.
        is_known = item.language in (own.language, self._term.local.language)
        language = item.language if is_known else read_language(item.language)
        return CellValue(text, (_OF_CONCEPTS if self._is_concept else usual)[item.cell], language)

    def _text(self, value: CellValue, going: Sequence[Line]) -> owl.Axiom:
        old = getattr(going[0], "value", None) if going else None
        text = structs.replace(old, lexical=value.text) if old else owl.Literal.tagged(value.text, value.language)
        return owl.AnnotationAssertion(owl.AnnotationProperty(value.property), owl.IRI(self._term.iri), text)

    def _parent(self, iri: str) -> owl.Axiom:
        gate, package, term = self._gate, self.package, self._term
        if iri == term.iri:
            raise Invalid(f"'{term.label}' can't be its own parent.")
        if Kind.CONCEPT in term.kinds and self._is_concept:
            name = skos.BROADER if Kind.CONCEPT in require_place(gate, package, iri).kinds else skos.TOP_CONCEPT_OF
            return skos.Claim(owl.IRI(term.iri), name, owl.IRI(iri)).as_annotation()
        me = entity_of(term.kinds, term.iri)
        if self._is_concept or (line := below(me, iri)) is None:
            raise Invalid(f"'{term.label}' is of a kind that has no parent.")
        require_kind(gate, package, iri, Kind.CLASS if isinstance(me, owl.NamedIndividual) else term.kinds)
        return line
