"""Fills the Manchester syntax of a pattern. A cell becomes one name or one literal, and is never read as syntax."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.patterns.background import Background
from reasoner.patterns.printf import Bindings, combinations, joined
from reasoner.patterns.schema import AxiomTemplate, DesignPattern, MultiClause, Printf, Wording
from reasoner.places import excerpt
from reasoner.syntax.functional import stored
from reasoner.syntax.manchester.scope import BUILT_IN_BY_NAME, Meanings, NamesScope, built_in_kinds, unquote
from reasoner.syntax.manchester.statements import StatementParser
from reasoner.syntax.manchester.tokens import END, Tokens, is_name
from reasoner.syntax.names import OntologyNames, Term, closest

T = TypeVar("T")

JUNCTIONS: dict[str, type[owl.ObjectIntersectionOf | owl.ObjectUnionOf]] = {
    "and": owl.ObjectIntersectionOf,
    "or": owl.ObjectUnionOf,
}

_BEFORE_A_COUNT = re.compile(r"\b(?:min|max|exactly)\s*\Z", re.IGNORECASE)
_QUOTE = re.compile(r'(?<!\\)"')


class DictionaryScope(NamesScope):
    """A name is an entry of the pattern's dictionaries, an ID or an IRI; never a label of the ontology."""

    def __init__(self, terms: Mapping[str, list[owl.Entity]], background: Background) -> None:
        super().__init__(OntologyNames(), takes_new_terms=True)
        self._terms = terms
        self._background = background

    def meanings(self, token: str) -> Meanings:
        if not is_name(token):
            return []
        name = unquote(token)
        if name in self._terms:
            return [[Term(entity.iri, frozenset([type(entity)])) for entity in self._terms[name]]]
        iri = token[1:-1] if token[0] == "<" else self._background.iri(name) or BUILT_IN_BY_NAME.get(name)
        return [[Term(iri, built_in_kinds(iri))]] if iri else []

    def why_unknown(self, token: str) -> str:
        cause = f"{excerpt(unquote(token))} isn't among the pattern's classes, relations or properties"
        return (
            f"{cause}. Did you mean {excerpt(close[0])}?" if (close := closest(unquote(token), self._terms)) else cause
        )

    def label_among(self, phrases: list[str]) -> str | None:
        return max((phrase for phrase in phrases if phrase in self._terms), key=len, default=None)

    def expression(self, text: str) -> owl.ClassExpression:
        return self._parse(text, StatementParser.class_expression)

    def axiom(self, text: str) -> owl.Axiom:
        return self._parse(text, StatementParser.statement)

    def _parse(self, text: str, rule: Callable[[StatementParser], T]) -> T:
        parser = StatementParser(Tokens(text), self)
        result = rule(parser)
        if parser.tokens.peek() != END:
            raise parser.expected("nothing more")
        return result


class LogicFiller:
    """Its bindings have IRIs for classes, and the text of data values."""

    def __init__(self, pattern: DesignPattern) -> None:
        self._variables = pattern.variables
        self._scope = DictionaryScope(pattern.terms, pattern.background)

    def axioms(self, template: AxiomTemplate, term: owl.Class, bindings: Bindings) -> list[owl.Axiom]:
        """One, or none if a variable that it needs is empty."""
        if template.axiom_type == "GCI":
            return [self._scope.axiom(text) for text in _filled(template.wording, bindings, self._text, str.join)]
        expressions = self.expressions(template.wording, bindings)
        if template.axiom_type == "subClassOf":
            return [owl.SubClassOf(term, expression) for expression in expressions]
        kind = owl.EquivalentClasses if template.axiom_type == "equivalentTo" else owl.DisjointClasses
        return [kind((term, expression)) for expression in expressions]

    def expressions(self, wording: Wording, bindings: Bindings) -> list[owl.ClassExpression]:
        return _filled(wording, bindings, self.expression, _junction)

    def expression(self, clause: Printf, values: Mapping[str, str]) -> owl.ClassExpression:
        return self._scope.expression(self._text(clause, values))

    def _text(self, clause: Printf, values: Mapping[str, str]) -> str:
        text = clause.pieces[0]
        for name, after in zip(clause.variables, clause.pieces[1:], strict=True):
            if text.endswith("'") and after.startswith("'"):
                text, after = text[:-1], after[1:]
            text += self._token(name, values[name], text) + after
        return text

    def _token(self, name: str, value: str, before: str) -> str:
        variable = self._variables.get(name)
        if len(_QUOTE.findall(before.replace("\\\\", ""))) % 2:
            return stored.escape(value)
        if variable is None or not variable.is_data:
            return f" <{value}> "
        if _BEFORE_A_COUNT.search(before[-40:]):
            if not (value.isascii() and value.isdigit()):
                raise InputError(f"{excerpt(name)} is a count, and {excerpt(value)} isn't a whole number")
            return f" {value} "
        datatype = variable.range.iri if isinstance(variable.range, owl.Datatype) else XSD_STRING
        return f' "{stored.escape(value)}"^^<{datatype}> '


def _filled(
    wording: Wording,
    bindings: Bindings,
    fill: Callable[[Printf, Mapping[str, str]], T],
    join: Callable[[str, list[T]], T],
) -> list[T]:
    if isinstance(wording, MultiClause):
        return joined(wording, bindings, fill, join)
    return [fill(wording, values) for values in combinations(wording, bindings)]


def _junction(separator: str, parts: list[owl.ClassExpression]) -> owl.ClassExpression:
    kind = JUNCTIONS[separator.strip()]
    operands = dict.fromkeys(each for part in parts for each in (part.operands if isinstance(part, kind) else (part,)))
    return kind(tuple(operands)) if len(operands) > 1 else next(iter(operands))


def stand_ins(pattern: DesignPattern) -> dict[str, str]:
    """A value for each variable that no ontology has. That of a data variable is a number, since it may be a count."""
    return {
        name: str(2_000_000_011 + index) if variable.is_data else f"urn:wikint:variable:{index}"
        for index, (name, variable) in enumerate(pattern.variables.items())
    }
