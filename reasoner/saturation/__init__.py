"""Consequence-based reasoning: all that the Horn clauses give, and whether that is all there is."""

from reasoner.saturation.contexts import Context
from reasoner.saturation.rules import Saturation

__all__ = ["Context", "Saturation"]
