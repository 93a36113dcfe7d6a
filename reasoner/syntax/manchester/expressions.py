"""Reads class expressions, data ranges and rules."""

from collections.abc import Callable, Iterable
from typing import Any

from msgspec.structs import astuple

from reasoner import owl
from reasoner.owl.vocabulary import XSD, is_built_in
from reasoner.regex import regex
from reasoner.syntax.functional.grammar import CONSTRUCTORS, Sort
from reasoner.syntax.functional.parser import MAX_DIGITS
from reasoner.syntax.manchester.keywords import CARDINALITIES, FACETS, OPERATORS, RESTRICTIONS, STATEMENT_WORDS, Kind
from reasoner.syntax.manchester.terms import TOO_DEEP, TermParser
from reasoner.syntax.manchester.tokens import EXACT_NUMBERS, FLOATING_POINT, is_literal, is_name

AFTER_A_PROPERTY = frozenset({*RESTRICTIONS, "self"})
INVERSE = ("inverse", "inv")

_JOINING = ("and", "or", "that")
_FURTHEST = 4
_FACETS = {**FACETS, "≥": FACETS[">="], "≤": FACETS["<="]} | {
    name: XSD + name for name in ("minInclusive", "minExclusive", "maxInclusive", "maxExclusive")
}
_NESTING = frozenset({*CONSTRUCTORS[Sort.CLASS_EXPRESSION], *CONSTRUCTORS[Sort.DATA_RANGE]})
# A level of nesting may be written as a restriction and a pair of brackets.
_MAX_DEPTH = 2 * owl.MAX_NESTING + 2
_NUMBER = regex(rf"[0-9]{{1,{MAX_DIGITS}}}")


