"""Axioms that list too many terms to be shown on the page of each."""

from typing import TypeVar

from msgspec.structs import replace

from packages_app.content.lines import Line
from reasoner import owl

L = TypeVar("L", bound=Line)
MOST_SHOWN_WHOLE = 20
SHOWN_OF_MORE = 10


def abridged(line: L, term: str) -> tuple[L, int]:
    """The line with its first few operands and the term, and how many are left out. It is only for showing."""
    operands = getattr(line, "operands", ()) if isinstance(line, owl.Axiom) else ()
    if len(operands) <= MOST_SHOWN_WHOLE:
        return line, 0
    own = (each for each in operands[SHOWN_OF_MORE:] if isinstance(each, owl.Entity) and each.iri == term)
    kept = (*operands[:SHOWN_OF_MORE], *own)
    return replace(line, operands=kept), len(operands) - len(kept)
