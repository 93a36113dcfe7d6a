"""Rules in XML: Datalog RuleML, and SWRL's own XML syntax, which builds on it."""

from collections.abc import Iterable

from reasoner import owl
from reasoner.syntax.ruleml.datalog import DatalogReader
from reasoner.syntax.ruleml.swrl import SwrlReader
from reasoner.syntax.ruleml.tree import parse
from reasoner.syntax.ruleml.writer import write

__all__ = ["read", "write"]


def read(
    text: str,
    *,
    source: str = "",
    base: str = "",
    notes: list[str],
    declared: Iterable[owl.Entity] = (),
    logical_only: bool = False,
) -> owl.Ontology:
    root = parse(text, source, base)
    ontology = SwrlReader(root).read() if root.name == "Ontology" else DatalogReader(root, notes).read()
    terms = dict.fromkeys(term for axiom in ontology.axioms for term in owl.signature(axiom))
    declarations = [owl.Declaration(term) for term in terms if not owl.vocabulary.is_built_in(term.iri)]
    ontology.axioms = list(dict.fromkeys([*declarations, *ontology.axioms]))
    return ontology
