"""From the text of a query to its outline (SPARQL 1.1 Query, section 19). The evaluator judges the details."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import count
from urllib.parse import urljoin

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import RDF_TYPE, XSD
from reasoner.sparql.outline import (
    Expression,
    FunctionCall,
    GraphPattern,
    Operand,
    Outline,
    PropertyPath,
    Term,
    TriplePattern,
    is_variable,
)
from reasoner.sparql.queries import ABSOLUTE, IRI, NAME, STRING, error_at
from reasoner.syntax.rdf_terms import FIRST, NIL, REST

_SPACE = re.compile(r"(?>(?:\s+|#[^\r\n]*)*)")
_IRI = re.compile(f"{IRI}|(?!_:){NAME}")
_STRING = re.compile(STRING, re.DOTALL)
_VARIABLE = re.compile(r"[?$][\w·\u0300-\u036f\u203f\u2040]+")
_BLANK = re.compile(r"_:[\w·-]+(?:\.+[\w·-]+)*")
_WORD = re.compile(r"[A-Za-z]\w*")
_LANGUAGE = re.compile(r"@[A-Za-z]+(?:-+[A-Za-z0-9]+)*")
_NUMBER = re.compile(r"[+-]?(?:(?P<double>(?:\d+\.?\d*|\.\d+)[eE][+-]?\d+)|(?P<decimal>\d*\.\d+)|(?P<integer>\d+))")
_OPERATOR = re.compile(r"\|\||&&|[<>!]=|[-+*/=<>]")
_REPEAT = re.compile(r"\*|\+(?![\d.])|\?(?![\w·])")
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))", re.DOTALL)
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f"}
_BEFORE_GROUPS = ("OPTIONAL", "MINUS", "UNION", "LATERAL")
_IN_GROUPS = (*_BEFORE_GROUPS, "FILTER", "BIND", "VALUES", "GRAPH", "SELECT")
_AGGREGATES = ("COUNT", "SUM", "AVG", "MIN", "MAX", "GROUP_CONCAT")
_MODIFIERS = ("GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES")


def outline_of(text: str, prefixes: Mapping[str, str]) -> Outline:
    """Raises `InputError` for what is not SPARQL 1.1."""
    parser = _Parser(text, prefixes)
    parser.query()
    return parser.outline


class _Scanner:
    """Reads on demand, since `<` opens an IRI in one place and compares in another."""

    def __init__(self, text: str, prefixes: Mapping[str, str]) -> None:
        self.outline = Outline(text)
        self.text, self.prefixes, self.base = text, dict(prefixes), ""
        self.at = self.end_of_last = 0
        self.advance(0)

    def advance(self, to: int) -> None:
        space = _SPACE.match(self.text, to)
        self.end_of_last, self.at = to, space.end() if space else to

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.advance(found.end())
        return found

    def sees(self, *signs: str) -> bool:
        return self.text.startswith(signs, self.at)

    def takes(self, sign: str) -> bool:
        if found := self.sees(sign):
            self.advance(self.at + len(sign))
        return found

    def expect(self, sign: str) -> None:
        if not self.takes(sign):
            raise self.error()

    def next_word(self) -> str:
        found = None if _IRI.match(self.text, self.at) else _WORD.match(self.text, self.at)
        return found[0].upper() if found else ""

    def keyword(self, *words: str) -> str:
        word = self.next_word()
        if word not in words:
            return ""
        self.advance(self.at + len(word))
        return word

    def error(self) -> InputError:
        return error_at("this is not SPARQL 1.1", self.text, self.at)

    def iri(self) -> str | None:
        if not (found := self.match(_IRI)):
            return None
        if found[0].startswith("<"):
            iri = _unescaped(found[0][1:-1])
            try:
                iri = iri if ABSOLUTE.match(iri) else urljoin(self.base, iri) + "#" * iri.endswith("#")
            except ValueError:
                raise self.error() from None
        else:
            prefix, _, local = found[0].partition(":")
            if prefix not in self.prefixes:
                raise self.error()
            iri = self.prefixes[prefix] + local.replace("\\", "")
        self.outline.written[iri] = found[0]
        self.outline.iris.add(iri)
        return iri

    def variable(self) -> str | None:
        if not (found := self.match(_VARIABLE)):
            return None
        self.outline.uses[name := f"?{found[0][1:]}"] += 1
        return name

    def literal(self) -> owl.Literal | None:
        if found := self.match(_STRING):
            quotes = 3 if found[0][:3] in ('"""', "'''") else 1
            lexical = _unescaped(found[0][quotes:-quotes])
            if language := self.match(_LANGUAGE):
                return owl.Literal.tagged(lexical, language[0][1:])
            return owl.Literal(lexical, self.iri() or "") if self.takes("^^") else owl.Literal(lexical)
        if number := self.match(_NUMBER):
            literal = owl.Literal(number[0], f"{XSD}{number.lastgroup}")
        elif truth := self.keyword("TRUE", "FALSE"):
            literal = owl.Literal(truth.lower(), XSD + "boolean")
        else:
            return None
        self.outline.bare_literals.add(literal)
        return literal


