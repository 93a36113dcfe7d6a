"""One model of some axioms, reduced to the sets of named classes that its things are in."""

from collections.abc import Sequence
from typing import NamedTuple

from reasoner import owl
from reasoner.limits import Budget
from reasoner.owl.vocabulary import INTERNAL
from reasoner.services.engine import Engine
from reasoner.tableau import Tableau

_SOMETHING = owl.ClassAssertion(owl.THING, owl.AnonymousIndividual(INTERNAL + "something"))


class Model(NamedTuple):
    """Each thing in the model is in exactly the classes of one of `combinations`, and each of those has a thing."""

    combinations: set[frozenset[owl.Class]]
    classes_of: dict[owl.Individual, frozenset[owl.Class]]


def find_model(axioms: Sequence[owl.Axiom], budget: Budget) -> Model | None:
    """Without saturation or patterns, so that no node stands for a part of the model that was never built."""
    engine = Engine([*axioms, _SOMETHING], budget, saturate=False)
    engine.knowledge.keeps_patterns = False
    tableau = Tableau(engine.knowledge)
    if not (tableau.load_individuals() and tableau.complete()):
        return None
    program = engine.program

    def named(atoms: frozenset[int]) -> frozenset[owl.Class]:
        return frozenset(map(program.classes.__getitem__, engine.classes & atoms))

    labels = {node.atoms() for node in tableau.graph.nodes if node.alive and node.active}
    findings = tableau.findings()
    return Model(set(map(named, labels)), {program.individuals[a]: named(findings[a].possible) for a in findings})
