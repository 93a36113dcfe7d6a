"""What two versions state differently, term by term."""

from collections.abc import Iterable
from typing import NamedTuple

from packages_app.content.home_pages import place
from packages_app.content.lines import Line, Prefix, by_identity, is_said, lines_of
from reasoner import owl
from reasoner.ranking import is_ranking

Lines = dict[str, Line]


class TermDifference(NamedTuple):
    subject: str
    removed: list[Line]
    added: list[Line]


def pages_of(ontology: owl.Ontology) -> dict[str, Lines]:
    """By the subject of their page, and then by their identity."""
    return {subject: by_identity(lines) for subject, lines in place(lines_of(ontology)).items()}


def differences(old: owl.Ontology, new: owl.Ontology) -> list[TermDifference]:
    """Prefixes, the order of operands and how RDF spells an axiom are no difference."""
    before, after = pages_of(old), pages_of(new)
    # An axiom whose operands come in another order is on another page, and is still the same axiom.
    in_old, in_new = ({key for lines in pages.values() for key in lines} for pages in (before, after))
    found = (
        TermDifference(subject, _lacking(before.get(subject, {}), in_new), _lacking(after.get(subject, {}), in_old))
        for subject in sorted(before.keys() | after.keys())
    )
    return [each for each in found if each.removed or each.added]


def _lacking(lines: Lines, other: set[str]) -> list[Line]:
    return [line for key, line in lines.items() if key not in other and is_said(line) and type(line) is not Prefix]


def logic_of(axioms: Iterable[owl.Axiom]) -> set[str]:
    """With their annotations, since rankings name axioms by those."""
    return {owl.identity(axiom) for axiom in axioms if isinstance(axiom, owl.LogicalAxiom) or is_ranking(axiom)}
