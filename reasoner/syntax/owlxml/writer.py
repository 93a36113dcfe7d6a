"""Writes OWL/XML with full IRIs, and the axioms in an order that depends only on their content."""

import re
from collections.abc import Iterable, Iterator

from msgspec.structs import asdict

from reasoner import owl
from reasoner.datatypes.tagged import text_and_tag
from reasoner.owl.vocabulary import OWL, RDF_LANG_STRING, RDF_PLAIN_LITERAL, STANDARD_PREFIXES, XSD_STRING
from reasoner.regex import regex
from reasoner.syntax import spelling
from reasoner.syntax.owlxml.reader import SCHEME

NOT_IN_XML = regex(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SPECIAL = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;", '"': "&quot;", "\n": "&#10;", "\t": "&#9;"}
_IN_TEXT = regex(r"[&<>\r]")
_IN_ATTRIBUTE = regex(r'[&<>\r"\n\t]')
_ATTRIBUTES = {"cardinality": "cardinality", "facet": "facet", "built_in": "IRI"}
_INDENT = "  "


def write(ontology: owl.Ontology) -> str:
    writer = ElementWriter()
    names = {"xmlns": OWL, "ontologyIRI": ontology.iri, "versionIRI": ontology.iri and ontology.version_iri}
    prefixes = sorted({**STANDARD_PREFIXES, **ontology.prefixes}.items())
    axioms = (a if isinstance(a, owl.AnnotationAssertion) else spelling.without_empty_lists(a) for a in ontology.axioms)
    elements = {(not isinstance(a, owl.Declaration), writer.element(a, _INDENT)) for a in axioms if a is not None}
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f"<Ontology{''.join(attribute(name, value) for name, value in names.items() if value)}>",
        *(f"{_INDENT}<Prefix{attribute('name', name)}{attribute('IRI', iri)}/>" for name, iri in prefixes),
        *(f"{_INDENT}<Import>{writer.text(iri)}</Import>" for iri in sorted(ontology.imports)),
        *sorted(writer.element(annotation, _INDENT) for annotation in ontology.annotations),
        *(element for _, element in sorted(elements)),
        "</Ontology>\n",
    ]
    return NOT_IN_XML.sub("\ufffd", "\n".join(lines))


def losses(ontology: owl.Ontology) -> list[str]:
    iris = {*filter(None, (ontology.iri, ontology.version_iri)), *ontology.imports}
    texts, respelled = set(), set()
    for value in (*ontology.annotations, *ontology.axioms):
        for part in owl.walk(value):
            if isinstance(part, owl.Literal):
                texts.add(part.lexical)
                iris.add(part.datatype)
                if _as_read_back(part) != part:
                    respelled.add(part)
            elif isinstance(part, owl.Entity | owl.IRI | owl.Variable):
                iris.add(part.iri)
    found = {
        "Texts with control characters, which XML can't hold, get U+FFFD in their place": sum(
            1 for text in texts | iris if NOT_IN_XML.search(text)
        ),
        "IRIs that are relative or have spaces around them will be read as other IRIs": sum(
            1 for iri in iris if not SCHEME.match(iri) or iri != iri.strip()
        ),
        "Literals of the type rdf:PlainLiteral become strings, with their language": len(respelled),
    }
    own = [f"{loss} ({count:,})." for loss, count in found.items() if count]
    return spelling.shared_losses(ontology, not_in_iri=re.compile("(?!)")) + own


def _as_read_back(literal: owl.Literal) -> owl.Literal:
    if literal.datatype in (RDF_PLAIN_LITERAL, RDF_LANG_STRING):
        return owl.Literal.tagged(*text_and_tag(literal))
    return literal


class ElementWriter:
    """Spells values as elements. A subclass follows the habits of a file that exists."""

    step, line_end, xml_prefix = _INDENT, "\n", ""

    def text(self, text: str) -> str:
        return _IN_TEXT.sub(lambda found: _SPECIAL[found[0]], text)

    def iri_attribute(self, iri: str) -> str:
        return attribute("IRI", iri)

    def iri_element(self, iri: str) -> str:
        return self.leaf("IRI", "", iri)

    def literal_attributes(self, literal: owl.Literal) -> str:
        if literal.language:
            return attribute("xml:lang", literal.language)
        return "" if literal.datatype == XSD_STRING else attribute("datatypeIRI", literal.datatype)

    def leaf(self, name: str, attributes: str, text: str | None = None) -> str:
        name = self.xml_prefix + name
        return f"<{name}{attributes}/>" if text is None else f"<{name}{attributes}>{self.text(text)}</{name}>"

    def element(self, value: owl.Value, indent: str) -> str:
        name = type(value).__name__
        if isinstance(value, owl.Entity | owl.Variable):
            return indent + self.leaf(name, self.iri_attribute(value.iri))
        if isinstance(value, owl.IRI):
            return indent + self.iri_element(value.iri)
        if isinstance(value, owl.Literal):
            literal = _as_read_back(value)
            return indent + self.leaf(name, self.literal_attributes(literal), literal.lexical)
        if isinstance(value, owl.AnonymousIndividual):
            return indent + self.leaf(name, attribute("nodeID", spelling.node_id(value.node_id)))
        fields = asdict(value)
        attributes = "".join(attribute(_ATTRIBUTES[key], str(fields.pop(key))) for key in _ATTRIBUTES if key in fields)
        inner = indent + self.step
        children = [self.element(annotation, inner) for annotation in fields.pop("annotations", ())]
        if isinstance(value, owl.DLSafeRule):
            for part, atoms in (("Body", value.body), ("Head", value.head)):
                children.append(
                    self._around(part, "", [self.element(each, inner + self.step) for each in atoms], inner)
                )
        else:
            children += [self.element(child, inner) for child in _flattened(fields.values())]
        return self._around(name, attributes, children, indent)

    def _around(self, name: str, attributes: str, children: list[str], indent: str) -> str:
        name = self.xml_prefix + name
        return self.line_end.join([f"{indent}<{name}{attributes}>", *children, f"{indent}</{name}>"])


def attribute(name: str, value: str) -> str:
    return f' {name}="{_IN_ATTRIBUTE.sub(lambda found: _SPECIAL[found[0]], value)}"'


def _flattened(fields: Iterable[owl.Value | tuple[owl.Value, ...] | None]) -> Iterator[owl.Value]:
    for field in fields:
        if isinstance(field, tuple):
            yield from field
        elif field is not None:
            yield field
