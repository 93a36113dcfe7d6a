"""Names that look like those of RDF, RDFS, OWL or XML Schema and aren't, such as `rdfs:subclassOf`."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from reasoner import owl
from reasoner.owl.vocabulary import OWL, RDF, RDFS, XSD
from reasoner.regex import regex
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.notes import Notes

_PREFIXES = {RDF: "rdf", RDFS: "rdfs", OWL: "owl", XSD: "xsd"}
_WORDS = {
    RDF: "type first rest nil List Property Statement subject predicate object value Bag Seq Alt PlainLiteral "
    "XMLLiteral langString HTML JSON langRange CompoundLiteral language direction dirLangString reifies",
    RDFS: "Resource Class Literal Datatype Container ContainerMembershipProperty member label comment seeAlso "
    "isDefinedBy subClassOf subPropertyOf domain range",
    OWL: "Thing Nothing topObjectProperty bottomObjectProperty topDataProperty bottomDataProperty versionInfo "
    "deprecated priorVersion backwardCompatibleWith incompatibleWith DeprecatedClass DeprecatedProperty "
    "OntologyProperty Ontology imports versionIRI real rational",
    XSD: "string boolean decimal float double duration dateTime time date gYearMonth gYear gMonthDay gDay gMonth "
    "hexBinary base64Binary anyURI QName NOTATION normalizedString token language NMTOKEN NMTOKENS Name NCName ID "
    "IDREF IDREFS ENTITY ENTITIES integer nonPositiveInteger negativeInteger long int short byte nonNegativeInteger "
    "unsignedLong unsignedInt unsignedShort unsignedByte positiveInteger yearMonthDuration dayTimeDuration "
    "dateTimeStamp anyType anySimpleType anyAtomicType",
}
_OF_THE_MAPPING = t.PARTS.union(
    t.PART_TYPES, t.AXIOM_PREDICATES, t.DECLARATIONS, t.CHARACTERISTICS, t.AXIOM_NODES, *t.AXIOM_NODES.values()
)
_KNOWN = frozenset(
    [namespace + word for namespace, words in _WORDS.items() for word in words.split()]
    + [iri for iri in _OF_THE_MAPPING if iri.startswith(tuple(_PREFIXES))]
)
_BY_WORD = {iri.partition("#")[2]: iri for iri in sorted(_KNOWN)}
_BY_FOLDED = {word.lower(): iri for word, iri in sorted(_BY_WORD.items())}
# A slip may be in the namespace too: https for http, no `www.`, or something else in place of `#`.
_PATH = "(?:1999/02/22-rdf-syntax-ns|2000/01/rdf-schema|2002/07/owl|2001/XMLSchema)"
_NAME = regex(rf"(https?://(?:www\.)?w3\.org/{_PATH}[#/]*)([A-Za-z][\w-]*)")
# A pattern that starts with fixed text is searched for many times faster.
_PREFIXED = {namespace: regex(rf"{prefix}:([A-Za-z][\w-]*)") for namespace, prefix in _PREFIXES.items()}
_IN_FULL = regex(rf"w3\.org/{_PATH}[#/]*[\w-]*")


def is_misspelt(iri: str) -> bool:
    return iri not in _KNOWN and _NAME.fullmatch(iri) is not None


@lru_cache(maxsize=256)
def meant_by(iri: str) -> str | None:
    """The name that a misspelt one is most like."""
    match = None if iri in _KNOWN else _NAME.fullmatch(iri)
    if match is None:
        return None
    from difflib import get_close_matches

    namespace, word = match[1], match[2][:60]
    at_home = (known for known in sorted(_KNOWN) if known.lower() == (namespace + word).lower())
    close = (_BY_FOLDED[folded] for folded in get_close_matches(word.lower(), _BY_FOLDED, 1, 0.75))
    return next(at_home, None) or _BY_WORD.get(word) or next(close, None)


def note_misspellings(iris: Iterable[str], notes: Notes) -> None:
    """Each is named, since each is a slip to be mended."""
    for iri in sorted(filter(is_misspelt, set(iris)))[:20]:
        meant = meant_by(iri)
        hint = f"it may stand for {_short(meant)}" if meant else "it was read as any other name"
        notes.add(f"{_short(iri)} is not in the vocabulary of RDF or OWL", hint)


def names_in(ontology: owl.Ontology, text: str) -> Iterator[str]:
    """Going through the axioms is slow, so there are none unless the text shows a sign of a slip."""
    signs = {namespace + word for namespace, pattern in _PREFIXED.items() for word in set(pattern.findall(text))}
    for match in _IN_FULL.finditer(text):
        signs.add(text[max(0, match.start() - len("http://www.")) : match.end()])
    if signs <= _KNOWN.union(_PREFIXES):
        return
    for value in (*ontology.annotations, *ontology.axioms):
        for part in owl.walk(value):
            if isinstance(part, owl.Entity | owl.Literal):
                yield part.datatype if isinstance(part, owl.Literal) else part.iri


def _short(iri: str) -> str:
    namespace, mark, word = iri.partition("#")
    return f"{_PREFIXES[namespace + mark]}:{word}" if namespace + mark in _PREFIXES else f"<{iri}>"
