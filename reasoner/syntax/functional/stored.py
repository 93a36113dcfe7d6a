r"""The form in which pages are stored: one line for each axiom, with full IRIs.

It is functional syntax, but for escapes that the standard lacks: `\n`, `\r`, `\t` and `\uXXXX`. With them a line holds
any value exactly, and has no character that ends a line or that a database refuses. A constraint is
`Constraint(<class> "" "text" Name("spelling" DataProperty(<iri>)) "text" …)`, where the first literal is its `form`.
"""

import re
from functools import lru_cache
from typing import Any

from reasoner.owl import (
    IRI,
    Annotation,
    AnnotationAssertion,
    AnnotationProperty,
    Axiom,
    Class,
    Constraint,
    ConstraintAxiom,
    FormulaName,
    GlobalConstraint,
    Literal,
    SubClassOf,
    Values,
)
from reasoner.owl.vocabulary import RDF_LANG_STRING
from reasoner.regex import regex
from reasoner.syntax.functional.grammar import Sort
from reasoner.syntax.functional.parser import Next, Parser, parse, require
from reasoner.syntax.functional.printer import FunctionalPrinter

_UNSAFE = r"\\\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff"
_IN_TEXT = regex(f'["{_UNSAFE}]')
# Scripts quote stored lines, and there `<` before a space or a value means "less than".
_IN_IRI = regex(rf'[<>{_UNSAFE}]|^[\s=\d"+.-]')
_IN_WORD = regex(r"[^A-Za-z0-9_.\-\U00010000-\U0010ffff]")
_SHORT = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}
_ESCAPE = regex(r'\\(?:u[0-9A-Fa-f]{4}|["\\nrt])')
_MEANING = {escape: character for character, escape in _SHORT.items()}

# These two shapes are most of the lines of a large ontology.
_PLAIN_ANNOTATION = regex(r'AnnotationAssertion\(<([^>\\]*)> <([^>\\]*)> (?:"([^"\\]*)"(?:@([a-z-]+))?|<([^>\\]*)>)\)')
_PLAIN_SUBCLASS = regex(r"SubClassOf\(<([^>\\]*)> <([^>\\]*)>\)")
_MAX_REMEMBERED = 50_000
_CONSTRAINTS: dict[str, Any] = {kind.__name__: kind for kind in (Constraint, Values, GlobalConstraint)}


def _escape(match: re.Match[str]) -> str:
    return _SHORT.get(match[0]) or f"\\u{ord(match[0]):04X}"


def escape(text: str) -> str:
    """The text as it stands between double quotes."""
    return _IN_TEXT.sub(_escape, text)


def escape_iri(iri: str) -> str:
    return _IN_IRI.sub(_escape, iri)


def escape_word(word: str) -> str:
    return _IN_WORD.sub(_escape, word)


def unescape(text: str) -> str:
    if "\\" not in text:
        return text
    return _ESCAPE.sub(lambda match: _MEANING.get(match[0]) or chr(int(match[0][2:], 16)), text)


@lru_cache(maxsize=4096)
def _bracketed(iri: str) -> str:
    """The lines of a page name the same few terms again and again."""
    return f"<{_IN_IRI.sub(_escape, iri)}>"


class _StoredPrinter(FunctionalPrinter):
    def iri(self, iri: str) -> str:
        return _bracketed(iri)

    def escape(self, lexical: str) -> str:
        return _IN_TEXT.sub(_escape, lexical)

    def node_id(self, node_id: str) -> str:
        return escape_word(node_id)

    def language(self, language: str) -> str:
        return escape_word(language)

    def constraint(self, axiom: ConstraintAxiom) -> str:
        words = [self.value(axiom.subject)] if isinstance(axiom, Constraint | Values) else []
        words.append(self.value(axiom.form))
        for part in axiom.parts:
            if isinstance(part, str):
                words.append(self.value(Literal(part)))
            else:
                term = f"{type(part.term).__name__}({self.iri(part.term.iri)})"
                words.append(f"Name({self.value(Literal(part.spelling))} {term})")
        return f"{type(axiom).__name__}({self._annotations(axiom.annotations)}{' '.join(words)})"


class _StoredParser(Parser):
    allows_empty_lists = True

    def __init__(self) -> None:
        super().__init__()
        self._remembered = 0

    def iri(self, token: str) -> str | None:
        if token[:1] != "<" or token[-1] != ">":
            return None
        self._remembered += 1
        if self._remembered > _MAX_REMEMBERED:
            self._remembered = 0
            for known in self.known.values():
                known.clear()
        return unescape(token[1:-1])

    def unescape(self, text: str) -> str:
        return unescape(text)

    def tagged(self, lexical: str, language: str) -> Literal:
        return Literal(lexical, RDF_LANG_STRING, unescape(language))

    def whole_axiom(self, take: Next) -> Axiom:
        word = take()
        axiom: Axiom = self._constraint(word, take) if word in _CONSTRAINTS else self.value(Sort.AXIOM, word, take)
        return axiom

    def _constraint(self, word: str, take: Next) -> Any:
        require("(", take())
        annotations, token = self.annotations(take(), take)
        subject, parts = [], list[str | FormulaName]()
        if _CONSTRAINTS[word] is not GlobalConstraint:
            subject, token = [self.value(Sort.CLASS, token, take)], take()
        form = self.value(Sort.LITERAL, token, take)
        while (token := take()) != ")":
            if token != "Name":
                parts.append(self.value(Sort.LITERAL, token, take).lexical)
                continue
            require("(", take())
            spelling = self.value(Sort.LITERAL, take(), take).lexical
            parts.append(FormulaName(spelling, self.value(Sort.ENTITY, take(), take)))
            require(")", take())
        return _CONSTRAINTS[word](*subject, parts=tuple(parts), form=form, annotations=annotations)

    def whole_annotation(self, take: Next) -> Annotation:
        require("Annotation", take())
        return self.annotation(take)


_printer = _StoredPrinter()
_parser = _StoredParser()
_annotation_property = lru_cache(maxsize=1024)(AnnotationProperty)


def write_axiom(axiom: Axiom) -> str:
    if type(axiom) is AnnotationAssertion and type(axiom.subject) is IRI:
        notes = "".join([f"{_printer.value(each)} " for each in axiom.annotations]) if axiom.annotations else ""
        about = f"{_bracketed(axiom.property.iri)} {_bracketed(axiom.subject.iri)}"
        return f"AnnotationAssertion({notes}{about} {_printer.value(axiom.value)})"
    return _printer.constraint(axiom) if isinstance(axiom, ConstraintAxiom) else _printer.value(axiom)


def write_annotation(annotation: Annotation) -> str:
    return _printer.value(annotation)


def read_axiom(line: str) -> Axiom:
    if match := _PLAIN_ANNOTATION.fullmatch(line):
        property_iri, subject, lexical, language, target = match.groups()
        value = IRI(target) if lexical is None else Literal.tagged(lexical, language)
        return AnnotationAssertion(_annotation_property(property_iri), IRI(subject), value)
    if match := _PLAIN_SUBCLASS.fullmatch(line):
        return SubClassOf(Class(match[1]), Class(match[2]))
    return parse(line, _parser.whole_axiom)


def read_annotation(line: str) -> Annotation:
    return parse(line, _parser.whole_annotation)
