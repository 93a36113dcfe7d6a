"""What keeps an axiom out of OWL 2 DL. Sections are those of the structural specification."""

from collections.abc import Iterator

from reasoner import owl
from reasoner.datatypes import Unsupported, value_of
from reasoner.owl import vocabulary as v
from reasoner.report.facts import Facts, TermFacts
from reasoner.report.rules import Fix, Level, Row, RuleSet
from reasoner.report.statements import type_of
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.unread import unread_logic

RULES = RuleSet()

_XSD = (
    "decimal integer nonNegativeInteger nonPositiveInteger positiveInteger negativeInteger long int short byte "
    "unsignedLong unsignedInt unsignedShort unsignedByte double float string normalizedString token language Name "
    "NCName NMTOKEN boolean hexBinary base64Binary anyURI dateTime dateTimeStamp"
)
# Section 4. rdf:langString is how a text with a language is held here.
DATATYPES = frozenset(
    [v.XSD + name for name in _XSD.split()]
    + [v.OWL + "real", v.OWL + "rational", v.RDF + "XMLLiteral", v.RDF_PLAIN_LITERAL, v.RDF_LANG_STRING, v.RDFS_LITERAL]
)
_BUILT_IN: dict[type, frozenset[str]] = {
    owl.Class: frozenset([v.OWL_THING, v.OWL_NOTHING]),
    owl.ObjectProperty: frozenset([v.OWL_TOP_OBJECT_PROPERTY, v.OWL_BOTTOM_OBJECT_PROPERTY]),
    owl.DataProperty: frozenset([v.OWL_TOP_DATA_PROPERTY, v.OWL_BOTTOM_DATA_PROPERTY]),
    owl.AnnotationProperty: v.BUILT_IN_ANNOTATION_PROPERTIES,
    owl.Datatype: DATATYPES,
    owl.NamedIndividual: frozenset(),
}
# Section 5.8.1.
_EXCLUSIVE: tuple[tuple[type[owl.Entity], ...], ...] = (
    (owl.Class, owl.Datatype),
    (owl.ObjectProperty, owl.DataProperty, owl.AnnotationProperty),
)
_RIVALS = {
    kind: [type_of(other("")).iri for other in group if other is not kind] for group in _EXCLUSIVE for kind in group
}
# Section 11.2.
_NEED_SIMPLE = (
    owl.ObjectCardinality,
    owl.ObjectHasSelf,
    owl.FunctionalObjectProperty,
    owl.InverseFunctionalObjectProperty,
    owl.IrreflexiveObjectProperty,
    owl.AsymmetricObjectProperty,
)
_NEED_NAMES = (
    owl.SameIndividual,
    owl.DifferentIndividuals,
    owl.NegativeObjectPropertyAssertion,
    owl.NegativeDataPropertyAssertion,
    owl.ObjectOneOf,
    owl.ObjectHasValue,
)
_UNDECLARED = "A term is used without a declaration"

# The IRI that is at fault, if it is one, and the cause.
Fault = tuple[str, str]


@RULES.rule(Level.ERROR, "Outside OWL 2 DL", "Other tools may refuse these axioms, and reasoners may leave them out.")
def owl2_dl(term: TermFacts, facts: Facts) -> Iterator[Row]:
    sound: set[owl.Entity] = set()
    for line in term.lines:
        if isinstance(line, owl.Triple | owl.ConstraintAxiom):
            continue
        shown = owl.without_annotations(line) if isinstance(line, owl.Axiom) else line.value
        for part in owl.walk(line):
            if type(part) is owl.Literal and part.datatype != v.XSD_STRING and not part.language:
                if _is_ill_typed(part):
                    yield Row(part.datatype, shown, cause="A value doesn't fit its datatype")
                yield from _misnamed(owl.Datatype(part.datatype), shown, facts)
            elif isinstance(part, owl.Entity) and part not in sound:
                rows = _misnamed(part, shown, facts)
                sound.update(() if rows else (part,))
                yield from rows
        if isinstance(shown, owl.LogicalAxiom):
            yield from (Row(iri, shown, cause=cause) for iri, cause in _logical_faults(shown, facts))
    yield from _anonymous_circles(term)
    yield from _unread(term, facts)


