"""Ontology files in and out: twelve formats, told apart by their content. Each reader loads when it is first needed."""

from reasoner.syntax.closure import Closure, load, load_bytes
from reasoner.syntax.documents import Document, losses, write
from reasoner.syntax.formats import Format
from reasoner.syntax.reader import read, read_bytes, read_graph

__all__ = ["Closure", "Document", "Format", "load", "load_bytes", "losses", "read", "read_bytes", "read_graph", "write"]