class _Parser(_Scanner):
    def __init__(self, text: str, prefixes: Mapping[str, str]) -> None:
        super().__init__(text, prefixes)
        self._blanks = count()
        self._in_named_graph = self._in_template = False

    def query(self) -> None:
        self._prologue()
        form = self.keyword("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
        if form == "CONSTRUCT" and self.takes("{"):
            self._in_template = True
            while not self.takes("}"):
                self._triples([])
            self._in_template = False
        elif form == "CONSTRUCT":
            self.outline.missing_template = self.end_of_last
        elif form == "DESCRIBE":
            self.outline.selects_all = self.takes("*")
            while self.variable() or self.iri():
                pass
        self._rest_of_query(selects=form == "SELECT")
        if self.at < len(self.text):
            raise self.error()

    def _prologue(self) -> None:
        while word := self.keyword("BASE", "PREFIX", "VERSION"):
            if word == "BASE":
                self.base = self.iri() or ""
            elif word == "VERSION":
                self.literal()
            elif prefix := self.match(_IRI):
                self.prefixes[prefix[0].removesuffix(":")] = self.iri() or ""

    def _rest_of_query(self, *, selects: bool) -> None:
        outline = self.outline
        if selects:
            self.keyword("DISTINCT", "REDUCED")
            outline.selects_all |= self.takes("*")
            while self.variable() or (self.sees("(") and self._assignment()):
                pass
        while self.keyword("FROM"):
            self.keyword("NAMED")
            self.iri()
        if self.keyword("WHERE") or self.sees("{"):
            self._group()
        while word := self.keyword(*_MODIFIERS):
            if word == "VALUES":
                self._values()
                continue
            self.keyword("BY")
            while self.at < len(self.text) and not self.sees("}") and self.next_word() not in _MODIFIERS:
                if word == "GROUP" and self.sees("("):
                    self._assignment()
                else:
                    (outline.results if word == "GROUP" else outline.tests).append(Expression(self._operand(), True))

    def _assignment(self) -> bool:
        self.expect("(")
        self.outline.results.append(self._expression())
        if self.keyword("AS"):
            self.outline.assigned.add(self.variable() or "")
        self.expect(")")
        return True

    def _values(self) -> dict[str, set[str]]:
        """The columns that hold nothing but IRIs."""
        variables, cells = [], []
        while not self.takes("{"):
            if variable := self.variable():
                variables.append(variable)
            elif not self.takes("("):
                self.expect(")")
        while not self.takes("}"):
            if not (self.takes("(") or self.takes(")")):
                cells.append(iri := self.iri() or "")
                if not (iri or self.keyword("UNDEF")):
                    self.outline.results.append(Expression(self._operand(), True))
        self.outline.assigned.update(variables)
        columns = {variable: set(cells[place :: len(variables)]) for place, variable in enumerate(variables)}
        return {variable: iris for variable, iris in columns.items() if "" not in iris}

    def _group(self) -> None:
        self.expect("{")
        block, values = None, dict[str, set[str]]()
        while not self.takes("}"):
            word = self.keyword(*_IN_GROUPS)
            if word == "FILTER":
                self.outline.tests.append(Expression(self._operand(), True))
            elif word == "VALUES":
                block = None
                values |= self._values()
            elif word or self.sees("{"):
                block = None
                self._other_than_triples(word)
            elif not self.takes("."):
                if block is None:
                    self.outline.blocks.append(block := GraphPattern(self._in_named_graph, values))
                start, others, self.outline.uses = self.at, self.outline.uses, Counter()
                self._triples(block.patterns)
                block.uses.update(self.outline.uses)
                others.update(self.outline.uses)
                self.outline.uses = others
                block.spans.append((start, self.end_of_last))

    def _other_than_triples(self, word: str) -> None:
        self.outline.depends_on_absence |= word in ("OPTIONAL", "MINUS")
        if word == "SELECT":
            self._rest_of_query(selects=True)
        elif word == "BIND":
            self._assignment()
        elif word == "GRAPH":
            name, before, self._in_named_graph = self.variable() or self.iri(), self._in_named_graph, True
            self._group()
            self._in_named_graph = before
            if name and is_variable(name):
                self.outline.graph_variables.append((name, self.end_of_last))
        else:
            self._group()

    def _triples(self, patterns: list[TriplePattern]) -> None:
        self._properties(self._node(patterns), patterns)
        self.takes(".")

    def _properties(self, subject: Term, patterns: list[TriplePattern]) -> None:
        while self.at < len(self.text) and not self.sees(".", "}", "]", "{") and self.next_word() in ("", "A"):
            predicate = self.variable() or self._path()
            patterns.append(TriplePattern(subject, predicate, self._node(patterns)))
            while self.takes(","):
                patterns.append(TriplePattern(subject, predicate, self._node(patterns)))
            if not self.takes(";"):
                return
            while self.takes(";"):
                pass

    def _node(self, patterns: list[TriplePattern]) -> Term:
        if self.takes("["):
            self._properties(node := self._new_blank(), patterns)
            self.expect("]")
            return node
        if self.takes("("):
            members = []
            while not self.takes(")"):
                members.append(self._node(patterns))
            rest = NIL
            for member in reversed(members):
                patterns += [TriplePattern(cell := self._new_blank(), FIRST, member), TriplePattern(cell, REST, rest)]
                rest = cell
            return rest
        if label := self.match(_BLANK):
            return f"_:l{label[0][2:]}"
        start = self.at
        term = self.variable() or self.iri() or self.literal()
        if term is None:
            raise self.error()
        if self._in_template and isinstance(term, owl.Literal):
            self.outline.results.append(Expression([Operand(term, (start, self.end_of_last))], True))
        return term

    def _new_blank(self) -> str:
        return f"_:n{next(self._blanks)}"

    def _path(self) -> str | PropertyPath:
        start, iris, shape = self.at, [], ""

        def takes(*signs: str) -> bool:
            nonlocal shape
            sign = next(filter(self.takes, signs), "")
            shape += sign
            return bool(sign)

        while not shape or takes("/", "|"):
            while takes("^", "!", "("):
                pass
            if (iri := RDF_TYPE if self.keyword("A") else self.iri()) is None:
                raise self.error()
            iris.append(iri)
            shape += "_"
            while (_REPEAT.match(self.text, self.at) and takes("*", "+", "?")) or (
                shape.count("(") > shape.count(")") and takes(")")
            ):
                pass
        return iris[0] if shape == "_" else PropertyPath(self.text[start : self.end_of_last], tuple(iris), shape)

    def _expression(self) -> Expression:
        operands, is_single = [], True
        while True:
            while not _NUMBER.match(self.text, self.at) and (self.takes("!") or self.takes("-") or self.takes("+")):
                is_single = False
            operands += self._operand()
            self.keyword("NOT")
            if not (self.keyword("IN") or self.match(_OPERATOR)):
                return Expression(operands, is_single)
            is_single = False

    def _operand(self) -> list[Operand | FunctionCall]:
        """Empty for one that holds nothing to rewrite."""
        start = self.at
        if term := self.variable() or self.literal():
            return [Operand(term, (start, self.end_of_last))]
        if self.keyword("NOT", "EXISTS"):
            self.keyword("EXISTS")
            self.outline.depends_on_absence = True
            self._group()
            return []
        name = self.iri() or self.keyword(self.next_word())
        if not self.takes("("):
            if not name:
                raise self.error()
            return []
        self.keyword("DISTINCT")
        self.outline.depends_on_absence |= name in _AGGREGATES
        arguments = []
        while not self.takes(")"):
            if self.takes("*"):
                self.outline.selects_all |= "DISTINCT" in self.text[start : self.at].upper()
            elif self.takes(";"):
                self.keyword("SEPARATOR")
                self.expect("=")
                self.literal()
            elif not self.takes(","):
                arguments.append(self._expression())
        return [FunctionCall(name, arguments, (start, self.end_of_last))]


def _unescaped(text: str) -> str:
    def character(escape: re.Match[str]) -> str:
        if escape[3]:
            return _ESCAPED.get(escape[3], escape[3])
        return chr(min(int(escape[1] or escape[2], 16), 0x10FFFF))

    return _ESCAPE.sub(character, text)
