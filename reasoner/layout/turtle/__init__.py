"""Changing a Turtle file."""

from reasoner.layout.rdf.patcher import RdfPatcher
from reasoner.layout.turtle.document import TurtleDocument
from reasoner.layout.turtle.editor import TurtleEditor


class Patcher(RdfPatcher):
    def editor(self) -> TurtleEditor:
        return TurtleEditor(TurtleDocument(self.source.text, self.source.base))
