"""Changing an RDF/XML file."""

from reasoner import owl
from reasoner.layout.differences import Statement
from reasoner.layout.rdf.patcher import RdfPatcher
from reasoner.layout.rdfxml.document import XmlDocument
from reasoner.layout.rdfxml.editor import XmlEditor
from reasoner.syntax import Format, write


class Patcher(RdfPatcher):
    def editor(self) -> XmlEditor:
        return XmlEditor(XmlDocument(self.source.text, self.source.base))

    def lacks_spelling(self, statement: Statement) -> bool:
        """XML has no control characters, and needs a name at the end of a property's IRI."""
        losses: list[str] = []
        write(
            owl.Ontology(
                annotations=[statement] if isinstance(statement, owl.Annotation) else [],
                axioms=[statement] if isinstance(statement, owl.Axiom) else [],
                triples=[statement] if isinstance(statement, owl.Triple) else [],
            ),
            Format.RDF_XML,
            losses,
        )
        return bool(losses)
