"""SSSOM/TSV: a set of mappings as a table under a YAML header. Each row is one annotated annotation assertion."""

from reasoner.syntax.sssom.reader import read
from reasoner.syntax.sssom.writer import losses, write

__all__ = ["losses", "read", "write"]
