"""Mappings as the logical axioms that SSSOM's OWL form makes of them. Nothing does this unless it is asked to."""

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import OWL, RDFS
from reasoner.syntax.sssom.matches import PREDICATE, match_in
from reasoner.syntax.sssom.schema import SetSchema


def with_logic(ontology: owl.Ontology) -> owl.Ontology:
    schema = SetSchema(ontology)
    axioms: list[owl.Axiom] = []
    for axiom in ontology.axioms:
        if (logic := _as_logic(axiom, schema)) is None:
            axioms.append(axiom)
        else:
            notes = tuple(note for note in axiom.annotations if note.property.iri != PREDICATE)
            axioms += [*map(owl.Declaration, owl.signature(logic)), replace(logic, annotations=notes)]
    return replace(ontology, axioms=list(dict.fromkeys(axioms)))


def _as_logic(axiom: owl.Axiom, schema: SetSchema) -> owl.Axiom | None:
    if (match := match_in(axiom)) is None or not match.holds:
        return None
    cells = schema.entries | schema.cells(axiom)
    one, other = owl.Class(match.subject), owl.Class(match.object)
    individuals = owl.NamedIndividual(match.subject), owl.NamedIndividual(match.object)
    if match.predicate == OWL + "equivalentClass":
        return owl.EquivalentClasses((one, other))
    if match.predicate == RDFS + "subClassOf":
        return owl.SubClassOf(one, other)
    if cells.get("predicate_type") != "owl object property":
        return None
    if cells.get("subject_type") == cells.get("object_type") == "owl named individual":
        return owl.ObjectPropertyAssertion(owl.ObjectProperty(match.predicate), *individuals)
    return owl.SubClassOf(one, owl.ObjectSomeValuesFrom(owl.ObjectProperty(match.predicate), other))
