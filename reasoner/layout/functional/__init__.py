"""Patching a file in functional syntax."""

from reasoner.layout.functional.patcher import FunctionalPatcher as Patcher

__all__ = ["Patcher"]
