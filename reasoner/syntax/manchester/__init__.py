"""Manchester syntax: files, page scripts, single statements, and axioms as people read them."""

from reasoner.syntax.manchester.display import Entry, outline, render, render_all, render_text
from reasoner.syntax.manchester.printer import Piece
from reasoner.syntax.manchester.reader import read
from reasoner.syntax.manchester.script_reader import Script, read_script
from reasoner.syntax.manchester.script_writer import new_script, write_script
from reasoner.syntax.manchester.statements import read_class_expression, read_name, read_statement
from reasoner.syntax.manchester.writer import losses, write

__all__ = [
    "Entry",
    "Piece",
    "Script",
    "losses",
    "new_script",
    "outline",
    "read",
    "read_class_expression",
    "read_name",
    "read_script",
    "read_statement",
    "render",
    "render_all",
    "render_text",
    "write",
    "write_script",
]
