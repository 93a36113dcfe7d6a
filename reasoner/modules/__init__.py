"""Locality-based modules: the part of an ontology that can matter to some terms."""

from reasoner.modules.extraction import AxiomSource, bottom_module, logical_terms, triggers
from reasoner.modules.index import ModuleIndex

__all__ = ["AxiomSource", "ModuleIndex", "bottom_module", "logical_terms", "triggers"]
