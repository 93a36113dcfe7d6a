"""SHACL: reading shapes, validating against them, and finding the nodes that an edit can affect."""

from reasoner.shapes.graphs import TripleIndex, graph_of
from reasoner.shapes.results import ShapeProblem, ShapeViolation, Validation
from reasoner.shapes.shape_set import Shapes
from reasoner.shapes.validation import validate

__all__ = ["ShapeProblem", "ShapeViolation", "Shapes", "TripleIndex", "Validation", "graph_of", "validate"]
