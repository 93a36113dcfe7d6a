"""Manchester syntax from values, in pieces, so that a page can link each name."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.syntax.manchester.keywords import CARDINALITIES, FACETS, FRAME_OF, RESTRICTIONS
from reasoner.syntax.manchester.placement import FACTS, LIST_HEADINGS, Placement, placements
from reasoner.syntax.manchester.scope import quote
from reasoner.syntax.manchester.tokens import EXACT_NUMBERS, FLOATING_POINT, bare_literal


class Piece(NamedTuple):
    """`role` is "name", "keyword", "literal", or "" for spaces and punctuation. Only a name has an IRI."""

    text: str
    iri: str | None = None
    role: str = ""


_FACET_WORDS = {iri: word for word, iri in FACETS.items()}
_RESTRICTION_WORDS: dict[Any, str] = {kind: word for word, kinds in RESTRICTIONS.items() for kind in kinds}
_INTERSECTIONS = (owl.ObjectIntersectionOf, owl.DataIntersectionOf)
_JUNCTIONS = (*_INTERSECTIONS, owl.ObjectUnionOf, owl.DataUnionOf)
_UNBRACKETED = (owl.Entity, owl.ObjectOneOf, owl.DataOneOf, owl.DatatypeRestriction)
_PREDICATES = (owl.Entity, owl.DatatypeRestriction)
SPACE, _COMMA, _OPEN, _CLOSE = Piece(" "), Piece(", "), Piece("("), Piece(")")

Pieces = list[Piece]


def text_of(pieces: Iterable[Piece]) -> str:
    return "".join([piece.text for piece in pieces])


def keyword(word: str) -> Piece:
    return Piece(word, None, "keyword")


def joined(parts: Iterable[Pieces], *between: Piece) -> Pieces:
    pieces: Pieces = []
    for index, part in enumerate(parts):
        pieces += [*between, *part] if index else part
    return pieces


class ManchesterPrinter:
    """Subclasses say how names and text are spelled."""

    between_atoms = Piece(" ^ ")

    def name(self, iri: str) -> str:
        raise NotImplementedError

    def escape(self, lexical: str) -> str:
        raise NotImplementedError

    def word(self, text: str) -> str:
        """A blank node's id or a language tag."""
        raise NotImplementedError

    def variable(self, iri: str) -> str:
        raise NotImplementedError

    def bare(self, literal: owl.Literal, in_facet_of: str = "") -> bool:
        """Whether a literal reads back the same without quotes."""
        if in_facet_of in FLOATING_POINT:
            return literal.datatype == in_facet_of and (bare_literal(literal.lexical) or ("", ""))[1] in EXACT_NUMBERS
        return bare_literal(literal.lexical) == (literal.lexical, literal.datatype)

    def _name(self, iri: str) -> Piece:
        return Piece(self.name(iri), iri, "name")

    def value(self, value: Any) -> Pieces:
        """An axiom's own annotations are left to the caller."""
        match value:
            case owl.Entity() | owl.IRI():
                return [self._name(value.iri)]
            case owl.Literal():
                return self._literal(value)
            case owl.AnonymousIndividual():
                return [Piece("_:" + self.word(value.node_id))]
            case owl.Variable():
                return [Piece("?" + self.variable(value.iri))]
            case owl.Annotation():
                return self._spaced(value.property, value.value)
            case owl.Triple():
                return self._spaced(value.subject, value.predicate, value.object)
            case owl.Axiom():
                return self._statement(value)
            case owl.Atom():
                return self.atom(value)
            case str():
                return [keyword(value)]
            case tuple():
                return joined(map(self.value, value), _COMMA)
        return self._expression(value)

    def _spaced(self, *values: Any) -> Pieces:
        return joined(map(self.value, values), SPACE)

    def _literal(self, literal: owl.Literal, in_facet_of: str = "") -> Pieces:
        if self.bare(literal, in_facet_of):
            return [Piece(literal.lexical, None, "literal")]
        quoted = Piece(f'"{self.escape(literal.lexical)}"', None, "literal")
        if literal.language:
            return [quoted, Piece("@" + self.word(literal.language))]
        return [quoted] if literal.datatype == XSD_STRING else [quoted, Piece("^^"), self._name(literal.datatype)]

    def _operand(self, value: Any) -> Pieces:
        return self.value(value) if isinstance(value, _UNBRACKETED) else [_OPEN, *self._expression(value), _CLOSE]

    def _expression(self, value: Any, gap: Piece = SPACE) -> Pieces:
        match value:
            case _ if isinstance(value, _JUNCTIONS):
                both = isinstance(value, _INTERSECTIONS)
                if not value.operands:
                    return [self._name((owl.THING if both else owl.NOTHING).iri)]
                operands = list(map(self._operand, value.operands))
                return joined(operands, gap, keyword("and" if both else "or"), SPACE)
            case owl.ObjectComplementOf() | owl.DataComplementOf():
                return [keyword("not"), SPACE, *self._operand(value.operand)]
            case owl.ObjectOneOf(members) | owl.DataOneOf(members):
                return [Piece("{"), *self.value(members), Piece("}")]
            case owl.ObjectInverseOf():
                return [keyword("inverse"), SPACE, _OPEN, *self.value(value.property), _CLOSE]
            case owl.ObjectPropertyChain():
                return joined(map(self.value, value.properties), SPACE, keyword("o"), SPACE)
            case owl.ObjectHasSelf():
                return self._spaced(value.property, "Self")
            case owl.DatatypeRestriction():
                facets = joined([self._facet(facet, value.datatype) for facet in value.restrictions], _COMMA)
                return [*self.value(value.datatype), Piece("["), *facets, Piece("]")]
        word = _RESTRICTION_WORDS[type(value)]
        if word == "value":
            return self._spaced(value.property, word, value.value)
        pieces = self._spaced(value.property, word)
        if word in CARDINALITIES:
            pieces += [SPACE, Piece(str(value.cardinality), None, "literal")]
        return pieces if value.filler is None else [*pieces, SPACE, *self._operand(value.filler)]

    def _facet(self, facet: owl.FacetRestriction, datatype: owl.Datatype) -> Pieces:
        name = self.value(_FACET_WORDS.get(facet.facet) or owl.IRI(facet.facet))
        return [*name, SPACE, *self._literal(facet.value, datatype.iri)]

    def item(self, place: Placement, gap: Piece = SPACE) -> Pieces:
        """What stands under the section's heading. `gap` goes before each outermost `and` or `or`."""
        item = place.item
        if isinstance(item, owl.AnnotationAssertion):
            return self._spaced(item.property, item.value)
        if isinstance(item, owl.ConstraintAxiom):
            return self._quoted_formula(item)
        if isinstance(item, FACTS):
            negative = isinstance(item, owl.NegativeObjectPropertyAssertion | owl.NegativeDataPropertyAssertion)
            return self._spaced(*["not"] * negative, item.property, item.target)
        return self._expression(item, gap) if isinstance(item, _JUNCTIONS) else self.value(item)

    def name_in_formula(self, iri: str) -> str:
        from reasoner.constraints.parser import is_plain_name

        name = self.name(iri)
        return name if name[0] in "'<" or is_plain_name(name) else quote(name)

    def formula(self, axiom: owl.ConstraintAxiom) -> Pieces:
        return [
            Piece(part) if isinstance(part, str) else Piece(self.name_in_formula(part.term.iri), part.term.iri, "name")
            for part in axiom.parts
            if part
        ]

    def _quoted_formula(self, axiom: owl.ConstraintAxiom) -> Pieces:
        escaped = (piece._replace(text=self.escape(piece.text)) for piece in self.formula(axiom))
        return [Piece('"'), *escaped, Piece('"'), *self._literal(axiom.form)[1:]]

    def _statement(self, axiom: Any) -> Pieces:
        if isinstance(axiom, owl.GlobalConstraint):
            return [keyword("GlobalConstraint:"), SPACE, *self._quoted_formula(axiom)]
        if isinstance(axiom, owl.Declaration):
            return self._spaced(FRAME_OF[type(axiom.entity)] + ":", axiom.entity)
        if isinstance(axiom, owl.DLSafeRule):
            body, head = (joined(map(self.atom, atoms), self.between_atoms) for atoms in (axiom.body, axiom.head))
            return joined(filter(None, [body, [keyword("->")], head]), SPACE)
        place = next(placements(axiom), None)
        if place is None:
            return self._spaced(LIST_HEADINGS[type(axiom)] + ":", axiom.operands)
        if place.section == "Characteristics":
            return self._spaced(place.item + ":", place.subject)
        if place.section == "SubPropertyChain":
            return self._spaced(place.item, "SubPropertyOf", place.subject)
        words = {"Annotations": [], "Facts": [], "Types": ["Type"]}.get(place.section, [place.section])
        return [*self._spaced(place.subject, *words), SPACE, *self.item(place)]

    def atom(self, atom: Any) -> Pieces:
        match atom:
            case owl.ClassAtom(first, argument) | owl.DataRangeAtom(first, argument):
                head = self.value(first) if isinstance(first, _PREDICATES) else [_OPEN, *self.value(first), _CLOSE]
                arguments = self.value(argument)
            case owl.BuiltInAtom():
                head, arguments = [self._name(atom.built_in)], self.value(atom.arguments)
            case owl.SameIndividualAtom() | owl.DifferentIndividualsAtom():
                head = [keyword("SameAs" if isinstance(atom, owl.SameIndividualAtom) else "DifferentFrom")]
                arguments = self.value((atom.first, atom.second))
            case _:
                head, arguments = self.value(atom.property), self.value((atom.source, atom.target))
        return [*head, _OPEN, *arguments, _CLOSE]
