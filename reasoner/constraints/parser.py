"""Reads the text of a constraint. Nothing in it is ever evaluated as Python. docs/constraints.md has the grammar."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from msgspec.structs import replace

from reasoner import owl
from reasoner.constraints.formulas import AllOf, AnyOf, Apart, Count, Formula, Not, Number, Symbol, Whole, compare
from reasoner.constraints.value_lists import NUMBER, number_of, read_values, unquoted
from reasoner.errors import InputError
from reasoner.places import excerpt

A = TypeVar("A", bound=owl.ConstraintAxiom)
Kinds = tuple[type[owl.Entity], ...]
# Gives the term, of one of the kinds, that has a name. Raises `InputError`.
Resolver = Callable[[str, Kinds], owl.Entity]

MAX_CHARACTERS = 20_000
MAX_DEPTH = 40
MAX_DIGITS = 200
KEYWORDS = frozenset(["and", "or", "not", "in", "count", "inverse", "disjoint"])
_PREFIXED = r"(?:[^\W\d][\w.-]*)?:\w+(?:[.-]\w+)*"
_WORD = re.compile(rf"{_PREFIXED}|[^\W\d]\w*")
_TOKEN = re.compile(
    rf"""\bin\s*(?:\([^()]*\)|\[[^\[\]]*\]|\{{[^{{}}]*\}}|[+-]?[0-9]+\s*\.\.\s*[+-]?[0-9]+)"""
    rf"""|'(?:[^'\\]|\\.)*'|"[^"]*"|<[A-Za-z][\w+.-]*:[^\s<>]*>|{NUMBER}|(?<=count\()[^\W\d][\w.-]*(?=\))"""
    rf"|{_WORD.pattern}|[<>!=]=|<>|\S"
)
_SIGNS = {sign: sign for sign in ("<", "<=", ">", ">=", "=", "!=")}
_SIGNS |= {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}


class _Token(NamedTuple):
    text: str
    start: int
    term: owl.Entity | None = None


class _Sum(NamedTuple):
    terms: dict[Any, Number]
    constant: Number = 0

    def plus(self, other: "_Sum", factor: Number = 1) -> "_Sum":
        terms = dict(self.terms)
        for variable, coefficient in other.terms.items():
            terms[variable] = terms.get(variable, 0) + factor * coefficient
        return _Sum(terms, self.constant + factor * other.constant)


def is_plain_name(name: str) -> bool:
    """Whether it needs no quotes in a formula."""
    return bool(_WORD.fullmatch(name)) and name not in KEYWORDS


def text_of(axiom: owl.ConstraintAxiom) -> str:
    return "".join(part if isinstance(part, str) else part.spelling for part in axiom.parts)


def bound(axiom: A, resolve: Resolver) -> A:
    """With the terms that its names stand for. Raises `InputError`, whose column is one of the text."""
    text = text_of(axiom)
    if isinstance(axiom, owl.Values):
        read_values(text)
        return axiom
    parser = _Parser([text], isinstance(axiom, owl.GlobalConstraint), resolve)
    parser.formula()
    parts, done = list[str | owl.FormulaName](), 0
    for token in parser.names:
        assert token.term
        parts += [text[done : token.start], owl.FormulaName(token.text, token.term)]
        done = token.start + len(token.text)
    return replace(axiom, parts=(*parts, text[done:]))


@lru_cache(maxsize=5000)
def formula_of(axiom: owl.Constraint | owl.GlobalConstraint) -> Formula:
    """Raises `InputError`."""

    def unknown(name: str, _: Kinds) -> owl.Entity:
        raise InputError(f"no term is called {excerpt(name)}")

    return _Parser(axiom.parts, isinstance(axiom, owl.GlobalConstraint), unknown).formula()


