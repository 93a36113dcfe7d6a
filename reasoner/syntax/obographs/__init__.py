"""OBO Graphs JSON: terms as nodes, and their parents and relations as edges."""

from reasoner.syntax.obographs.reader import read
from reasoner.syntax.obographs.writer import losses, write

__all__ = ["losses", "read", "write"]
