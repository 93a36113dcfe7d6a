"""OWL/XML, with SWRL rules."""

from reasoner.syntax.owlxml.reader import read
from reasoner.syntax.owlxml.writer import losses, write

__all__ = ["losses", "read", "write"]
