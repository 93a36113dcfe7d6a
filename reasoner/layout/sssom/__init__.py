"""Patches SSSOM/TSV files cell by cell."""

from reasoner.layout.sssom.patcher import SssomPatcher as Patcher

__all__ = ["Patcher"]
