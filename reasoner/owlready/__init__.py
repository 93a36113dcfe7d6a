"""Reasoning over an owlready2 world, without Java.

from reasoner.owlready import sync_reasoner

sync_reasoner(world, infer_property_values=True)
"""

from reasoner.owlready.reading import reasoner_for
from reasoner.owlready.sync import IncompleteWarning, Synced, sync_reasoner

__all__ = ["IncompleteWarning", "Synced", "reasoner_for", "sync_reasoner"]
