"""Axioms and expressions for people to read, with labels as names."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.owl.vocabulary import is_built_in
from reasoner.syntax.functional import stored
from reasoner.syntax.manchester.keywords import HEADINGS, SECTION_ORDER
from reasoner.syntax.manchester.placement import placement_on
from reasoner.syntax.manchester.printer import ManchesterPrinter, Piece, text_of
from reasoner.syntax.manchester.scope import quote
from reasoner.syntax.manchester.tokens import needs_quotes
from reasoner.syntax.names import Names, Term, compact, local_name


class Entry(NamedTuple):
    """An axiom on a term's page: an item of a section, or where `section` is "", a whole statement."""

    section: str
    axiom: owl.Axiom
    pieces: list[Piece]


def render(value: owl.Value, names: Names) -> list[Piece]:
    """An axiom (without its own annotations), an expression, a literal, an annotation or a triple."""
    return render_all([value], names)[0]


def render_all(values: Sequence[owl.Value], names: Names) -> list[list[Piece]]:
    printer = _DisplayPrinter(values, names)
    return [printer.value(value) for value in values]


def render_with_idle(axiom: owl.Axiom, idle: Collection[int], names: Names) -> list[tuple[bool, list[Piece]]]:
    """Runs of pieces, each with whether it is of a part at one of the `idle` positions in `owl.walk` of the axiom."""
    copy = owl.rewrite(owl.without_annotations(axiom), lambda part: part)
    printer = _MarkingPrinter([copy], names)
    printer.marked = {id(part) for at, part in enumerate(owl.walk(copy)) if at in idle}
    runs = groupby(printer.value(copy), lambda piece: isinstance(piece, _MarkedPiece))
    return [(is_idle, list(pieces)) for is_idle, pieces in runs]


def render_text(value: owl.Value, names: Names) -> str:
    """Always one line."""
    return text_of(_LinePrinter([value], names).value(value))


def outline(subject: str, axioms: Sequence[owl.Axiom], names: Names) -> list[Entry]:
    """The axioms in the order of a frame's sections, without the subject's plain declarations."""
    printer = _DisplayPrinter(axioms, names)
    entries = []
    for axiom in axioms:
        if place := placement_on(subject, axiom):
            pieces = printer.formula(axiom) if isinstance(axiom, owl.ConstraintAxiom) else printer.item(place)
            entries.append(Entry(place.section, axiom, pieces))
        elif not isinstance(axiom, owl.Declaration) or axiom.annotations or axiom.entity.iri != subject:
            entries.append(Entry("", axiom, printer.value(axiom)))
    return sorted(entries, key=lambda entry: (*SECTION_ORDER, "").index(entry.section))


def names_of(iri: str, term: Term | None, prefixes: Mapping[str, str]) -> list[str]:
    """The ways to write a term, from the most readable to its IRI."""
    prefixed = compact(iri, prefixes)
    if prefixed and prefixed[: prefixed.index(":") + 1] in HEADINGS:
        prefixed = None
    options = [prefixed, f"<{stored.escape_iri(iri)}>"]
    if term and not is_built_in(iri):
        local = local_name(iri)
        if term.kinds and local and (prefixed is None or prefixed[0] == ":"):
            options.insert(0, quote(local) if needs_quotes(local) else local)
        if term.label.strip():
            options.insert(0, quote(term.label) if needs_quotes(term.label) else term.label)
    return [option for option in options if option]


def iris_in(values: Iterable[owl.Value]) -> list[str]:
    """Every IRI that is written as a name."""
    iris: dict[str, None] = {}
    for value in values:
        for part in owl.walk(value):
            match part:
                case owl.Entity(iri) | owl.IRI(iri) | owl.BuiltInAtom(iri) | owl.FacetRestriction(iri):
                    iris[iri] = None
                case owl.Literal(_, datatype):
                    iris[datatype] = None
    return list(iris)


class _DisplayPrinter(ManchesterPrinter):
    """Two terms may share a name here, since a page's links tell them apart."""

    def __init__(self, values: Iterable[owl.Value], names: Names) -> None:
        self._terms = names.describe([iri for iri in iris_in(values) if not is_built_in(iri)])
        self._prefixes = names.prefixes
        self._names: dict[str, str] = {}

    def name(self, iri: str) -> str:
        if iri not in self._names:
            self._names[iri] = names_of(iri, self._terms.get(iri), self._prefixes)[0].replace("\\'", "'")
        return self._names[iri]

    def escape(self, lexical: str) -> str:
        return lexical

    def word(self, text: str) -> str:
        return stored.escape_word(text)

    def variable(self, iri: str) -> str:
        return stored.escape_word(local_name(iri))


class _LinePrinter(_DisplayPrinter):
    def escape(self, lexical: str) -> str:
        return stored.escape(lexical)


class _MarkedPiece(Piece):
    pass


class _MarkingPrinter(_DisplayPrinter):
    marked: Collection[int] = ()

    def value(self, value: Any) -> list[Piece]:
        return self._marking(value, super().value(value))

    def _operand(self, value: Any) -> list[Piece]:
        return self._marking(value, super()._operand(value))

    def _facet(self, facet: owl.FacetRestriction, datatype: owl.Datatype) -> list[Piece]:
        return self._marking(facet, super()._facet(facet, datatype))

    def atom(self, atom: Any) -> list[Piece]:
        return self._marking(atom, super().atom(atom))

    def _marking(self, value: object, pieces: list[Piece]) -> list[Piece]:
        return [_MarkedPiece(*piece) for piece in pieces] if id(value) in self.marked else pieces
