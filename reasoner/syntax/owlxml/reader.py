"""Reads OWL/XML in one pass: each element becomes a value when it closes."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any
from urllib.parse import urljoin

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import RDF_LANG_STRING, RDF_PLAIN_LITERAL, STANDARD_PREFIXES, XSD
from reasoner.places import excerpt
from reasoner.regex import regex
from reasoner.syntax.owlxml.elements import BUILDERS, OLDER_NAMES, Builder, MalformedElement, element_name
from reasoner.syntax.safe_xml import SafeXml

Attributes = dict[str, str]
# What makes the element's value (None if it is made already), its children so far, its line and column.
Open = tuple[Builder | None, list[Any], int, int]
Opener = Callable[[Attributes], tuple[Builder | None, list[Any]]]

_NAMED: dict[str, Callable[[str], owl.Value]] = {
    **{kind.__name__: kind for kind in owl.Entity.__subclasses__()},
    "Variable": owl.Variable,
}
_XML_BASE = "http://www.w3.org/XML/1998/namespace base"
_XML_LANG = "http://www.w3.org/XML/1998/namespace lang"
SCHEME = regex(r"[A-Za-z][A-Za-z0-9+.-]*:")
_NUMBER = regex(r"\+?[0-9]{1,100}")
# The ontology, an axiom and a name stand around the nested expressions.
_MAX_OPEN = owl.MAX_NESTING + 3


def read(
    text: str,
    *,
    source: str = "",
    base: str = "",
    notes: list[str],
    declared: Iterable[owl.Entity] = (),
    logical_only: bool = False,
) -> owl.Ontology:
    """Every name's kind shows in this syntax, so `declared` isn't needed."""
    reader = _Reader(SafeXml(source), base)
    reader.xml.parse(text.lstrip("\ufeff").encode("utf-8", "surrogatepass"))
    return reader.ontology


class _Reader:
    def __init__(self, xml: SafeXml, base: str) -> None:
        self.ontology = owl.Ontology()
        self.xml = xml
        self.base = base
        self.has_xml_base = False
        self.xml_prefixes: dict[str, str] = {}
        self.open: list[Open] = []
        self.meanings: dict[str, tuple[Builder | None, Opener | None]] = {}
        self.parser = xml.parser
        self.parser.StartNamespaceDeclHandler = self.declare_namespace
        self.parser.StartElementHandler = self.start_root
        self.parser.EndElementHandler = self.end

    def error(self, name: str, fault: str, line: int, column: int) -> InputError:
        line += self.xml.line - self.parser.CurrentLineNumber
        return InputError(f"<{_local(name)[:80]}> {fault}", source=self.xml.source, line=line, column=column + 1)

    def declare_namespace(self, prefix: str | None, iri: str) -> None:
        if prefix:
            self.xml_prefixes[prefix] = iri

    def start_root(self, name: str, attributes: Attributes) -> None:
        line, column = self.parser.CurrentLineNumber, self.parser.CurrentColumnNumber
        if _local(name) != "Ontology":
            raise self.error(name, "stands where OWL/XML begins with <Ontology>", line, column)
        if _XML_BASE in attributes:
            self.base, self.has_xml_base = self.resolve(attributes[_XML_BASE]), True
        iri, version = attributes.get("ontologyIRI") or attributes.get("URI"), attributes.get("versionIRI")
        self.ontology.iri = self.resolve(iri) if iri else None
        self.ontology.version_iri = self.resolve(version) if version else None
        self.base = self.base or self.ontology.iri or ""
        self.open.append((None, [], line, column))
        self.parser.StartElementHandler = self.start

    def start(self, name: str, attributes: Attributes) -> None:
        line, column = self.parser.CurrentLineNumber, self.parser.CurrentColumnNumber
        try:
            if len(self.open) >= _MAX_OPEN:
                raise MalformedElement(f"is nested more than {owl.MAX_NESTING} deep, which is the limit")
            build, opener = self.meanings.get(name) or self.meaning(name)
            build, children = opener(attributes) if opener else (build, [])
        except MalformedElement as error:
            raise self.error(name, str(error), line, column) from None
        self.open.append((build, children, line, column))

    def end(self, name: str) -> None:
        build, children, line, column = self.open.pop()
        if not self.open:
            return
        try:
            if build is not None:
                value = build(children)
            elif len(children) == 1:
                value = children[0]
            else:
                raise MalformedElement(f"has no place for <{element_name(children[1])}>")
            if len(self.open) == 1:
                self.add(value)
            elif value is None or type(value) is list:
                raise MalformedElement("belongs directly in <Ontology>")
            else:
                self.open[-1][1].append(value)
        except MalformedElement as error:
            raise self.error(name, str(error), line, column) from None

    def add(self, value: object) -> None:
        if isinstance(value, owl.Axiom):
            self.ontology.axioms.append(value)
        elif isinstance(value, owl.Annotation):
            self.ontology.annotations.append(value)
        elif isinstance(value, list):
            self.ontology.axioms += value
        elif value is not None:
            raise MalformedElement("isn't an axiom, so it can't stand directly in <Ontology>")

    def meaning(self, name: str) -> tuple[Builder | None, Opener | None]:
        """Like the OWL API, go by the local name alone: the drafts used other namespaces, and some files have none."""
        local = _local(name)
        local = OLDER_NAMES.get(local, local)
        build = BUILDERS.get(local)
        openers: dict[str, Opener] = {
            "Prefix": self.prefix,
            "Import": lambda _: self.text(self.add_import),
            "IRI": lambda _: self.text(lambda text: owl.IRI(self.resolve(text))),
            "AbbreviatedIRI": lambda _: self.text(lambda text: owl.IRI(self.expand(text))),
            "Literal": lambda attributes: self.text(partial(self.literal, attributes)),
            "AnonymousIndividual": _anonymous_individual,
            "Annotation": lambda attributes: (build, self.older_annotation_property(attributes)),
            "BuiltInAtom": lambda attributes: (build, [self.iri(attributes)]),
            "FacetRestriction": lambda attributes: (build, [self.facet(attributes)]),
        }
        if local in _NAMED:
            openers[local] = self.named(_NAMED[local])
        elif build and local.endswith("Cardinality"):
            openers[local] = lambda attributes: (build, [_cardinality(attributes)])
        elif not build and local not in openers:
            raise MalformedElement("isn't an element of OWL/XML")
        self.meanings[name] = build, openers.get(local)
        return self.meanings[name]

    def named(self, kind: Callable[[str], owl.Value]) -> Opener:
        known: dict[str | None, owl.Value] = {}

        def opener(attributes: Attributes) -> tuple[None, list[Any]]:
            spelled = attributes.get("IRI")
            value = known.get(spelled)
            if value is None:
                value = kind(self.iri(attributes))
                if spelled is not None:
                    known[spelled] = value
            return None, [value]

        return opener

    def text(self, make: Callable[[str], object]) -> tuple[Builder, list[Any]]:
        pieces: list[str] = []
        self.parser.CharacterDataHandler = pieces.append

        def build(children: list[Any]) -> object:
            self.parser.CharacterDataHandler = None
            if children:
                raise MalformedElement(f"takes text, not <{element_name(children[0])}>")
            return make("".join(pieces))

        return build, []

    def prefix(self, attributes: Attributes) -> tuple[None, list[Any]]:
        name = attributes.get("name", "").removesuffix(":")
        self.ontology.prefixes[name] = self.resolve(_required(attributes, "IRI"))
        return None, [None]

    def add_import(self, text: str) -> None:
        iri = text.strip()
        self.ontology.imports.append(iri if SCHEME.match(iri) else _join(self.base, iri))

    def literal(self, attributes: Attributes, text: str) -> owl.Literal:
        language = attributes.get(_XML_LANG) or attributes.get("lang", "")
        spelled = attributes.get("datatypeIRI") or attributes.get("datatypeURI")
        if not spelled:
            return owl.Literal.tagged(text, language)
        datatype = self.expand(spelled) if spelled.startswith(("xsd:", "rdf:")) else self.resolve(spelled)
        if datatype in (RDF_PLAIN_LITERAL, RDF_LANG_STRING) or (language and datatype == XSD + "string"):
            return owl.Literal.tagged(text, language)
        return owl.Literal(text, datatype)

    def older_annotation_property(self, attributes: Attributes) -> list[Any]:
        spelled = attributes.get("annotationURI")
        return [] if spelled is None else [owl.AnnotationProperty(self.resolve(spelled))]

    def facet(self, attributes: Attributes) -> str:
        spelled = _required(attributes, "facet").strip()
        if spelled.isalpha():
            return XSD + spelled
        return self.expand(spelled) if spelled.startswith(("xsd:", "rdf:")) else self.resolve(spelled)

    def iri(self, attributes: Attributes) -> str:
        if "abbreviatedIRI" in attributes:
            return self.expand(attributes["abbreviatedIRI"])
        return self.resolve(attributes["URI"] if "URI" in attributes else _required(attributes, "IRI"))

    def expand(self, abbreviated: str) -> str:
        prefix, colon, local = abbreviated.strip().partition(":")
        if not colon:
            prefix, local = "", prefix
        for prefixes in (self.ontology.prefixes, STANDARD_PREFIXES, self.xml_prefixes):
            if prefix in prefixes:
                return prefixes[prefix] + local
        raise MalformedElement(f"uses the prefix {excerpt(prefix + ':')}, which no <Prefix> before it declares")

    def resolve(self, spelled: str) -> str:
        spelled = spelled.strip()
        if SCHEME.match(spelled):
            return spelled
        if spelled.startswith("#"):
            return self.base.partition("#")[0] + spelled
        # Protégé shortens an IRI by cutting xml:base off its front, wherever that falls, and joins them again to read.
        if self.has_xml_base and not spelled.startswith(("./", "../", "//")):
            return self.base + spelled
        return _join(self.base, spelled)


def _local(name: str) -> str:
    return name.rpartition(" ")[2]


def _join(base: str, relative: str) -> str:
    try:
        joined = urljoin(base, relative)
    except ValueError:
        return base + relative
    return joined + "#" if relative.endswith("#") and not joined.endswith("#") else joined


def _anonymous_individual(attributes: Attributes) -> tuple[None, list[Any]]:
    return None, [owl.AnonymousIndividual(_required(attributes, "nodeID").removeprefix("_:"))]


def _cardinality(attributes: Attributes) -> int:
    spelled = _required(attributes, "cardinality").strip()
    if not _NUMBER.fullmatch(spelled):
        raise MalformedElement(f"has the cardinality {excerpt(spelled)}, which isn't a whole number")
    return int(spelled)


def _required(attributes: Attributes, name: str) -> str:
    if name not in attributes:
        raise MalformedElement(f"lacks the attribute {name}")
    return attributes[name]
