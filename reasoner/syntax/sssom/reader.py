"""Reads a mapping set."""

from collections.abc import Iterable

from msgspec.structs import replace

from reasoner import owl
from reasoner.syntax.sssom.table import SssomTable


def read(
    text: str,
    *,
    source: str = "",
    base: str = "",
    notes: list[str] | None = None,
    declared: Iterable[owl.Entity] = (),
    logical_only: bool = False,
) -> owl.Ontology:
    notes = [] if notes is None else notes
    table = SssomTable(text, source, notes)
    first: dict[owl.Axiom, int] = {}
    for row, _, axiom in table.rows():
        if first.setdefault(axiom, row.line) != row.line:
            table.schema.notes.add("A row that repeats another counts once", f"line {row.line}")
    notes += table.schema.notes.texts()
    return replace(table.schema.header, axioms=list(first))
