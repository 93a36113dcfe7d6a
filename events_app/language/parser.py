"""Reads the text of a rule. docs/events.md has the grammar."""

import re
from collections.abc import Callable
from typing import TypeVar, get_args

from events_app.language import programs, values
from events_app.language.programs import Connector, Expression, Group, Program, ProgramStep
from events_app.language.vocabulary import RuleKind
from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import XSD_BOOLEAN, XSD_INTEGER
from reasoner.places import excerpt
from reasoner.rules.filters import Operation

T = TypeVar("T")
# Gives the IRI for a name as it is written, where a class or an individual is needed. Raises `InputError`.
Resolver = Callable[[str, type[owl.Class | owl.NamedIndividual]], str]

MAX_CHARACTERS = 50_000
MAX_DEPTH = 30
MAX_OPERATORS = 100
_TOKEN = re.compile(
    r"""\s+|#.*|("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|<[A-Za-z][^\s<>"]*>|(?:and|or)-join\b"""
    r"|[0-9]+(?:\.[0-9]+)?|(?:[^\W\d]\w*)?:\w+(?:[.-]\w+)*|\w+|->|[<>!]=|.)"
)
_STEPS: dict[str, tuple[str, ...]] = {
    "derivation": ("set",),
    "integrity": ("require",),
    "action": ("set", "notify", "ask", "post", "call", "together", "sequence"),
    "structure": ("link", "split", "and-join", "or-join"),
}
_TESTS = {sign: sign for sign in ("=", "!=", "<", "<=", ">", ">=")} | {"contains": "CONTAINS"}
_SMALL_WORDS = ("when", "to", "for", "with", "else", "end", "of", "and", "or", "not", "true", "false", "date")
KEYWORDS = frozenset([*_STEPS, *(word for words in _STEPS.values() for word in words), *_SMALL_WORDS, "contains"])
_NAME = re.compile(r"'.+'|<.+>|[^\W\d].*|:.+")


def read_program(text: str, resolve: Resolver) -> Program:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a rule has at most {MAX_CHARACTERS:,} characters")
    return _Parser(text, resolve).program()


