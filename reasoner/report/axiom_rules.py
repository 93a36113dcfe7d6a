"""The rules of ROBOT's report that are about logical axioms and IRIs."""

from collections.abc import Iterable, Iterator

from reasoner import owl
from reasoner.owl.vocabulary import OWL_THING
from reasoner.report import vocabulary as v
from reasoner.report.annotation_rules import is_described
from reasoner.report.facts import Facts, Statement, TermFacts
from reasoner.report.rules import Level, Row, RuleSet, row_of
from reasoner.syntax import rdf_terms as t

RULES = RuleSet()
# A profile may name these, but the default one doesn't.
OPTIONAL = RuleSet()

_MISSPELT = ("https://purl.obolibrary.org/obo/", "http://purl.org/obo/", "http://www.obofoundry.org/")
_FILLERS: dict[type, str] = {owl.ObjectSomeValuesFrom: t.SOME, owl.ObjectAllValuesFrom: t.ALL}
_ROOTS = (owl.IRI(OWL_THING), owl.IRI(v.OBSOLETE_CLASS))


def _restrictions(term: TermFacts) -> Iterator[tuple[owl.Value, owl.Axiom]]:
    """At any depth, each with its axiom."""
    for line in term.lines:
        if isinstance(line, owl.LogicalAxiom):
            if type(line) is owl.SubClassOf and type(line.sub) is type(line.sup) is owl.Class:
                continue
            axiom = owl.without_annotations(line)
            for part in owl.walk(axiom):
                if hasattr(part, "property") and not isinstance(part, owl.Axiom | owl.Atom | owl.ObjectInverseOf):
                    yield part, axiom


def _pointing_at_deprecated(term: TermFacts, facts: Facts, *properties: str) -> Iterator[Row]:
    for each in term.own(*properties):
        if isinstance(each.value, owl.IRI) and facts[each.value.iri].deprecated:
            yield Row(each.property, owl.IRI(term.iri), each.value.iri)


@RULES.rule(Level.ERROR, "A deprecated class in an axiom", "Use its replacement, or take the axiom away.")
def deprecated_class_reference(term: TermFacts, facts: Facts) -> Iterator[Row]:
    if not facts.has_deprecated:
        return
    relations = t.SUB_CLASS_OF, t.EQUIVALENT_CLASS, t.DISJOINT_WITH
    for each in term.own(*relations) if term.deprecated else ():
        if each.property != t.SUB_CLASS_OF or each.value not in _ROOTS:
            yield row_of(each)
    for row in _pointing_at_deprecated(term, facts, *relations):
        if not (term.deprecated and row.subject == v.OBSOLETE_CLASS):
            yield row
    for part, _ in _restrictions(term):
        filler = getattr(part, "filler", None)
        if type(part) in _FILLERS and isinstance(filler, owl.Class) and facts[filler.iri].deprecated:
            yield Row(_FILLERS[type(part)], owl.IRI(filler.iri))


@RULES.rule(Level.ERROR, "A deprecated property in use", "Use its replacement, or take the axiom away.")
def deprecated_property_reference(term: TermFacts, facts: Facts) -> Iterator[Row]:
    if not facts.has_deprecated:
        return
    yield from _pointing_at_deprecated(term, facts, t.SUB_PROPERTY_OF, t.EQUIVALENT_PROPERTY, t.INVERSE_OF)
    for prop in term.statements:
        if prop in facts.terms and facts.terms[prop].deprecated:
            yield from map(row_of, term.own(prop))
    for part, axiom in _restrictions(term):
        if (iri := getattr(getattr(part, "property", None), "iri", None)) and facts[iri].deprecated:
            yield Row(iri, axiom)


@RULES.rule(Level.WARN, "Two named classes stated to be equivalent", "Merge them, unless both are meant to stay.")
def equivalent_pair(term: TermFacts, facts: Facts) -> list[Row]:
    return [row_of(each) for each in term.own(t.EQUIVALENT_CLASS) if isinstance(each.value, owl.IRI)]


@RULES.rule(Level.WARN, "A logical definition without a parent", "Write it as “parent and (property some class)”.")
def equivalent_class_axiom_no_genus(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for each in term.own(t.EQUIVALENT_CLASS):
        value = each.value
        if isinstance(value, owl.ObjectSomeValuesFrom | owl.DataSomeValuesFrom) and isinstance(
            value.filler, owl.Entity
        ):
            yield Row(owl.signature(value.property)[0].iri, owl.IRI(value.filler.iri))


def _if_several(said: list[Statement]) -> list[Row]:
    if len(said) < 2 or len({owl.identity(each.value) for each in said}) < 2:
        return []
    return [row_of(each) for each in said if each.is_own]


@RULES.rule(Level.WARN, "Several equivalent classes", "Join them in one axiom, or make parents of some.")
def multiple_equivalent_classes(term: TermFacts, facts: Facts) -> list[Row]:
    return _if_several([each for each in term.all(t.EQUIVALENT_CLASS) if type(each.value) is not owl.ObjectUnionOf])


@RULES.rule(Level.ERROR, "Several logical definitions", "Join them in one axiom, or make parents of some.")
def multiple_equivalent_class_definitions(term: TermFacts, facts: Facts) -> list[Row]:
    return _if_several([each for each in term.all(t.EQUIVALENT_CLASS) if type(each.value) is owl.ObjectIntersectionOf])


@RULES.rule(Level.INFO, "A class without a parent", "Give it one, unless it belongs at the top.")
def missing_superclass(term: TermFacts, facts: Facts) -> Iterator[Row]:
    if not term.all(t.SUB_CLASS_OF) and term.has(t.TYPE, t.CLASS) and is_described(term):
        yield Row(t.SUB_CLASS_OF)


@RULES.rule(Level.ERROR, "Something is said of rdf:type", "Take it away: rdf:type has a fixed meaning.")
def illegal_use_of_built_in_vocabulary(term: TermFacts, facts: Facts) -> Iterable[Row]:
    return map(row_of, term.own(*term.statements)) if term.iri == t.TYPE else ()


@RULES.rule(Level.WARN, "A misspelt OBO address", "Rename the term to start with http://purl.obolibrary.org/obo/.")
def invalid_entity_uri(term: TermFacts, facts: Facts) -> Iterable[Row]:
    return map(row_of, term.own(t.TYPE)) if term.iri.startswith(_MISSPELT) else ()


def _is_inferred(statement: Statement) -> bool:
    notes = getattr(statement.line, "annotations", ())
    return any(note.property.iri == v.IS_INFERRED and getattr(note.value, "lexical", "") == "true" for note in notes)


@OPTIONAL.rule(Level.WARN, "Several stated parents", "Keep one, and let the reasoner infer the others.")
def multiple_asserted_superclasses(term: TermFacts, facts: Facts) -> list[Row]:
    parents = [each for each in term.all(t.SUB_CLASS_OF) if isinstance(each.value, owl.IRI)]
    return _if_several([each for each in parents if not _is_inferred(each)])
