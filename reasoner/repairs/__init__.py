"""The smallest edits after which a statement no longer follows, or an ontology is consistent again."""

from reasoner.repairs.search import Amendment, Repair, Repairs, Way, find_repairs

__all__ = ["Amendment", "Repair", "Repairs", "Way", "find_repairs"]
