"""Terms as a table, with a template row that lets it be edited and imported again."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from reasoner import owl
from reasoner.owl.vocabulary import OBO, RDFS_LABEL, SKOS, XSD_STRING
from reasoner.sheets.cells import ROBOT_PREFIXES, plain_value
from reasoner.syntax.functional.stored import escape_iri
from reasoner.syntax.manchester.display import iris_in
from reasoner.syntax.manchester.exact import ExactPrinter
from reasoner.syntax.manchester.keywords import FRAME_OF, KIND_IN_WORDS, Kind
from reasoner.syntax.manchester.placement import Placement, placement_on
from reasoner.syntax.manchester.printer import text_of
from reasoner.syntax.manchester.scope import NamesScope, unquote
from reasoner.syntax.names import Names, compact, local_name

_SEPARATORS = ("|", "¦", "‖", "§")
_DEFINITIONS = (OBO + "IAO_0000115", SKOS + "definition")


class _Heading(NamedTuple):
    rank: int
    text: str
    template: str


_SECTIONS = {
    "SubClassOf": _Heading(1, "Parents", "SC %"),
    "SubPropertyOf": _Heading(1, "Parent properties", "SP %"),
    "Types": _Heading(1, "Member of", "TI %"),
    "EquivalentTo": _Heading(4, "Equivalent to", "EC %"),
    "Domain": _Heading(4, "Domain", "DOMAIN"),
    "Range": _Heading(4, "Range", "RANGE"),
}
_OTHER_SUPERCLASSES = _Heading(4, "Other superclasses", "SC %")


def tabulate(terms: Mapping[str, Sequence[owl.Axiom]], names: Names) -> list[list[str]]:
    """The headings, the templates, and a row for each term, given with its axioms. What no column suits is left out."""
    tabulator = _Tabulator(terms, names)
    rows = [tabulator.row(iri, axioms) for iri, axioms in terms.items()]
    values: dict[_Heading, list[list[str]]] = {}
    for _, cells in rows:
        for heading, texts in cells.items():
            values.setdefault(heading, []).append(texts)
    headings = sorted(values, key=lambda heading: (heading.rank, heading.text.casefold(), heading.template))
    separators = {heading: _separator(values[heading]) for heading in headings}
    table = [
        ["ID", *(heading.text for heading in headings), "Kind"],
        ["ID", *(each.template + (separators[each] and f" SPLIT={separators[each]}") for each in headings), "TYPE"],
    ]
    for iri, (kind, cells) in zip(terms, rows, strict=True):
        texts = [separators[heading].join(sorted(cells.get(heading, ()))) for heading in headings]
        table.append([tabulator.identifier(iri), *texts, KIND_IN_WORDS[kind].partition(" ")[2] if kind else ""])
    return table


def _separator(cells: list[list[str]]) -> str:
    """One that no value of the column holds."""
    everything = "".join(text for texts in cells for text in texts)
    if all(len(texts) == 1 for texts in cells) and _SEPARATORS[0] in everything:
        return ""
    free = (separator for separator in _SEPARATORS if separator not in everything)
    return next(free, None) or next(f"<{n}>" for n in range(len(everything)) if f"<{n}>" not in everything)


class _Tabulator:
    def __init__(self, terms: Mapping[str, Sequence[owl.Axiom]], names: Names) -> None:
        self._scope = NamesScope(names, takes_new_terms=True)
        # As they will be when the table is read again.
        self._scope.prefixes = {**ROBOT_PREFIXES, **names.prefixes}
        bare = [owl.without_annotations(axiom) for axioms in terms.values() for axiom in axioms]
        self._printer = ExactPrinter(iris_in([owl.THING, owl.NOTHING, *map(owl.IRI, terms), *bare]), self._scope)
        self._identifiers: dict[str, str] = {}

    def identifier(self, iri: str) -> str:
        if iri not in self._identifiers:
            is_plain = iri.startswith(("http://", "https://")) and escape_iri(iri) == iri and len(iri.split()) == 1
            self._identifiers[iri] = compact(iri, self._scope.prefixes) or (iri if is_plain else f"<{escape_iri(iri)}>")
        return self._identifiers[iri]

    def row(self, iri: str, axioms: Sequence[owl.Axiom]) -> tuple[Kind | None, dict[_Heading, list[str]]]:
        """A term of several kinds is shown as the first."""
        term = self._printer.terms.get(iri)
        kind = next((kind for kind in FRAME_OF if term and kind in term.kinds), None)
        cells: dict[_Heading, dict[str, None]] = {}
        for axiom in axioms:
            place = placement_on(iri, axiom)
            if place and place.kind in (None, kind) and (cell := self._cell(place)) and cell[1].strip():
                cells.setdefault(cell[0], {})[cell[1].strip()] = None
        # Several values there would be read as one intersection.
        if len(cells.get(_SECTIONS["EquivalentTo"], ())) > 1 or kind is not owl.Class:
            cells.pop(_SECTIONS["EquivalentTo"], None)
        return kind, {heading: list(texts) for heading, texts in cells.items()}

    def _cell(self, place: Placement) -> tuple[_Heading, str] | None:
        item = place.item
        if isinstance(item, owl.Axiom):
            item = owl.without_annotations(item)
        if not isinstance(item, owl.Value) or not all(map(_fits_a_cell, owl.walk(item))):
            return None
        match item:
            case owl.AnnotationAssertion(about, _, owl.IRI(target)):
                return _Heading(6, f"{self._title(about)} (link)", f"AI {self.identifier(about.iri)}"), self._name(
                    target
                )
            case owl.AnnotationAssertion(about, _, owl.Literal() as literal):
                return self._text_heading(about, literal), literal.lexical
            case owl.ObjectPropertyAssertion(owl.ObjectProperty() as about, _, owl.NamedIndividual(target)):
                return _Heading(3, self._title(about), f"I {self.identifier(about.iri)}"), self._name(target)
            case owl.DataPropertyAssertion(about, _, literal) if not literal.language:
                return _Heading(3, self._title(about), f"I {self.identifier(about.iri)}"), self._value(literal)
            case owl.ObjectSomeValuesFrom(owl.ObjectProperty() as about, owl.Class(target)) if (
                place.section == "SubClassOf"
            ):
                template = f"SC {self._printer.name(about.iri)} some %"
                return _Heading(3, self._title(about), template), self._name(target)
        if place.section not in _SECTIONS:
            return None
        if isinstance(item, owl.Entity | owl.IRI):
            return _SECTIONS[place.section], self._name(item.iri)
        heading = _OTHER_SUPERCLASSES if place.section == "SubClassOf" else _SECTIONS[place.section]
        return heading, text_of(self._printer.value(item))

    def _text_heading(self, about: owl.AnnotationProperty, literal: owl.Literal) -> _Heading:
        rank = 0 if about.iri == RDFS_LABEL else 2 if about.iri in _DEFINITIONS else 5
        title, name = self._title(about), self.identifier(about.iri)
        if literal.language:
            return _Heading(rank, f"{title} ({literal.language})", f"AL {name}@{literal.language}")
        if literal.datatype == XSD_STRING:
            return _Heading(rank, title, f"A {name}")
        datatype = literal.datatype
        return _Heading(rank, f"{title} ({local_name(datatype)})", f"AT {name}^^{self.identifier(datatype)}")

    def _title(self, entity: owl.Entity) -> str:
        term = self._printer.terms.get(entity.iri)
        title = (term and term.label) or ("definition" if entity.iri in _DEFINITIONS else local_name(entity.iri))
        return title[:1].upper() + title[1:]

    def _name(self, iri: str) -> str:
        """A name that fills its cell needs no quotes, unless it would lose spaces."""
        name = self._printer.name(iri)
        if name[0] == "<":
            return self.identifier(iri)
        bare = unquote(name)
        return bare if bare == bare.strip() and bare.isprintable() else name

    def _value(self, literal: owl.Literal) -> str:
        if plain_value(literal.lexical) == literal and "^^" not in literal.lexical:
            return literal.lexical
        return f'"{literal.lexical}"^^{self.identifier(literal.datatype)}'


def _fits_a_cell(part: owl.Value) -> bool:
    """A blank node's id means nothing outside its package, and Manchester syntax has no list of one operand."""
    operands = getattr(part, "operands", None)
    return not isinstance(part, owl.AnonymousIndividual) and (operands is None or len(operands) > 1)
