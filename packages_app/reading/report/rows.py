"""A row of the report as it is kept and shown."""

from collections.abc import Mapping, Sequence
from hashlib import blake2b
from typing import Literal

import msgspec

from packages_app.access.gate import Gate
from packages_app.content.lines import Line
from packages_app.content.summary import storable
from packages_app.models import Origin
from packages_app.reading.report.excerpt import Changes, Excerpt
from reasoner import owl
from reasoner.report import Row
from reasoner.syntax.functional import read_axiom, write_axiom


class ReportRow(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """`term` and `package` name the page to edit. Jobs store it, so a new field goes last, with a default."""

    rule: str
    term: str
    package: int
    subject: str
    property: str
    kind: Literal["", "text", "iri", "axiom"]
    value: str
    language: str
    cause: str
    others: tuple[str, ...]
    # Empty if it has no fix.
    fix: str

    def shown_value(self) -> owl.Value | None:
        if self.kind == "axiom":
            return read_axiom(self.value)
        if self.kind == "iri":
            return owl.IRI(self.value)
        return owl.Literal.tagged(self.value, self.language) if self.kind else None


def fix_name(row: Row) -> str:
    """It changes with the text at fault, so that a stale button does nothing."""
    content = repr((row.subject, row.property, row.cause, row.value_text()))
    return f"{row.rule} {blake2b(content.encode(), digest_size=8).hexdigest()} {row.term}"


def kept(excerpt: Excerpt, rows: Sequence[Row], changes: Changes) -> list[ReportRow]:
    pages = excerpt.pages_of({row.term for row in rows}, changes)
    return [_kept(row, _package_of(row, pages[row.term], excerpt.scope.roots)) for row in rows]


def with_pages(gate: Gate, origin: Origin, rows: Sequence[Row]) -> list[ReportRow]:
    """For the rows of a query, whose terms may be anything."""
    return kept(Excerpt(gate, origin, ()), rows, {})


def _package_of(row: Row, pages: Mapping[int, Sequence[Line]], roots: Sequence[int]) -> int:
    """The one that has the line at fault, or else says most of the term."""

    def fitness(package: int) -> tuple[bool, int]:
        lines = pages.get(package, ())
        if row.fix and row.fix.remove:
            return row.fix.remove[0] in lines, len(lines)
        return any(row.value in (line, getattr(line, "value", line)) for line in lines), len(lines)

    own = [package for package in roots if package in pages]
    if not row.term and row.value is None:
        return roots[0]
    return own[0] if len(own) == 1 else max(own or roots, key=fitness)


def _kept(row: Row, package: int) -> ReportRow:
    kind: Literal["", "text", "iri", "axiom"]
    match row.value:
        case owl.Literal(text):
            kind, value = "text", storable(text)
        case owl.IRI(iri):
            kind, value = "iri", iri
        case owl.Axiom():
            kind, value = "axiom", write_axiom(row.value)
        case _:
            kind, value = "", ""
    facts = getattr(row.value, "language", ""), row.cause, row.others, fix_name(row) if row.fix else ""
    return ReportRow(row.rule, row.term, package, storable(row.subject), row.property, kind, value, *facts)
