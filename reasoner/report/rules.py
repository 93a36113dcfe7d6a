"""Rules, and the rows that they give."""

from collections.abc import Callable, Iterable
from enum import StrEnum

import msgspec

from reasoner import owl
from reasoner.report.facts import Facts, Statement, TermFacts
from reasoner.report.statements import HEADER, Line
from reasoner.syntax.functional import write_axiom


class Level(StrEnum):
    """The gravest comes first."""

    ERROR = "ERROR"
    WARN = "WARN"
    INFO = "INFO"


class Fix(msgspec.Struct, frozen=True):
    """The edit that mends a row, where that takes no judgement."""

    add: tuple[Line, ...] = ()
    remove: tuple[Line, ...] = ()


class Row(msgspec.Struct, frozen=True, gc=False):
    """`value` is a text, an IRI or the offending axiom. `others` are the terms that have the same text.

    `term` is the one whose lines gave the row, and so the one to edit. That is mostly the subject.
    """

    property: str = ""
    value: owl.Value | None = None
    subject: str = ""
    cause: str = ""
    others: tuple[str, ...] = ()
    fix: Fix | None = None
    rule: str = ""
    term: str = ""

    def value_text(self) -> str:
        match self.value:
            case owl.Literal(text, _, language):
                shown = f"{text}@{language}" if language else text
            case owl.IRI(iri):
                shown = iri
            case owl.AnonymousIndividual():
                shown = "blank node"
            case owl.Axiom():
                shown = write_axiom(self.value)
            case _:
                shown = ""
        return f"{self.cause}: {shown}" if self.cause else shown


Finder = Callable[[TermFacts, Facts], Iterable[Row]]


class Rule(msgspec.Struct, frozen=True):
    """`find` may look only at what `facts.py` lists. `rows_of` fills in its rows' rule, term and subject."""

    name: str
    level: Level
    title: str
    advice: str
    find: Finder


class RuleSet(list[Rule]):
    def rule(self, level: Level, title: str, advice: str) -> Callable[[Finder], Finder]:
        """Adds a rule that has the name of the function."""

        def add(find: Finder) -> Finder:
            self.append(Rule(find.__name__, level, title, advice, find))
            return find

        return add


def row_of(statement: Statement, fix: Fix | None = None, others: Iterable[str] = ()) -> Row:
    """A class expression is shown with its axiom."""
    value = statement.value
    if not isinstance(value, owl.Literal | owl.IRI | owl.AnonymousIndividual) and isinstance(statement.line, owl.Axiom):
        value = owl.without_annotations(statement.line)
    return Row(statement.property, value, fix=fix, others=tuple(sorted(set(others))))


def rows_of(facts: Facts, rules: Iterable[Rule], terms: Iterable[str] | None = None) -> list[Row]:
    """Of these terms, or of all. A row that several lines give comes once, with all their fixes."""
    chosen = facts.terms.values() if terms is None else [facts[iri] for iri in terms]
    described = [term for term in chosen if term.lines or term.iri == HEADER]
    found: dict[object, Row] = {}
    for rule in rules:
        find = rule.find
        for term in described:
            for row in find(term, facts):
                key = rule.name, term.iri, row.subject, row.property, row.value, row.cause
                subject = row.subject or term.iri or facts.name
                fix = _joined(found[key].fix, row.fix) if key in found else row.fix
                found[key] = msgspec.structs.replace(row, rule=rule.name, term=term.iri, subject=subject, fix=fix)
    return list(found.values())


def _joined(one: Fix | None, other: Fix | None) -> Fix | None:
    if one is None or other is None:
        return None
    return Fix(tuple(dict.fromkeys(one.add + other.add)), tuple(dict.fromkeys(one.remove + other.remove)))
