"""Blank nodes of several packages in one ontology."""

from typing import TypeVar

from reasoner import owl
from reasoner.syntax.rdf.blanks import blank_ids, with_blank_ids

V = TypeVar("V", bound=owl.Value)


def apart(value: V, package: int) -> V:
    """Renames blank nodes, which mean something only within one package."""
    return with_blank_ids(value, f"p{package}x{{}}".format) if blank_ids(value) else value
