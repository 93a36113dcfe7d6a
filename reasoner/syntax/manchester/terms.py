"""Reads the smallest parts of Manchester syntax: names, literals and annotations."""

from collections.abc import Callable
from difflib import get_close_matches
from typing import TypeVar

from reasoner import owl
from reasoner.errors import InputError
from reasoner.places import excerpt
from reasoner.syntax.manchester.keywords import HEADINGS, KIND_IN_WORDS, OPERATORS, Kind
from reasoner.syntax.manchester.scope import Scope, quote, unquote
from reasoner.syntax.manchester.tokens import END, QUOTED, STRING, WORD, Tokens, bare_literal, is_literal, is_name
from reasoner.syntax.names import Term

T = TypeVar("T")
E = TypeVar("E", bound=owl.Entity)

TOO_DEEP = f"this is nested more than {owl.MAX_NESTING} levels deep, which is the limit"
_LONGEST_UNQUOTED_LABEL = 8


class TermParser:
    def __init__(self, tokens: Tokens, scope: Scope) -> None:
        self.tokens = tokens
        self.scope = scope
        self._chosen: dict[tuple[str, Kind | None, bool], Term] = {}

    def expected(self, what: str) -> InputError:
        token = self.tokens.peek()
        if token == END:
            return self.tokens.error(f"expected {what}, but the text ends here")
        if token[0] == '"' and not STRING.fullmatch(token):
            return self.tokens.error("this double quote is never closed")
        if token[0] == "'" and not QUOTED.fullmatch(token):
            return self.tokens.error("this single quote isn't closed on its line")
        if token == "<":
            return self.tokens.error("this IRI has no closing '>' on its line")
        return self._unquoted_label() or self.tokens.error(f"expected {what}, but found {excerpt(unquote(token))}")

    def require(self, token: str) -> None:
        if not self.tokens.accept(token):
            raise self.expected(f"'{token}'")

    def _unquoted_label(self) -> InputError | None:
        """The likeliest cause of an error among plain words."""
        at, tokens = self.tokens.at, self.tokens.all
        starts = {
            " ".join(tokens[start:stop]): start
            for start in range(max(0, at - _LONGEST_UNQUOTED_LABEL), at + 1)
            for stop in range(max(start + 2, at + 1), start + _LONGEST_UNQUOTED_LABEL + 1)
            if all(map(WORD.fullmatch, tokens[start:stop]))
        }
        label = self.scope.label_among(list(starts))
        if label is None:
            return None
        return self.tokens.error(f"a name of several words needs single quotes: {quote(label)}", starts[label])

    def unknown_heading(self) -> InputError | None:
        """An error if the next token looks like a heading with a slip in it."""
        token = self.tokens.peek()
        if not token.rstrip(":").isalpha() or token in HEADINGS:
            return None
        by_folded = {heading.lower(): heading for heading in sorted(HEADINGS)}
        close = get_close_matches(token[:40].lower().rstrip(":") + ":", by_folded, 1, 0.7 if ":" in token else 0.95)
        if not close:
            return None
        return self.tokens.error(f"{excerpt(token)} isn't a heading. Did you mean '{by_folded[close[0]]}'?")

    def kinds(self, token: str) -> frozenset[Kind]:
        """What the term with this name is known to be."""
        if token[:2] == "_:":
            return frozenset([owl.NamedIndividual])
        meanings = self.scope.meanings(token) if is_name(token) else []
        return frozenset().union(*[term.kinds for term in meanings[0]]) if meanings else frozenset()

    def term(self, kind: Kind | None = None, *, may_pun: bool = False) -> Term:
        """Takes a name, and chooses among the terms that have it by the kind that is needed here."""
        key = (self.tokens.peek(), kind, may_pun)
        term = self._chosen.get(key)
        if term is None:
            term = self._chosen[key] = self._choose(*key)
        self.tokens.at += 1
        return term

    def forget_choices(self) -> None:
        self._chosen.clear()

    def _choose(self, token: str, kind: Kind | None, may_pun: bool) -> Term:
        needed = KIND_IN_WORDS[kind] if kind else "a name"
        if not is_name(token):
            raise self.expected(needed)
        meanings = self.scope.meanings(token)
        if not meanings:
            if token in OPERATORS or is_literal(token):
                raise self.expected(needed)
            problem = self._unquoted_label() or (self.unknown_heading() if token[-1] == ":" else None)
            raise problem or self.tokens.error(self.scope.why_unknown(token))
        for group in meanings:
            fitting = [term for term in group if kind is None or kind in term.kinds]
            if fitting := fitting or [term for term in group if not term.kinds]:
                return self._only(token, fitting)
        if may_pun or not self.scope.checks_kind(token):
            return self._only(token, meanings[0])
        known = " and ".join(words for other, words in KIND_IN_WORDS.items() if other in self.kinds(token))
        raise self._unquoted_label() or self.tokens.error(
            f"{excerpt(unquote(token))} is {known}, but {needed} is needed here"
        )

    def _only(self, token: str, terms: list[Term]) -> Term:
        if len(terms) == 1:
            return terms[0]
        choices = " or ".join(self.scope.identifier(term.iri) for term in terms[:5])
        raise self.tokens.error(f"{len(terms)} terms are called {excerpt(unquote(token))}. Write {choices}")

    def entity(self, kind: type[E]) -> E:
        return kind(self.term(kind).iri)

    def blank_node(self) -> owl.AnonymousIndividual | None:
        if self.tokens.peek()[:2] != "_:":
            return None
        return owl.AnonymousIndividual(self.scope.unescape(self.tokens.take()[2:]))

    def individual(self) -> owl.Individual:
        return self.blank_node() or self.entity(owl.NamedIndividual)

    def subject(self) -> owl.AnnotationSubject:
        return self.blank_node() or owl.IRI(self.term().iri)

    def literal(self) -> owl.Literal:
        token = self.tokens.peek()
        if quoted := STRING.fullmatch(token):
            self.tokens.at += 1
            lexical = self.scope.unescape(quoted[1][1:-1])
            if quoted[2]:
                return owl.Literal.tagged(lexical, self.scope.unescape(quoted[2]))
            if self.tokens.accept("^^"):
                return owl.Literal(lexical, self.term(owl.Datatype, may_pun=True).iri)
            return owl.Literal(lexical)
        if bare := bare_literal(token):
            self.tokens.at += 1
            return owl.Literal(*bare)
        raise self.expected("a number, or text in double quotes")

    def annotation_value(self) -> owl.AnnotationValue:
        token = self.tokens.peek()
        if is_literal(token):
            return self.literal()
        if token[:2] != "_:" and not is_name(token):
            raise self.expected("text in double quotes, a number or a name")
        if ":" not in token and token[0] != "<" and not self.scope.meanings(token):
            cause = self.scope.why_unknown(token)
            raise self._unquoted_label() or self.tokens.error(
                f"{cause}{'' if cause.endswith('?') else '.'} If it is text, put it in double quotes"
            )
        return self.subject()

    def separated(self, item: Callable[[], T]) -> list[T]:
        items = [item()]
        while self.tokens.accept(","):
            items.append(item())
        return items

    def leading_annotations(self, depth: int = 0) -> tuple[owl.Annotation, ...]:
        """Annotations in the standard's place: before what they are about."""
        found: list[owl.Annotation] = []
        if self.tokens.peek() == "Annotations:":
            while not found or self.tokens.peek() == ",":
                self.tokens.at += 1
                found.append(self.annotation(depth + 1))
        return tuple(found)

    def at_with(self) -> bool:
        token = self.tokens.peek()
        return token.lower() == "with" and (self.tokens.peek(1) == "(" or not self.kinds(token))

    def trailing_annotations(self, depth: int = 0) -> tuple[owl.Annotation, ...]:
        """Annotations in the script's place: `with (…)`, after what they are about."""
        found: list[owl.Annotation] = []
        if self.at_with() and self.tokens.accept("with"):
            self.require("(")
            while not found or self.tokens.accept(","):
                found.append(self.annotation(depth + 1))
            if not self.tokens.accept(")"):
                raise self.expected("a comma or ')'")
        return tuple(found)

    def annotation(self, depth: int = 1) -> owl.Annotation:
        if depth > owl.MAX_NESTING:
            raise self.tokens.error(TOO_DEEP)
        nested = self.leading_annotations(depth)
        annotation_property, value = self.entity(owl.AnnotationProperty), self.annotation_value()
        return owl.Annotation(annotation_property, value, nested + self.trailing_annotations(depth))
