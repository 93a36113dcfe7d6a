"""Reads one statement, class expression or name, as typed into a form or on the command line."""

from collections.abc import Callable
from difflib import get_close_matches
from typing import Any, TypeVar

from msgspec.structs import replace

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import WIKINT
from reasoner.places import excerpt
from reasoner.syntax.functional.grammar import CONSTRUCTORS, NAMED, TAKES_LITERALS, Sort
from reasoner.syntax.functional.parser import Next, Parser, Unexpected
from reasoner.syntax.manchester.expressions import AFTER_A_PROPERTY
from reasoner.syntax.manchester.frames import Frame, FrameParser, annotated
from reasoner.syntax.manchester.keywords import (
    CHARACTERISTICS,
    FRAMES,
    KIND_IN_WORDS,
    OPERATORS,
    SECTIONS_OF,
    STATEMENT_WORDS,
    WITHOUT_SUBJECT,
    Kind,
)
from reasoner.syntax.manchester.scope import NamesScope, quote
from reasoner.syntax.manchester.tokens import END, Tokens, is_literal, is_name
from reasoner.syntax.names import Names

T = TypeVar("T")

_FUNCTIONAL_AXIOMS = frozenset(kind.__name__ for kind in CONSTRUCTORS[Sort.AXIOM])
_CONSTRUCTORS = frozenset(kind.__name__ for table in CONSTRUCTORS.values() for kind in table) | {"Annotation"}
_PROPERTY_KINDS = (owl.ObjectProperty, owl.DataProperty, owl.AnnotationProperty)


def read_statement(text: str, names: Names) -> owl.Axiom:
    """One axiom, in functional or Manchester syntax."""
    scope = NamesScope(names, takes_new_terms=False)
    return _read(text, scope, lambda parser: parser.with_formula_read(parser.statement(), 0))


def read_class_expression(text: str, names: Names) -> owl.ClassExpression:
    """A class expression in Manchester or functional syntax. A label on its own needs no quotes."""
    scope = NamesScope(names, takes_new_terms=False)
    return _read(quoted_if_a_name(text, scope), scope, StatementParser.any_class_expression)


def read_name(text: str, names: Names, kind: Kind | None = None) -> str:
    """The IRI of the term with this name. A label needs no quotes, and an IRI no brackets."""
    scope = NamesScope(names, takes_new_terms=False)
    text = quoted_if_a_name(text.strip(), scope)
    if Tokens(text).peek(1) != END:
        text = quote(text)
    return _read(text, scope, lambda parser: parser.term(kind).iri)


def quoted_if_a_name(text: str, scope: NamesScope) -> str:
    """The text in quotes, if as a whole it is what some term is called."""
    quoted = quote(text.strip())
    return quoted if text.strip() and scope.meanings(quoted) else text


def _read(text: str, scope: NamesScope, rule: Callable[["StatementParser"], T]) -> T:
    tokens = Tokens(text)
    scope.look_up(tokens.all)
    parser = StatementParser(tokens, scope)
    result = rule(parser)
    if tokens.peek() != END:
        raise parser.expected("nothing more")
    return result