class _Parser:
    """Sums and formulas are read by the same steps, since a bracket may open either."""

    def __init__(self, parts: Sequence[str | owl.FormulaName], over_sets: bool, resolve: Resolver) -> None:
        self.over_sets, self.resolve = over_sets, resolve
        self.tokens: list[_Token] = []
        self.names: list[_Token] = []
        self.at = self.depth = length = 0
        if sum(len(part) for part in parts if isinstance(part, str)) > MAX_CHARACTERS:
            raise InputError(f"a formula has at most {MAX_CHARACTERS:,} characters")
        for part in parts:
            if isinstance(part, str):
                self.tokens += [_Token(found[0], length + found.start()) for found in _TOKEN.finditer(part)]
            else:
                self.tokens.append(_Token(part.spelling, length, part.term))
            length += len(part if isinstance(part, str) else part.spelling)
        self.tokens += [_Token("", length)] * 2

    def error(self, cause: str, at: int | None = None) -> InputError:
        return InputError(cause, column=self.tokens[self.at if at is None else at].start + 1)

    def expected(self, what: str) -> InputError:
        found = self.tokens[self.at].text
        return self.error(f"expected {what}, but {f'found {excerpt(found)}' if found else 'the formula ends'}")

    def accept(self, *words: str) -> str:
        token = self.tokens[self.at]
        if token.term or token.text not in words:
            return ""
        self.at += 1
        return token.text

    def require(self, word: str) -> None:
        if not self.accept(word):
            raise self.expected(f"'{word}'")

    def nested(self, read: Callable[[], Any]) -> Any:
        if self.depth == MAX_DEPTH:
            raise self.error(f"this is nested more than {MAX_DEPTH} deep, which is the limit")
        self.depth += 1
        found = read()
        self.depth -= 1
        return found

    def formula(self) -> Formula:
        found = self.truth(self.either())
        if self.tokens[self.at].text:
            raise self.expected("'and', 'or' or nothing more")
        outermost = found.operands if isinstance(found, AllOf) else (found,)
        if any(isinstance(p, Apart) for each in outermost if not isinstance(each, Apart) for p in owl.walk(each)):
            raise self.error("disjoint(…) is applied last, so it can't stand within 'or' or 'not'", 0)
        return found

    def truth(self, found: Any) -> Formula:
        if isinstance(found, _Sum):
            raise self.expected("a comparison, such as '=' or '<'")
        formula: Formula = found
        return formula

    def number(self, found: Any, at: int) -> _Sum:
        if not isinstance(found, _Sum):
            raise self.error("this is true or false, where a number is needed", at)
        return found

    def joined(self, word: str, kind: type[AllOf | AnyOf], read: Callable[[], Any]) -> Any:
        operands = [read()]
        while self.tokens[self.at][::2] == (word, None):
            self.truth(operands[-1])
            self.at += 1
            operands.append(self.truth(read()))
        return operands[0] if len(operands) == 1 else kind(tuple(operands))

    def either(self) -> Any:
        return self.joined("or", AnyOf, lambda: self.joined("and", AllOf, self.negation))

    def negation(self) -> Any:
        if self.accept("not"):
            return Not(self.truth(self.nested(self.negation)))
        if self.over_sets and self.accept("disjoint"):
            self.require("(")
            loser = self.name((owl.Class,))
            self.require(",")
            keeper = self.name((owl.Class,))
            self.require(")")
            return Apart(loser, keeper)
        start, left = self.at, self.sum()
        if self.is_at_list(0) or (self.is_at_list(1) and self.tokens[self.at].text == "not"):
            return self.membership(self.number(left, start))
        links = []
        while sign := self.accept(*_SIGNS):
            after, left = self.at, self.number(left, start)
            right = self.number(self.sum(), after)
            links.append(self.comparison(left, _SIGNS[sign], right, start))
            left = right
        return left if not links else links[0] if len(links) == 1 else AllOf(tuple(links))

    def is_at_list(self, ahead: int) -> bool:
        token = self.tokens[self.at + ahead]
        return token.term is None and bool(re.match(r"in\b", token.text))

    def membership(self, left: _Sum) -> Formula:
        is_negated, (text, start, _) = self.accept("not"), self.tokens[self.at]
        if not (listed := re.fullmatch(r"in\s*(?:[(\[{](.*)[)\]}]|(.+))", text, re.DOTALL)):
            raise self.error("'in' takes values in brackets, as in (square, oval) or (1..5)")
        values = read_values(listed[listed.lastindex or 1], start + listed.start(listed.lastindex or 1))
        if values.symbols and not self.over_sets:
            raise self.error(f"{excerpt(min(values.symbols))} is no number")
        ways = [self.comparison(left, "=", _Sum({Symbol(name): 1}), self.at) for name in sorted(values.symbols)]
        for low, high in values.runs:
            ends = (self.comparison(left, sign, _Sum({}, end), self.at) for sign, end in ((">=", low), ("<=", high)))
            ways.append(AllOf((*ends, *self.wholeness(left, low < high))))
        self.at += 1
        return Not(AnyOf(tuple(ways))) if is_negated else AnyOf(tuple(ways))

    def wholeness(self, left: _Sum, is_range: bool) -> list[Formula]:
        """A range lists whole numbers only, and a property or a set may have others."""
        if not is_range or all(isinstance(v, Count) and c.denominator == 1 for v, c in left.terms.items()):
            return [] if left.constant.denominator == 1 or not is_range else [AnyOf(())]
        if list(left.terms.values()) != [1] or left.constant.denominator != 1:
            raise self.error("before 'in' with a range there stands one name. For a sum, write 1 <= a + b <= 5")
        return [Whole(next(iter(left.terms)))]

    def comparison(self, left: _Sum, sign: str, right: _Sum, at: int) -> Formula:
        terms, constant = left.plus(right, -1)
        if any(isinstance(each, Symbol) for each in terms):
            is_plain = sorted(terms.values()) == [-1, 1] and not constant and sign in ("=", "!=")
            if not is_plain or not any(isinstance(each, owl.Class) for each in terms):
                name = next(each.name for each in terms if isinstance(each, Symbol))
                raise self.error(f"no class is called {excerpt(name)}, and a word is no number", at)
        return compare(terms, sign, -constant)

    def sum(self) -> Any:
        start, found = self.at, self.product()
        while sign := self.accept("+", "-"):
            after = self.at
            found = self.number(found, start).plus(self.number(self.product(), after), 1 if sign == "+" else -1)
        return found

    def product(self) -> Any:
        start, found = self.at, self.factor()
        while sign := self.accept("*", "/", "×"):
            at, left = self.at - 1, self.number(found, start)
            right = self.number(self.factor(), at + 1)
            if right.terms and (left.terms or sign == "/"):
                what = "divides by a variable" if sign == "/" else "multiplies two variables"
                raise self.error(f"this {what}, and a formula must be linear: one side has to be a number", at)
            if sign == "/" and not right.constant:
                raise self.error("this divides by zero", at)
            scaled, factor = (right, left.constant) if right.terms else (left, right.constant)
            found = _Sum({}).plus(scaled, 1 / Fraction(factor) if sign == "/" else factor)
            numbers = (found.constant, *found.terms.values())
            if any(max(abs(each.numerator), each.denominator) >= 10**MAX_DIGITS for each in numbers):
                raise self.error(f"this makes a number of more than {MAX_DIGITS} digits", at)
        return found

    def factor(self) -> Any:
        start, token = self.at, self.tokens[self.at]
        if sign := self.accept("-", "+"):
            return _Sum({}).plus(self.number(self.nested(self.factor), start), -1 if sign == "-" else 1)
        if self.accept("("):
            found = self.nested(self.either)
            self.require(")")
            return found
        if token.term is None and re.fullmatch(NUMBER, token.text):
            self.at += 1
            return _Sum({}, number_of(token.text))
        if self.over_sets:
            return _Sum({self.class_or_symbol(): 1})
        if self.tokens[self.at + 1].text == "(" and self.accept("count"):
            self.require("(")
            counted = self.counted()
            self.require(")")
            return _Sum({Count(counted): 1})
        return _Sum({self.name((owl.DataProperty,)): 1})

    def counted(self) -> Any:
        if not self.accept("inverse"):
            return self.name((owl.ObjectProperty, owl.DataProperty))
        is_bracketed = self.accept("(")
        found = owl.ObjectInverseOf(self.name((owl.ObjectProperty,)))
        if is_bracketed:
            self.require(")")
        return found

    def class_or_symbol(self) -> owl.Class | Symbol:
        """A name that no class has is a value, if it stands alone on one side of an equation."""
        text = self.tokens[self.at].text
        beside = {self.tokens[self.at + step].text for step in (-1, 1)}
        may_be_symbol = not beside.isdisjoint(["=", "==", "!=", "<>", "≠"]) and beside.isdisjoint("+-*/(")
        try:
            found: owl.Class = self.name((owl.Class,))
            return found
        except InputError:
            is_word = (text.isidentifier() and text not in KEYWORDS) or (len(text) > 1 and text[0] in "'\"")
            if not (is_word and (may_be_symbol or self.tokens[self.at - 1].text == "(")):
                raise
        self.at += 1
        return Symbol(unquoted(text))

    def name(self, kinds: Kinds) -> Any:
        token = self.tokens[self.at]
        if token.term is None:
            if (
                token.text in KEYWORDS - {"count"}
                or not re.match(r"[^\W\d]|[:'<].", token.text)
                or token.text in _SIGNS
            ):
                raise self.expected("a number or a name")
            try:
                token = token._replace(term=self.resolve(token.text, kinds))
            except InputError as error:
                raise self.error(error.cause) from None
        if not isinstance(token.term, kinds):
            raise self.error("this is another kind of term")
        self.names.append(token)
        self.at += 1
        return token.term
