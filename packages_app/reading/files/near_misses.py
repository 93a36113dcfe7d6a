"""Rows that would make a new term where an existing one may be meant."""

from collections.abc import Mapping

from packages_app.access.gate import Gate
from packages_app.content.summary import fold
from packages_app.models import Name, Package
from packages_app.reading.terms.entries import entries, term_pages
from reasoner.places import excerpt
from reasoner.sheets.cells import as_seen
from reasoner.syntax.names import local_name

_BATCH = 2000


def near_misses(gate: Gate, package: Package, rows: Mapping[str, int]) -> list[str]:
    """`rows` has the row's number by the label of each new term."""
    folded, versions = sorted({fold(label) for label in rows}), set[int]()
    for first in range(0, len(folded), _BATCH):
        named = Name.objects.filter(folded__in=folded[first : first + _BATCH], version__until=None)
        versions.update(named.values_list("version", flat=True))
    pages = entries(gate, term_pages(gate, gate.scope(package).shown).filter(pk__among=versions))
    labels = {_caseless(page.label): page.label for page in pages}
    endings = {_caseless(local_name(page.iri)): page.label or local_name(page.iri) for page in pages}
    earlier: dict[str, int] = {}
    warnings = []
    for label, row in rows.items():
        key, start = _caseless(label), f"Row {row} makes a new term {excerpt(label)}"
        if key in labels:
            warnings.append(f"{start}, but there is {excerpt(labels[key])} already. If that is meant, spell it so.")
        elif key in endings:
            warnings.append(f"{start}. If {excerpt(endings[key])} is meant, give the row that term's label or ID.")
        elif key in earlier:
            warnings.append(f"{start}, whose label differs only in case from that of row {earlier[key]}.")
        earlier.setdefault(key, row)
    return warnings


def _caseless(name: str) -> str:
    return as_seen(name).casefold()