class StatementParser(FrameParser):
    # In a script, a heading with a colon ends the statement before it.
    in_script = False
    scope: NamesScope
    # The axioms that the text was written from.
    shown: frozenset[owl.Axiom] = frozenset()

    def with_formula_read(self, value: T, start: int) -> T | owl.ConstraintAxiom:
        """A constraint, or an annotation that spells one, with its terms. If its text is as shown, so is it."""
        is_spelled = isinstance(value, owl.Annotation | owl.AnnotationAssertion) and WIKINT in value.property.iri
        if not is_spelled and not isinstance(value, owl.ConstraintAxiom):
            return value
        from reasoner.syntax.constraint_annotations import unbound
        from reasoner.syntax.manchester import formulas

        axiom = value if isinstance(value, owl.ConstraintAxiom) else unbound(value)
        if axiom is None:
            return value
        for old in (each for each in self.shown if isinstance(each, type(axiom))):
            if axiom.parts == (formulas.written_in(old, self.scope),):
                return replace(axiom, parts=old.parts)
        try:
            return formulas.bound_in(axiom, self.scope)
        except InputError as error:
            raise self._within_text(error, str(axiom.parts[0]), start) from None

    def _within_text(self, error: InputError, text: str, start: int) -> InputError:
        """The error's column is one of the text, which is in the first token from `start` on that has it."""
        tokens = self.tokens
        index = next((at for at in range(start, tokens.at) if tokens.all[at].startswith(f'"{text}"')), None)
        if index is None:
            return tokens.error(error.cause, start)
        (line, column), before = tokens.place(index), text[: (error.column or 1) - 1].split("\n")
        column = len(before[-1]) + 1 + (column if len(before) == 1 else 0)
        return InputError(error.cause, line=line + len(before) - 1, column=column)

    def any_class_expression(self) -> owl.ClassExpression:
        if self.tokens.peek() in _CONSTRUCTORS and self.tokens.peek(1) == "(":
            expression: owl.ClassExpression = self._functional(Sort.CLASS_EXPRESSION)
            return expression
        return self.class_expression()

    def statement(self) -> owl.Axiom:
        before = self.leading_annotations()
        return annotated(self._bare_statement(), before + self.trailing_annotations())

    def _bare_statement(self) -> owl.Axiom:
        tokens = self.tokens
        first = tokens.peek()
        word = first.removesuffix(":")
        if first in _FUNCTIONAL_AXIOMS and tokens.peek(1) == "(":
            axiom: owl.Axiom = self._functional(Sort.AXIOM)
            return axiom
        is_keyword = first != word or not self.kinds(first)
        if is_keyword and word in WITHOUT_SUBJECT:
            tokens.at += 1
            return self.list_or_rule(word)
        if is_keyword and word in CHARACTERISTICS:
            tokens.at += 1
            if word == "Functional" and not self.at_inverse() and self.is_data_property(tokens.peek()):
                return owl.FunctionalDataProperty(self.entity(owl.DataProperty))
            return CHARACTERISTICS[word](self.role())
        if first != word and word in FRAMES:
            tokens.at += 1
            frame = self.frame(word)
            if isinstance(frame.subject, owl.Entity) and self._section_at(0) is None:
                return owl.Declaration(frame.subject)
            return self._rest(frame)
        if not self.in_script and ("->" in tokens.all or "→" in tokens.all):
            return self.rule()
        if tokens.peek(1) == "(" and (close := get_close_matches(first[:60], sorted(_FUNCTIONAL_AXIOMS), 1, 0.8)):
            raise tokens.error(f"{excerpt(first)} isn't a kind of axiom. Did you mean '{close[0]}'?")
        return self._fact() or self._rest(self._left_side())

    def _section_at(self, ahead: int) -> str | None:
        token = self.tokens.peek(ahead)
        section = STATEMENT_WORDS.get((token if self.in_script else token.removesuffix(":")).lower())
        # A property may well be called `type` or `range`.
        return None if token[:1].islower() and self.kinds(token) else section

    def _is_plain(self, ahead: int) -> bool:
        token = self.tokens.peek(ahead)
        return token[:2] == "_:" or (is_name(token) and token.lower() not in OPERATORS and not self._section_at(ahead))

    def _fact(self) -> owl.Axiom | None:
        """`a knows b`, with `not` before it or before its property."""
        tokens = self.tokens
        negative = tokens.peek() == "not"
        bracketed = negative and tokens.peek(1) == "("
        start = negative + bracketed
        is_plain = self._is_plain(start) and (self._is_plain(start + 1) or tokens.peek(start + 1) in ("not", "inverse"))
        # `shelf max 40` looks like a restriction, until one knows what the names are.
        is_known = self.kinds(tokens.peek(start)) == {owl.NamedIndividual} and not self._section_at(start + 1)
        if not is_plain and not (is_known and self.kinds(tokens.peek(start + 1)).intersection(_PROPERTY_KINDS)):
            return None
        tokens.at += start
        verb = tokens.peek(1)
        if self._is_plain(1) and not self.scope.meanings(verb):
            self._refuse_misspelt_keyword(verb)
        if not negative and self._is_plain(1) and self.choose_kind(verb, _PROPERTY_KINDS) is owl.AnnotationProperty:
            return self.item(Frame(None, self.subject()), "Annotations")
        axiom = self.fact(self.individual(), negative)
        if bracketed:
            self.require(")")
        return axiom

    def _refuse_misspelt_keyword(self, token: str) -> None:
        if close := get_close_matches(token[:40].lower().removesuffix(":"), STATEMENT_WORDS, 1, 0.8):
            meant = "Type" if close[0] == "type" else STATEMENT_WORDS[close[0]]
            raise self.tokens.error(f"{excerpt(token)} isn't a keyword. Did you mean '{meant}'?", self.tokens.at + 1)

    def _left_side(self) -> Frame:
        tokens = self.tokens
        if section := self._section_at(1):
            return self._named_left_side(section)
        if self.at_inverse() or tokens.peek(1) == "o":
            start = tokens.at
            chain = self.chain()
            if tokens.peek().lower() not in AFTER_A_PROPERTY:
                return Frame(owl.ObjectProperty, chain if len(chain.properties) > 1 else chain.properties[0])
            tokens.at = start
        return Frame(owl.Class, self.class_expression())

    def _named_left_side(self, section: str) -> Frame:
        if section == "Annotations":
            return Frame(None, self.subject())
        possible = [kind for kind in KIND_IN_WORDS if section in SECTIONS_OF[kind]]
        other = self.tokens.peek(2)
        evidence: Kind | None = None
        if section == "Range" and owl.Datatype in self.kinds(other):
            evidence = owl.DataProperty
        elif section in ("EquivalentTo", "DisjointWith", "SubPropertyOf", "SuperPropertyOf"):
            is_restriction = self.tokens.peek(3).lower() in AFTER_A_PROPERTY
            evidence = owl.Class if is_restriction and owl.Class in possible else self.choose_kind(other, possible)
        kind = self.choose_kind(self.tokens.peek(), possible, evidence) or possible[0]
        return Frame(kind, self.individual() if kind is owl.NamedIndividual else self.entity(kind))

    def _rest(self, frame: Frame) -> owl.Axiom:
        section = self._section_at(0)
        is_chain = isinstance(frame.subject, owl.ObjectPropertyChain)
        if section is None or (is_chain and section != "SubPropertyOf"):
            example = "SubClassOf, EquivalentTo or DisjointWith" if frame.kind is owl.Class else "SubPropertyOf"
            raise self.expected(f"a keyword such as {example}")
        self.tokens.at += 1
        if section not in SECTIONS_OF[frame.kind]:
            raise self.misplaced(section, frame)
        return self.item(frame, section)

    def _functional(self, sort: Sort) -> Any:
        try:
            return _Functional(self).value(sort, self.tokens.take(), self.tokens.take)
        except Unexpected as problem:
            raise self.tokens.error(str(problem), self.tokens.at - 1) from None


class _Functional(Parser):
    """Functional syntax in which terms are named as in a script."""

    def __init__(self, outer: StatementParser) -> None:
        super().__init__()
        self._outer = outer
        self.allows_empty_lists = outer.in_script

    def iri(self, token: str) -> str | None:
        return None

    def unescape(self, text: str) -> str:
        return self._outer.scope.unescape(text)

    def leaf(self, sort: Sort, token: str, take: Next) -> Any:
        outer = self._outer
        if sort in TAKES_LITERALS and is_literal(token):
            outer.tokens.at -= 1
            return outer.literal()
        is_constructor = outer.tokens.peek() == "(" and token.isalpha() and not outer.scope.meanings(token)
        if (sort not in NAMED and sort is not Sort.FACET) or not is_name(token) or is_constructor:
            return super().leaf(sort, token, take)
        if sort is Sort.NAME and outer.tokens.peek(-3) == "Variable":
            return outer.scope.variable(token)
        outer.tokens.at -= 1
        if sort is Sort.FACET:
            return owl.FacetRestriction(outer.term().iri, outer.literal())
        build = NAMED[sort]
        return build(outer.term(build if issubclass(build, owl.Entity) else None, may_pun=True).iri)
