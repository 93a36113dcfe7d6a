"""OWL 2 functional syntax with SWRL rules: files, and the one-line form in which pages are stored."""

from reasoner.syntax.functional.reader import read
from reasoner.syntax.functional.stored import read_annotation, read_axiom, write_annotation, write_axiom
from reasoner.syntax.functional.writer import losses, write

__all__ = ["losses", "read", "read_annotation", "read_axiom", "write", "write_annotation", "write_axiom"]
