""" "Why not?": a finite model in which a statement fails, and the conditions of a definition that aren't met."""

from reasoner.counterexamples.conditions import Definition, Requirement, definitions
from reasoner.counterexamples.evaluation import Interpretation
from reasoner.counterexamples.search import Countermodel, find_countermodel
from reasoner.counterexamples.sketch import Sketch, SketchedThing, sketch

__all__ = [
    "Countermodel",
    "Definition",
    "Interpretation",
    "Requirement",
    "Sketch",
    "SketchedThing",
    "definitions",
    "find_countermodel",
    "sketch",
]
