"""The lines that a page is made of, and their stored text."""

import re
from collections.abc import Iterable
from functools import lru_cache

from packages_app.content.patterns.lines import START, PatternLine, read_pattern_line, write_pattern_line
from reasoner import owl
from reasoner.syntax.constraint_annotations import as_annotation
from reasoner.syntax.functional import read_annotation, read_axiom, write_annotation, write_axiom
from reasoner.syntax.functional.stored import escape_iri, unescape
from reasoner.syntax.rdf.lines import read_triple, write_triple
from reasoner.syntax.rdf.spellings import is_spelling


class Identifier(owl.Value):
    """The ontology IRI and version IRI of a package."""

    iri: str
    version_iri: str = ""


class Imports(owl.Value):
    iri: str


class Prefix(owl.Value):
    prefix: str
    namespace: str


# Only a package's own page has the last four.
Line = owl.Axiom | owl.Triple | PatternLine | owl.Annotation | Identifier | Imports | Prefix

_BRACKETED = re.compile("<([^>]*)>")
_LONGEST_KEPT = 1000


def write_line(line: Line) -> str:
    match line:
        case owl.Axiom():
            return write_axiom(line)
        case owl.Triple():
            return write_triple(line)
        case owl.Annotation():
            return write_annotation(line)
        case Identifier():
            return f"Ontology(<{escape_iri(line.iri)}> <{escape_iri(line.version_iri)}>)"
        case Imports():
            return f"Import(<{escape_iri(line.iri)}>)"
        case Prefix():
            return f"Prefix(<{escape_iri(line.prefix)}> <{escape_iri(line.namespace)}>)"
    return write_pattern_line(line)


def standard_text(line: Line) -> str:
    """For other programs, to which a constraint is an annotation."""
    return write_line(as_annotation(line) if isinstance(line, owl.ConstraintAxiom) else line)


def read_line(text: str) -> Line:
    """A save reads its page several times, and most pages read the same few others. A line is a frozen value."""
    return _read_recent(text) if len(text) <= _LONGEST_KEPT else _read(text)


def _read(text: str) -> Line:
    if text[0] in "<_":
        return read_triple(text)
    if not text.startswith(("Annotation(", "Ontology(", "Import(", "Prefix(", START)):
        return read_axiom(text)
    if text.startswith(START):
        return read_pattern_line(text)
    if text[0] == "A":
        return read_annotation(text)
    parts = [unescape(part) for part in _BRACKETED.findall(text)]
    return Identifier(*parts) if text[0] == "O" else Imports(*parts) if text[0] == "I" else Prefix(*parts)


_read_recent = lru_cache(maxsize=4096)(_read)


def write_text(lines: Iterable[Line]) -> str:
    """The canonical text: the same lines in any order give the same text."""
    return "\n".join(sorted(set(map(write_line, lines))))


def read_text(text: str) -> list[Line]:
    return [read_line(line) for line in text.split("\n")] if text else []


def is_said(line: Line) -> bool:
    """False for a note on how a file spelled an axiom, which is kept for exports and never shown."""
    return not (isinstance(line, owl.Triple) and is_spelling(line))


def by_identity(lines: Iterable[Line]) -> dict[str, Line]:
    """Each line once, however its operands are ordered. The first spelling is kept."""
    found: dict[str, Line] = {}
    for line in lines:
        found.setdefault(owl.identity(line), line)
    return found


def difference(old: Iterable[Line], new: Iterable[Line]) -> tuple[list[Line], list[Line]]:
    """The lines added and the lines removed."""
    before, after = by_identity(old), by_identity(new)
    added = [line for key, line in after.items() if key not in before]
    return added, [line for key, line in before.items() if key not in after]


def lines_of(ontology: owl.Ontology) -> list[Line]:
    named = ontology.iri is not None or ontology.version_iri is not None
    return [
        *([Identifier(ontology.iri or "", ontology.version_iri or "")] if named else []),
        *(Prefix(prefix, namespace) for prefix, namespace in ontology.prefixes.items()),
        *map(Imports, ontology.imports),
        *ontology.annotations,
        *ontology.axioms,
        *ontology.triples,
    ]


def ontology_of(lines: Iterable[Line]) -> owl.Ontology:
    ontology = owl.Ontology()
    for line in lines:
        match line:
            case owl.Axiom():
                ontology.axioms.append(line)
            case owl.Triple():
                ontology.triples.append(line)
            case owl.Annotation():
                ontology.annotations.append(line)
            case Identifier():
                ontology.iri, ontology.version_iri = line.iri or None, line.version_iri or None
            case Imports():
                ontology.imports.append(line.iri)
            case Prefix():
                ontology.prefixes[line.prefix] = line.namespace
    return ontology
