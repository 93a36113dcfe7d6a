"""The axioms that are plain facts, as rows."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from reasoner import owl
from reasoner.rules.datalog.program import Predicate, Row
from reasoner.rules.horn.terms import TermNumbers
from reasoner.rules.horn.vocabulary import LISTED_APART, SAME


def split_facts(
    axioms: Iterable[Any], terms: TermNumbers, pairs: dict[owl.Axiom, Row], *, going: bool
) -> tuple[dict[Predicate, list[Row]], list[owl.Axiom]]:
    """The rows that the facts state, and the other logical axioms. Mentioning an individual states owl:Thing.

    `pairs` holds the ends of each link while it is stated: numbering them again would be much of a retraction's work.
    """
    rows: dict[Predicate, list[Row]] = defaultdict(list)
    others: list[owl.Axiom] = []
    things: list[int] = []
    number = terms.number
    for axiom in axioms:
        kind = type(axiom)
        if kind is owl.ObjectPropertyAssertion or kind is owl.DataPropertyAssertion:
            if going:
                pair = pairs.pop(axiom)
            else:
                pair = pairs[axiom] = number(axiom.source), number(axiom.target)
            things.append(pair[0])
            if kind is owl.ObjectPropertyAssertion:
                things.append(pair[1])
            if type(axiom.property) is owl.ObjectInverseOf:
                rows[axiom.property.property.iri].append(pair[::-1])
            else:
                rows[axiom.property.iri].append(pair)
        elif kind is owl.ClassAssertion and type(axiom.class_expression) is owl.Class:
            things.append(member := number(axiom.individual))
            rows[axiom.class_expression].append(member)
        elif kind is owl.Declaration:
            if type(axiom.entity) is owl.NamedIndividual:
                things.append(number(axiom.entity))
        elif kind is owl.SameIndividual:
            things += (operands := [number(operand) for operand in axiom.operands])
            rows[SAME] += pairwise(operands)
        elif kind is owl.DifferentIndividuals and len(set(axiom.operands)) == len(axiom.operands):
            things += (operands := [number(operand) for operand in axiom.operands])
            rows[LISTED_APART] += [(number(axiom), operand) for operand in operands]
        elif isinstance(axiom, owl.LogicalAxiom):
            others.append(axiom)
    if things:
        rows[owl.THING] += things
    return rows, others
