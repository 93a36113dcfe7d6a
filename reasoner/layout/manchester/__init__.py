"""Patches files in Manchester syntax item by item."""

from reasoner.layout.manchester.patcher import ManchesterPatcher as Patcher

__all__ = ["Patcher"]
