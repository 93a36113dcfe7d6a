"""rdf:XMLLiteral (section 4.8). Two literals are the same value when their canonical XML is the same."""

from reasoner.datatypes.errors import ill_typed
from reasoner.datatypes.space import BuiltInDatatype, Opaque
from reasoner.owl.vocabulary import RDF


def _parse(lexical: str) -> str:
    from xml.etree.ElementTree import canonicalize

    try:
        # Inside an element, the text can't declare entities.
        return canonicalize(f"<content>{lexical}</content>", with_comments=True)
    except (SyntaxError, ValueError):
        raise ill_typed() from None


DATATYPES = {RDF + "XMLLiteral": BuiltInDatatype(Opaque("XML"), _parse)}
