"""Changing an N-Triples file, which is Turtle with one triple on each line and no abbreviations."""

from reasoner.layout.rdf.patcher import RdfPatcher
from reasoner.layout.rdf.tree import SubjectNode
from reasoner.layout.turtle.document import TurtleDocument
from reasoner.layout.turtle.editor import TurtleEditor
from reasoner.layout.turtle.terms import TurtleTerms


class LineEditor(TurtleEditor):
    is_flat = is_line_based = True

    def __init__(self, document: TurtleDocument) -> None:
        super().__init__(document)
        self.terms = TurtleTerms(document, abbreviates=False)

    def _open(self, node: SubjectNode, is_beside: bool) -> None:
        super()._open(node, is_beside)
        node.tail = node.tail.replace("\n", " ")

    def declare(self, prefix: str, namespace: str) -> None:
        pass

    def default_space(self, is_term: bool) -> str:
        return "\n"


class Patcher(RdfPatcher):
    def editor(self) -> LineEditor:
        return LineEditor(TurtleDocument(self.source.text, self.source.base))
