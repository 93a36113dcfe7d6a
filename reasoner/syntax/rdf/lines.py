"""N-Triples: a whole document, and the single lines in which pages store kept triples."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl import Literal
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.graph import escaped_iri
from reasoner.syntax.rdf.outline import SubjectBlock, blank_label
from reasoner.syntax.rdf.write_expressions import Item, fingerprint

_ESCAPES = {"\t": "t", "\b": "b", "\n": "n", "\r": "r", "\f": "f", '"': '"', "\\": "\\"}
_UNESCAPES = {letter: character for character, letter in _ESCAPES.items()}
_NEEDS_ESCAPE = re.compile(r'[\x00-\x1f"\\\x7f\x85\u2028\u2029]')
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_NEEDS_ESCAPE_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\\x7f\x85\u2028\u2029\ud800-\udfff]')
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U(00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4})|(.))")
_NODE = r"<([^>]*)>|_:(\S+?)"
_LINE = re.compile(
    rf'\s*(?:{_NODE})\s*<([^>]*)>\s*(?:{_NODE}|"((?>(?:[^"\\]++|\\.)*))"(?:@([\w-]+)|\^\^<([^>]*)>)?)\s*\.\s*',
    re.DOTALL,
)


def quoted(text: str) -> str:
    return f'"{_NEEDS_ESCAPE.sub(_escape, text)}"'


def _escape(match: re.Match[str]) -> str:
    return "\\" + _ESCAPES[match[0]] if match[0] in _ESCAPES else _code(match)


def _code(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04X}"


def write_triple(triple: owl.Triple) -> str:
    """One line, without its line end, from which `read_triple` gives back exactly this triple."""
    return f"{_stored(triple.subject)} {_stored(triple.predicate)} {_stored(triple.object)} ."


def _stored(term: owl.AnnotationValue) -> str:
    if isinstance(term, owl.IRI):
        return f"<{_NEEDS_ESCAPE_IN_IRI.sub(_code, term.iri)}>"
    if isinstance(term, owl.AnonymousIndividual):
        return f"_:{_NEEDS_ESCAPE_IN_IRI.sub(_code, term.node_id)}"
    text = _SURROGATE.sub(_code, quoted(term.lexical))
    if term.language:
        return f"{text}@{term.language}"
    return text + ("" if term.datatype == XSD_STRING else f"^^{_stored(owl.IRI(term.datatype))}")


def read_triple(line: str) -> owl.Triple:
    match = _LINE.fullmatch(line)
    if match is None:
        raise InputError(f"this is not a line of N-Triples: {line[:200]}")
    subject, blank_subject, predicate, iri, blank, lexical, language, datatype = (
        text and _ESCAPE.sub(_unescape, text) for text in match.groups()
    )
    value: owl.AnnotationValue
    if lexical is None:
        value = owl.IRI(iri) if blank is None else owl.AnonymousIndividual(blank)
    else:
        value = Literal.tagged(lexical, language) if language else Literal(lexical, datatype or XSD_STRING)
    source = owl.IRI(subject) if blank_subject is None else owl.AnonymousIndividual(blank_subject)
    return owl.Triple(source, owl.IRI(predicate), value)


def _unescape(match: re.Match[str]) -> str:
    return _UNESCAPES.get(match[3], match[3]) if match[3] else chr(int(match[1] or match[2], 16))


def write_n_triples(blocks: Iterable[SubjectBlock]) -> Iterator[str]:
    """A blank node is labelled after the statement that it is part of, so other statements never rename it."""
    taken: Counter[str] = Counter()

    @cache
    def name(text: str) -> str:
        return f"_:{blank_label(text)}" if text.startswith("_:") else f"<{escaped_iri(text)}>"

    def labels(content: object) -> Iterator[str]:
        stem = f"_:n{fingerprint(content)}"
        while True:
            taken[stem] += 1
            yield f"{stem}n{taken[stem]}"

    def state(subject: str, predicate: str, value: Item, fresh: Iterator[str] | None) -> None:
        if isinstance(value, str):
            lines.append(f"{subject} {name(predicate)} {name(value)} .\n")
            return
        if isinstance(value, Literal):
            kind = "" if value.datatype == XSD_STRING else f"^^{name(value.datatype)}"
            suffix = f"@{value.language}" if value.language else kind
            lines.append(f"{subject} {name(predicate)} {quoted(value.lexical)}{suffix} .\n")
            return
        fresh = fresh or labels((subject, predicate, value))
        for member in [value] if isinstance(value, list) else value:
            node = next(fresh)
            lines.append(f"{subject} {name(predicate)} {node} .\n")
            for inner, content in value if isinstance(value, list) else [(t.FIRST, member)]:
                state(node, inner, content, fresh)
            subject, predicate = node, t.REST
        if isinstance(value, tuple):
            state(subject, predicate, t.NIL, fresh)

    for block in blocks:
        lines: list[str] = []
        own = labels(block.properties) if block.subject is None else None
        head = next(own) if own else name(block.subject or "")
        for predicate, value in block.properties:
            state(head, predicate, value, own)
        yield "".join(lines)
