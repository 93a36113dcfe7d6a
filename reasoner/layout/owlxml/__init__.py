"""Patches OWL/XML files element by element."""

from reasoner.layout.owlxml.patcher import OwlXmlPatcher as Patcher

__all__ = ["Patcher"]
