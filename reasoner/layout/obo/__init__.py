"""Patches OBO files line by line."""

from reasoner.layout.obo.patcher import OboPatcher as Patcher

__all__ = ["Patcher"]
