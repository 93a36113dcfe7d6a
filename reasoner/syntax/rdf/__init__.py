"""The mapping between OWL 2 and RDF, and the RDF syntaxes. Whole files go through `reasoner.syntax`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reasoner.syntax.rdf.blanks import blank_ids, with_blank_ids
    from reasoner.syntax.rdf.lines import read_triple, write_triple
    from reasoner.syntax.rdf.settling import settle
    from reasoner.syntax.rdf.spellings import is_spelling
    from reasoner.syntax.rdf.unread import unread_logic

__all__ = ["blank_ids", "is_spelling", "read_triple", "settle", "unread_logic", "with_blank_ids", "write_triple"]

_MODULES = {
    "blank_ids": "blanks",
    "with_blank_ids": "blanks",
    "read_triple": "lines",
    "write_triple": "lines",
    "settle": "settling",
    "is_spelling": "spellings",
    "unread_logic": "unread",
}


def __getattr__(name: str) -> Any:
    # Reading a file shouldn't pay for loading the writers.
    if name not in _MODULES:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