class _Parser:
    def __init__(self, text: str, resolve: Resolver) -> None:
        self.text, self.resolve = text, resolve
        self.tokens = [(found[1], found.start()) for found in _TOKEN.finditer(text) if found[1]]
        self.tokens.append(("", len(text.rstrip())))
        self.at = self.depth = self.operators = 0
        self.names: list[tuple[int, int, str]] = []

    @property
    def token(self) -> str:
        return self.tokens[self.at][0]

    @property
    def line(self) -> int:
        return self.text.count("\n", 0, self.tokens[self.at][1]) + 1

    def error(self, cause: str) -> InputError:
        start = self.tokens[self.at][1]
        return InputError(cause, line=self.line, column=start - self.text.rfind("\n", 0, start))

    def expected(self, what: str) -> InputError:
        if self.token in ('"', "'"):
            return self.error("this quote isn't closed on its line")
        return self.error(f"expected {what}, but {f'found {excerpt(self.token)}' if self.token else 'the rule ends'}")

    def accept(self, *words: str) -> str | None:
        if (token := self.token) not in words:
            return None
        self.at += 1
        return token

    def require(self, word: str) -> None:
        if not self.accept(word):
            raise self.expected(f"'{word}'")

    def nested(self, read: Callable[[], T]) -> T:
        if self.depth == MAX_DEPTH:
            raise self.error(f"this is nested more than {MAX_DEPTH} deep, which is the limit")
        self.depth += 1
        found = read()
        self.depth -= 1
        return found

    def listed(self, read: Callable[[], T]) -> tuple[T, ...]:
        items = [read()]
        while self.accept(","):
            items.append(read())
        return tuple(items)

    def name(self, kind: type[owl.Class | owl.NamedIndividual] = owl.Class) -> str:
        token, start = self.tokens[self.at]
        if token in KEYWORDS or not _NAME.fullmatch(token):
            raise self.expected("a name")
        try:
            iri = self.resolve(token, kind)
        except InputError as error:
            raise self.error(error.cause) from None
        self.names.append((start, start + len(token), iri))
        self.at += 1
        return iri

    def individual(self) -> str:
        return self.name(owl.NamedIndividual)

    def program(self) -> Program:
        kind: RuleKind | None = next((each for each in get_args(RuleKind) if self.accept(each)), None)
        if kind is None:
            raise self.expected("'derivation', 'integrity', 'action' or 'structure'")
        if kind == "structure":
            connectors = self.until("", kind, self.connector)
            return Program(kind, self.text, connectors=connectors, names=tuple(self.names))
        condition = self.expression() if self.accept("when") else None
        body = Group(self.line, self.until("", kind, self.step))
        return Program(kind, self.text, condition, body, names=tuple(self.names))

    def until(self, end: str, kind: str, read: Callable[[], T]) -> tuple[T, ...]:
        items: list[T] = []
        while not items or self.token != end:
            if self.token not in _STEPS[kind]:
                words = [f"'{word}'" for word in (*_STEPS[kind], *([end] if end and items else []))]
                raise self.expected(" or ".join(filter(None, [", ".join(words[:-1]), words[-1]])))
            items.append(read())
        return tuple(items)

    def step(self) -> ProgramStep:
        line, word = self.line, self.accept(self.token)
        if word == "set":
            target = self.name()
            self.require("to")
            return programs.Set(line, target, self.expression())
        if word == "require":
            condition = self.expression()
            self.require("else")
            return programs.Require(line, condition, self.expression())
        if word == "notify":
            return programs.Notify(line, self.individual(), self.expression())
        if word == "ask":
            role = self.individual()
            self.require("for")
            return programs.Ask(line, role, self.name(), self.expression())
        if word == "post":
            return programs.Post(line, self.name(), self.listed(self.datum) if self.accept("with") else ())
        if word == "call":
            return programs.Call(line, self.string("the name of a webhook in double quotes"))
        steps = self.nested(lambda: self.until("end", "action", self.step))
        self.require("end")
        return Group(line, steps, together=word == "together")

    def datum(self) -> tuple[str, Expression]:
        target = self.name()
        self.require("=")
        return target, self.expression()

    def connector(self) -> Connector:
        line, kind, count = self.line, self.token, 0
        self.at += 1
        if kind == "or-join":
            if not re.fullmatch("[1-9][0-9]{0,3}", self.token):
                raise self.expected("how many must finish, as in 'or-join 2 of'")
            count = int(self.accept(self.token) or 0)
            self.require("of")
        sources = self.listed(self.individual) if kind.endswith("join") else (self.individual(),)
        self.require("->")
        targets = self.listed(self.individual) if kind == "split" else (self.individual(),)
        return Connector(line, kind, sources, targets, count or len(sources))  # type: ignore[arg-type]

    def expression(self) -> Expression:
        self.operators = 0
        return self.either()

    def joined(self, names: dict[str, str], operand: Callable[[], Expression]) -> Expression:
        found = operand()
        while sign := self.accept(*names):
            self.operators += 1
            if self.operators > MAX_OPERATORS:
                raise self.error(f"an expression has at most {MAX_OPERATORS} operators")
            pair = found, operand()
            # Anything may be joined as text.
            found = Operation(names[sign], tuple(Operation("STR", (each,)) for each in pair) if sign == "&" else pair)
        return found

    def either(self) -> Expression:
        return self.joined({"or": "||"}, lambda: self.joined({"and": "&&"}, self.negation))

    def negation(self) -> Expression:
        if self.accept("not"):
            return Operation("!", (self.nested(self.negation),))
        found = self.text_or_sum()
        return Operation(_TESTS[sign], (found, self.text_or_sum())) if (sign := self.accept(*_TESTS)) else found

    def text_or_sum(self) -> Expression:
        return self.joined({"&": "CONCAT"}, lambda: self.joined({"+": "+", "-": "-"}, self.product))

    def product(self) -> Expression:
        return self.joined({"*": "*", "/": "/"}, self.operand)

    def operand(self) -> Expression:
        token = self.token
        if self.accept("-"):
            return Operation("negated", (self.nested(self.operand),))
        if self.accept("("):
            found = self.nested(self.either)
            self.require(")")
            return found
        if self.accept("true", "false"):
            return owl.Literal(token, XSD_BOOLEAN)
        if self.accept("date"):
            return self.constant(self.token[1:-1], values.DATE_TIME if "T" in self.token else values.DATE)
        if token[:1] in list("0123456789"):
            return self.constant(token, values.DECIMAL if "." in token else XSD_INTEGER)
        if token[:1] == '"':
            return owl.Literal(self.string("a text"))
        if token in KEYWORDS or not _NAME.fullmatch(token):
            raise self.expected("a value, or the name of a class of data")
        return owl.Variable(self.name())

    def constant(self, text: str, datatype: str) -> owl.Literal:
        try:
            found = values.fitted(owl.Literal(text), datatype)
        except values.Unfit as cause:
            raise self.error(str(cause)) from None
        self.at += 1
        return found

    def string(self, what: str) -> str:
        if len(token := self.token) < 2 or token[0] != '"':
            raise self.expected(what)
        self.at += 1
        return re.sub(r"\\(.)", lambda found: "\n" if found[1] == "n" else found[1], token[1:-1])