class ExpressionParser(TermParser):
    _deepest = 0

    def value(self, sort: Sort) -> Any:
        match sort:
            case Sort.CLASS_EXPRESSION:
                return self.class_expression()
            case Sort.DATA_RANGE:
                return self._within_limit(data=True)
            case Sort.ROLE:
                return self.role()
            case Sort.DATA_PROPERTY:
                return self.entity(owl.DataProperty)
            case Sort.ANNOTATION_PROPERTY:
                return self.entity(owl.AnnotationProperty)
            case Sort.INDIVIDUAL:
                return self.individual()
        return owl.IRI(self.term().iri)

    def class_expression(self) -> owl.ClassExpression:
        expression: owl.ClassExpression = self._within_limit(data=False)
        return expression

    def at_inverse(self) -> bool:
        token = self.tokens.peek()
        if token.lower() not in INVERSE:
            return False
        if not self.kinds(token):
            return True
        if self.tokens.peek(1) == "(":
            return token == "inverse" and self.tokens.peek(3) != "," and self.tokens.peek(2)[:1] != "?"
        return token == "inverse" and owl.ObjectProperty in self.kinds(self.tokens.peek(1))

    def at_not(self) -> bool:
        token = self.tokens.peek()
        if token.lower() != "not" or not self.kinds(token):
            return token.lower() == "not"
        return token == "not" and self._starts_operand(1) and not self._at_restriction()

    def _starts_operand(self, ahead: int) -> bool:
        token = self.tokens.peek(ahead)
        if token in ("(", "{") or token.lower() in ("not", "inverse"):
            return True
        if token.lower() in OPERATORS:
            # In `p min 1 and B` it is the operator, though a class has that name.
            joins = token in _JOINING and ahead < _FURTHEST and self._starts_operand(ahead + 1)
            return bool(self.kinds(token)) and not joins
        return is_name(token)

    def _at_restriction(self) -> bool:
        return is_name(self.tokens.peek()) and self.tokens.peek(1).lower() in AFTER_A_PROPERTY

    def role(self) -> owl.ObjectPropertyExpression:
        inverted, brackets = False, 0
        while self.at_inverse():
            self.tokens.at += 1
            inverted = not inverted
            brackets += self.tokens.accept("(")
        named = self.entity(owl.ObjectProperty)
        for _ in range(brackets):
            self.require(")")
        return owl.ObjectInverseOf(named) if inverted else named

    def chain(self) -> owl.ObjectPropertyChain:
        roles = [self.role()]
        while self.tokens.accept("o"):
            roles.append(self.role())
        return owl.ObjectPropertyChain(tuple(roles))

    def choose_kind(self, token: str, among: Iterable[Kind], evidence: Kind | None = None) -> Kind | None:
        """Which of these kinds a name has here: the only one that it is known as, or else the one its use suggests."""
        known = [kind for kind in among if kind in self.kinds(token)]
        if len(known) == 1:
            return known[0]
        on_page = [kind for kind in known if kind in self.scope.kinds_on_page(token)]
        return evidence or next(iter(on_page or known), None)

    def is_data_property(self, token: str, evidence: Kind | None = None) -> bool:
        return self.choose_kind(token, (owl.ObjectProperty, owl.DataProperty), evidence) is owl.DataProperty

    def _within_limit(self, data: bool) -> Any:
        start, self._deepest = self.tokens.at, 0
        expression = self._junction(data, 0)
        # Each level of reading builds at most a union of intersections of one more thing.
        if 3 * (self._deepest + 1) > owl.MAX_NESTING and _nesting(expression) > owl.MAX_NESTING:
            raise self.tokens.error(TOO_DEEP, start)
        return expression

    def _junction(self, data: bool, depth: int) -> Any:
        both: Callable[..., Any] = owl.DataIntersectionOf if data else owl.ObjectIntersectionOf
        either: Callable[..., Any] = owl.DataUnionOf if data else owl.ObjectUnionOf
        alternatives: list[Any] = []
        while not alternatives or self.tokens.accept("or"):
            parts = [self._primary(data, depth)]
            while self.tokens.accept("and", "that"):
                parts.append(self._primary(data, depth))
            alternatives.append(both(tuple(parts)) if len(parts) > 1 else parts[0])
        return either(tuple(alternatives)) if len(alternatives) > 1 else alternatives[0]

    def _primary(self, data: bool, depth: int) -> Any:
        tokens = self.tokens
        if depth > _MAX_DEPTH:
            raise tokens.error(TOO_DEEP)
        self._deepest = max(depth, self._deepest)
        if tokens.accept("("):
            inner = self._junction(data, depth + 1)
            self.require(")")
            return inner
        if tokens.accept("{"):
            members: tuple[Any, ...] = tuple(self.separated(self.literal if data else self.individual))
            self.require("}")
            return owl.DataOneOf(members) if data else owl.ObjectOneOf(members)
        if self.at_not():
            tokens.at += 1
            operand = self._primary(data, depth + 1)
            return owl.DataComplementOf(operand) if data else owl.ObjectComplementOf(operand)
        if data:
            return self._datatype()
        if self.at_inverse() or self._at_restriction():
            return self._restriction(depth)
        return self.entity(owl.Class)

    def _restriction(self, depth: int) -> Any:
        tokens = self.tokens
        data = not self.at_inverse() and self.is_data_property(tokens.peek(), self._kind_by_filler())
        restricted = self.entity(owl.DataProperty) if data else self.role()
        word = tokens.peek().lower()
        if word not in RESTRICTIONS and (data or word != "self"):
            raise self.expected("some, only, value, min, max or exactly")
        tokens.at += 1
        if isinstance(restricted, owl.ObjectProperty | owl.ObjectInverseOf) and (
            word == "self"
            or (word == "some" and tokens.peek() == "Self" and not self.kinds("Self") and tokens.accept("self"))
        ):
            return owl.ObjectHasSelf(restricted)
        build = RESTRICTIONS[word][data]
        if word == "value":
            return build(restricted, self.literal() if data else self.individual())
        if word not in CARDINALITIES:
            return build(restricted, self._primary(data, depth + 1))
        if not _NUMBER.fullmatch(tokens.peek()):
            raise self.expected("a whole number")
        count = int(tokens.take())
        return build(count, restricted, self._primary(data, depth + 1) if self._at_filler() else None)

    def _at_filler(self) -> bool:
        token = self.tokens.peek()
        word = token.lower()
        if self.tokens.in_file or token in ("(", "{") or word in ("not", "inverse"):
            return self._starts_operand(0)
        if word in OPERATORS or word.rstrip(":") in STATEMENT_WORDS:
            return bool(self.kinds(token)) and token != word and self.tokens.peek(1)[:1] in ("", ")", ",")
        return is_name(token)

    def _kind_by_filler(self) -> Kind | None:
        """The kind of the property that is next, going by what it is restricted to."""
        tokens = self.tokens
        word = tokens.peek(1).lower()
        if word == "self":
            return owl.ObjectProperty
        ahead = 3 if word in CARDINALITIES else 2
        while tokens.peek(ahead) in ("(", "not", "{"):
            ahead += 1
        filler = tokens.peek(ahead)
        if (is_literal(filler) and not self.kinds(filler)) or tokens.peek(ahead + 1) == "[":
            return owl.DataProperty
        kinds = self.kinds(filler)
        if owl.Datatype in kinds and owl.Class not in kinds:
            return owl.DataProperty
        return owl.ObjectProperty if kinds and owl.Datatype not in kinds else None

    def _datatype(self) -> owl.DataRange:
        datatype = self.entity(owl.Datatype)
        if not self.tokens.accept("["):
            return datatype
        facets = self.separated(lambda: self._facet(datatype))
        self.require("]")
        return owl.DatatypeRestriction(datatype, tuple(facets))

    def _facet(self, datatype: owl.Datatype) -> owl.FacetRestriction:
        token = self.tokens.peek()
        if token not in _FACETS and not (is_name(token) and self.scope.meanings(token)):
            raise self.expected("a facet, such as >=, <, length or pattern")
        facet = _FACETS[self.tokens.take()] if token in _FACETS else self.term().iri
        is_bare = self.tokens.peek()[:1] != '"'
        bound = self.literal()
        # No floating-point number compares with an integer or a decimal, so `xsd:double[> 5]` must mean a double.
        if is_bare and datatype.iri in FLOATING_POINT and bound.datatype in EXACT_NUMBERS:
            bound = owl.Literal(bound.lexical, datatype.iri)
        return owl.FacetRestriction(facet, bound)

    def rule(self) -> owl.DLSafeRule:
        body = self._atoms()
        if not self.tokens.accept("->", "→"):
            raise self.expected("'^' or '->'")
        return owl.DLSafeRule(body, self._atoms())

    def _atoms(self) -> tuple[owl.Atom, ...]:
        token = self.tokens.peek()
        if token not in ("(", "{") and (not is_name(token) or (token in ("with", "→") and not self.kinds(token))):
            return ()
        atoms = [self._atom()]
        while self.tokens.accept("^", ",", "∧"):
            atoms.append(self._atom())
        return tuple(atoms)

    def _atom(self) -> owl.Atom:
        tokens = self.tokens
        token = tokens.peek()
        if token.lower() in ("sameas", "differentfrom") and not self._is_own_term(token):
            tokens.at += 1
            comparison = owl.SameIndividualAtom if token.lower() == "sameas" else owl.DifferentIndividualsAtom
            return comparison(*self._arguments(False, False))
        if token in ("(", "{") or (token == "not" and not self.kinds(token)) or tokens.peek(1) == "[":
            if self._at_data_range():
                return owl.DataRangeAtom(self._within_limit(data=True), *self._arguments(True))
            return owl.ClassAtom(self.class_expression(), *self._arguments(False))
        if self.at_inverse():
            return owl.ObjectPropertyAtom(self.role(), *self._arguments(False, False))
        meanings = self.scope.meanings(token) if is_name(token) else []
        if meanings and self.scope.is_built_in_atom(meanings[0][0]):
            built_in = self.term().iri
            self.require("(")
            arguments = [] if tokens.peek() == ")" else self.separated(lambda: self._argument(True))
            self.require(")")
            return owl.BuiltInAtom(built_in, tuple(arguments))
        if tokens.peek(3) != ",":
            if self.choose_kind(token, (owl.Class, owl.Datatype)) is owl.Datatype:
                return owl.DataRangeAtom(self.entity(owl.Datatype), *self._arguments(True))
            return owl.ClassAtom(self.entity(owl.Class), *self._arguments(False))
        if self.is_data_property(token, owl.DataProperty if is_literal(tokens.peek(4)) else None):
            return owl.DataPropertyAtom(self.entity(owl.DataProperty), *self._arguments(False, True))
        return owl.ObjectPropertyAtom(self.role(), *self._arguments(False, False))

    def _is_own_term(self, token: str) -> bool:
        terms = next(iter(self.scope.meanings(token)), []) if self.tokens.in_file else []
        return any(term.kinds and not is_built_in(term.iri) for term in terms)

    def _at_data_range(self) -> bool:
        ahead = 0
        while self.tokens.peek(ahead) in ("(", "{", "not"):
            ahead += 1
        token = self.tokens.peek(ahead)
        return is_literal(token) or self.choose_kind(token, (owl.Class, owl.Datatype)) is owl.Datatype

    def _arguments(self, *are_data: bool) -> list[Any]:
        arguments: list[Any] = []
        for data in are_data:
            self.require("," if arguments else "(")
            arguments.append(self._argument(data))
        self.require(")")
        return arguments

    def _argument(self, data: bool) -> Any:
        token = self.tokens.peek()
        if token[:1] != "?" or token == "?":
            return self.literal() if data else self.individual()
        self.tokens.at += 1
        return owl.Variable(self.scope.variable(token[1:]))


def _nesting(expression: owl.Value) -> int:
    depth, level = 0, [expression]
    while level := [part for part in level if type(part) in _NESTING]:
        depth += 1
        fields = [field for part in level for field in astuple(part)]
        level = [item for field in fields for item in (field if isinstance(field, tuple) else [field])]
    return depth