def _misnamed(entity: owl.Entity, shown: owl.Value, facts: Facts) -> list[Row]:
    if not (cause := _naming_fault(entity, facts)):
        return []
    return [Row(entity.iri, shown, cause=cause, fix=Fix((owl.Declaration(entity),)) if cause == _UNDECLARED else None)]


def _naming_fault(entity: owl.Entity, facts: Facts) -> str:
    kind = type(entity)
    if v.is_built_in(entity.iri):
        if entity.iri in _BUILT_IN[kind]:
            return ""
        return "OWL 2 has no such datatype" if kind is owl.Datatype else "A name that OWL reserves is used as a term"
    if kind is owl.NamedIndividual:
        return ""
    described = facts[entity.iri]
    if any(described.has(t.TYPE, rival) for rival in _RIVALS[kind]):
        return "One name is used for kinds of term that exclude each other"
    return "" if described.has(t.TYPE, type_of(entity).iri) else _UNDECLARED


def _is_ill_typed(literal: owl.Literal) -> bool:
    try:
        return literal.datatype in DATATYPES and not value_of(literal)
    except Unsupported:
        return True


def _logical_faults(axiom: owl.Axiom, facts: Facts) -> Iterator[Fault]:
    properties = facts.properties
    if axiom in properties.irregular:
        yield "", "The property chain defines a property in terms of itself"
    if isinstance(axiom, owl.DatatypeDefinition):
        iri = axiom.datatype.iri
        if v.is_built_in(iri) or len(properties.definitions[iri]) > 1 or properties.is_circular(iri):
            yield iri, "A datatype is defined twice, or in terms of itself"
    for part in owl.walk(axiom):
        if not isinstance(part, owl.Class | owl.ObjectProperty):
            yield from _part_faults(part, axiom, facts)


def _part_faults(part: owl.Value, axiom: owl.Axiom, facts: Facts) -> Iterator[Fault]:
    restricted = part.operands if isinstance(part, owl.DisjointObjectProperties) else ()
    for prop in (part.property,) if isinstance(part, _NEED_SIMPLE) else restricted:
        if (iri := owl.signature(prop)[0].iri) in facts.properties.not_simple:
            yield iri, "A property that is transitive or implied by a chain is counted or restricted"
    if isinstance(part, _NEED_NAMES) and any(isinstance(each, owl.AnonymousIndividual) for each in owl.walk(part)):
        yield "", "An individual without a name may not stand here"
    if part is axiom and len(getattr(part, "operands", "..")) < 2:
        yield "", "The axiom needs at least two members"
    match part:
        case owl.DataProperty(v.OWL_TOP_DATA_PROPERTY):
            if not isinstance(axiom, owl.SubDataPropertyOf) or axiom.sub == part:
                yield part.iri, "The top data property may only stand above other properties"
        case owl.Datatype(iri) if not v.is_built_in(iri) and not facts.properties.definitions.get(iri):
            yield iri, "A datatype has no definition"
        case owl.Literal(_, iri) | owl.DatatypeRestriction(owl.Datatype(iri)) if not v.is_built_in(iri):
            yield iri, "Only OWL's own datatypes have values and facets"


def _anonymous_circles(term: TermFacts) -> Iterator[Row]:
    trees: dict[owl.Value, set[owl.Value]] = {}
    links = {owl.without_annotations(line) for line in term.lines if type(line) is owl.ObjectPropertyAssertion}
    for link in sorted(links, key=owl.identity):
        if isinstance(link.source, owl.AnonymousIndividual) and isinstance(link.target, owl.AnonymousIndividual):
            small, large = sorted((trees.setdefault(end, {end}) for end in (link.source, link.target)), key=len)
            if small is large:
                yield Row("", link, cause="Individuals without a name are linked in a circle")
            else:
                large |= small
                trees.update(dict.fromkeys(small, large))


def _unread(term: TermFacts, facts: Facts) -> Iterator[Row]:
    if triples := [line for line in term.lines if isinstance(line, owl.Triple)]:
        subjects = {each.subject.iri for each in triples if isinstance(each.subject, owl.IRI)}
        annotating = [iri for iri in subjects if facts[iri].has(t.TYPE, v.OWL + "AnnotationProperty")]
        for triple in unread_logic(triples, annotating):
            yield Row(triple.predicate.iri, triple.object, cause="A triple in OWL's vocabulary is part of no axiom")
