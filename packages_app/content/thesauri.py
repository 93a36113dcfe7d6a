"""What a page's own lines tell of its place in a thesaurus."""

from collections.abc import Iterable, Iterator, Sequence

from packages_app.models import Kind
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import RDF_TYPE

IN_THESAURI = Kind.CONCEPT | Kind.SCHEME | Kind.COLLECTION
OF_SKOS = IN_THESAURI | Kind.ORDERED_COLLECTION | Kind.LABEL
TYPE_OF = {
    Kind.ORDERED_COLLECTION: skos.ORDERED_COLLECTION,
    Kind.COLLECTION: skos.COLLECTION,
    Kind.SCHEME: skos.SCHEME,
    Kind.CONCEPT: skos.CONCEPT,
}
# The properties that lead one level up a scheme's tree, and down.
UP, DOWN = (skos.BROADER, skos.TOP_CONCEPT_OF), (skos.NARROWER, skos.HAS_TOP_CONCEPT)
# Those that a package may state from either end, or from both.
TWO_WAY = (*UP, *DOWN, skos.RELATED)

_BY_TYPE = {iri: kind for kind, iri in TYPE_OF.items()} | {skos.LABEL: Kind.LABEL}
_BY_PROPERTY = {
    **dict.fromkeys((skos.BROADER, skos.NARROWER, skos.RELATED, skos.TOP_CONCEPT_OF), Kind.CONCEPT),
    skos.HAS_TOP_CONCEPT: Kind.SCHEME,
    skos.MEMBER: Kind.COLLECTION,
    skos.MEMBER_LIST: Kind.ORDERED_COLLECTION,
    skos.LITERAL_FORM: Kind.LABEL,
}
_OF_OWL = Kind.CLASS | Kind.OBJECT_PROPERTY | Kind.DATA_PROPERTY | Kind.ANNOTATION_PROPERTY | Kind.DATATYPE


def kinds_by(subject: str, claims: Sequence[skos.Claim], known: int) -> int:
    """By its types, or else by the domains of its properties. A class or a property only borrows those."""
    me, typed, implied = owl.IRI(subject), 0, 0
    for about, name, value in claims:
        if about == me:
            typed |= _BY_TYPE.get(getattr(value, "iri", ""), 0) if name == RDF_TYPE else 0
            implied |= _BY_PROPERTY.get(name, 0)
    if typed == Kind.COLLECTION:
        typed |= implied & Kind.ORDERED_COLLECTION
    kinds = typed or (0 if known & _OF_OWL else implied)
    return int(kinds | Kind.COLLECTION if kinds & Kind.ORDERED_COLLECTION else kinds)


def skos_kind(kinds: Kind) -> Kind | None:
    """What the tools for thesauri take a term for. A class that is a concept too has a class's."""
    return None if kinds & _OF_OWL else next((kind for kind in TYPE_OF if kind & kinds), None)


def steps_up(lines: Iterable[object]) -> Iterator[tuple[str, str]]:
    """Each concept with the concept or scheme that the lines put it directly under."""
    for subject, name, value in skos.claims_of(lines):
        if isinstance(subject, owl.IRI) and isinstance(value, owl.IRI):
            if name in UP:
                yield subject.iri, value.iri
            elif name in DOWN:
                yield value.iri, subject.iri


def labels_named(lines: Iterable[object], properties: Iterable[str] = tuple(skos.PLAIN_OF)) -> set[str]:
    """The IRIs of the SKOS-XL labels that the lines lead to. Those have pages of their own."""
    wanted = set(properties)
    return {value.iri for _, name, value in skos.claims_of(lines) if name in wanted and isinstance(value, owl.IRI)}
