"""Wikint's OWL 2 library: the structure of ontologies, their file formats, and a reasoner. It needs no Django.

from reasoner import Reasoner

hierarchy = Reasoner.from_files("pizza.owl").classify()
"""

from typing import TYPE_CHECKING, Any

from reasoner.errors import InputError
from reasoner.limits import Limits
from reasoner.services.results import (
    Answer,
    Causes,
    Decision,
    Explanations,
    Gap,
    GapKind,
    Hierarchy,
    Override,
    PropertyHierarchies,
    QueryResult,
    Realisation,
    Result,
    Verdict,
)
from reasoner.services.terms import Terms

if TYPE_CHECKING:
    from reasoner.front import Reasoner

__all__ = [
    "Answer",
    "Causes",
    "Decision",
    "Explanations",
    "Gap",
    "GapKind",
    "Hierarchy",
    "InputError",
    "Limits",
    "Override",
    "PropertyHierarchies",
    "QueryResult",
    "Realisation",
    "Reasoner",
    "Result",
    "Terms",
    "Verdict",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # A program that only reads or writes files doesn't pay for loading the engines.
        if name == "Reasoner":
            from reasoner.front import Reasoner

            return Reasoner
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
