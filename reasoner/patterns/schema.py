"""A pattern as it was read. The names of its parts follow the DOSDP schema."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import regex

from reasoner import owl
from reasoner.patterns.background import Background

DEFINED_CLASS = "defined_class"


class PatternVariable(NamedTuple):
    """`range` is a class expression or a datatype; None if `range_text` is neither."""

    name: str
    is_data: bool
    is_list: bool
    range_text: str
    range: owl.ClassExpression | owl.Datatype | None
    line: int


class Printf(NamedTuple):
    """A text whose slots lie between its `pieces`. `variables` has the one for each slot."""

    pieces: tuple[str, ...]
    variables: tuple[str, ...]
    line: int
    sub_clauses: tuple[MultiClause, ...] = ()


class MultiClause(NamedTuple):
    separator: str
    clauses: tuple[Printf, ...]


Wording = Printf | MultiClause


def clauses_of(wording: Wording) -> Iterator[Printf]:
    for clause in wording.clauses if isinstance(wording, MultiClause) else (wording,):
        yield clause
        for below in clause.sub_clauses:
            yield from clauses_of(below)


def variables_of(wording: Wording) -> list[str]:
    return list(dict.fromkeys(name for clause in clauses_of(wording) for name in clause.variables))


class AnnotationTemplate(NamedTuple):
    """Its value is the text of `wording`, or else the IRI in `iri_variable`. A cell in the column `override` wins.

    `permutations` has, for some variables, the properties whose values stand in for the filler's label.
    """

    property: owl.AnnotationProperty
    wording: Wording | None
    annotations: tuple[AnnotationTemplate, ...] = ()
    iri_variable: str = ""
    override: str = ""
    permutations: Mapping[str, tuple[str, ...]] = {}


class AxiomTemplate(NamedTuple):
    axiom_type: str
    wording: Wording
    annotations: tuple[AnnotationTemplate, ...]


class DerivedVariable(NamedTuple):
    """An internal variable or a substitution. Without `match`, `text` joins a list; with it, it is the replacement."""

    name: str
    input: str
    text: str
    match: regex.Pattern[str] | None
    line: int


@dataclass(frozen=True)
class DesignPattern:
    """`terms` has the entities of its dictionaries by name. `text_columns` are read though it doesn't declare them."""

    source: str
    name: str
    iri: str
    base_iri: str
    description: str
    background: Background
    terms: Mapping[str, list[owl.Entity]]
    readable_identifiers: tuple[str, ...]
    variables: Mapping[str, PatternVariable]
    derived: tuple[DerivedVariable, ...]
    logic: tuple[AxiomTemplate, ...]
    annotations: tuple[AnnotationTemplate, ...]
    text_columns: Mapping[str, int]
    notes: list[str]
