"""From the clauses of stanzas to axioms (OBO 1.4, sections 5.2 to 5.7), as the OWL API has them."""

from collections.abc import Callable, Iterable, Sequence

from reasoner import owl
from reasoner.owl.vocabulary import OWL_DEPRECATED
from reasoner.places import excerpt
from reasoner.syntax.obo.clauses import TRUTH_TAGS, Clause, MalformedLine, Note
from reasoner.syntax.obo.names import OboNames
from reasoner.syntax.obo.vocabulary import (
    CHARACTERISTICS,
    FALSE,
    LOGICAL_QUALIFIERS,
    OBSOLESCENCE_REASON,
    REVERSIBLE_CHAIN,
    SCOPES,
    TERMS_MERGED,
    TRUE,
    property_of,
)

_PROPERTY_PAIRS: dict[str, Callable[..., owl.Axiom]] = {
    "is_a": owl.SubObjectPropertyOf,
    "inverse_of": owl.InverseObjectProperties,
    "equivalent_to": lambda *pair, annotations: owl.EquivalentObjectProperties(pair, annotations=annotations),
    "disjoint_from": lambda *pair, annotations: owl.DisjointObjectProperties(pair, annotations=annotations),
}


class Mapping:
    """`metadata` has the IRIs of relations that are annotation properties; `class_level`, the IDs of punning ones."""

    def __init__(self, names: OboNames, note: Note) -> None:
        self.names = names
        self.note = note
        self.metadata: set[str] = set()
        self.class_level: set[str] = set()

    def annotations(self, clause: Clause) -> tuple[owl.Annotation, ...]:
        if not (clause.xrefs or clause.qualifiers):
            return ()
        pairs = [("xref", xref) for xref in clause.xrefs]
        pairs += [pair for pair in clause.qualifiers if pair[0] not in LOGICAL_QUALIFIERS]
        tags = self.names.tags
        return tuple([owl.Annotation(tags[tag], owl.Literal(value)) for tag, value in dict.fromkeys(pairs)])

    def annotation(self, clause: Clause) -> owl.Annotation:
        """What a clause with no logical meaning says of its subject."""
        names, tag, values = self.names, clause.tag, clause.values
        annotations = self.annotations(clause)
        value: owl.AnnotationValue = owl.Literal(values[0])
        if tag == "synonym":
            if len(values) > 2:
                kind = owl.IRI(names.property_iri(values[2]))
                annotations += (owl.Annotation(names.tags["has_synonym_type"], kind),)
            if values[1] in SCOPES:
                return owl.Annotation(names.tags[values[1]], value, annotations)
            self.note("A synonym with a scope that OBO doesn't have was read as an annotation of that name")
            return owl.Annotation(names.annotation_properties[values[1]], value, annotations)
        if tag == "property_value":
            return owl.Annotation(names.annotation_properties[values[0]], self._value(clause), annotations)
        if tag == "xref" and len(values) > 1:
            annotations += (owl.Annotation(names.tags["name"], owl.Literal(values[1])),)
        elif tag == "subset":
            value = owl.IRI(names.property_iri(values[0]))
        elif tag in TRUTH_TAGS:
            value = TRUE if values[0] == "true" else FALSE
        return owl.Annotation(names.tags[tag], value, annotations)

    def header_annotation(self, clause: Clause) -> owl.Annotation:
        if clause.tag == "property_value":
            return self.annotation(clause)
        property = self.names.tags["comment" if clause.tag == "remark" else clause.tag]
        return owl.Annotation(property, owl.Literal(clause.values[0]), self.annotations(clause))

    def _value(self, clause: Clause) -> owl.AnnotationValue:
        _, value, *datatype = clause.values
        if datatype:
            return owl.Literal(value, self.names.iri(datatype[0]))
        if clause.quoted and len(value.split()) != 1:
            self.note("A quoted value with no datatype was read as a string")
            return owl.Literal(value)
        return owl.IRI(self.names.property_iri(value))

    def assertion(self, subject: owl.Entity, clause: Clause) -> owl.Axiom:
        said = self.annotation(clause)
        if (
            clause.tag == "property_value"
            and said.property.iri in self.names.typedefs
            and isinstance(said.value, owl.IRI)
        ):
            # One IRI can't be two kinds of property. The OWL API mends that by taking both ends for individuals.
            source, target = (
                self.names.individuals.setdefault(iri, owl.NamedIndividual(iri))
                for iri in (subject.iri, said.value.iri)
            )
            relation = owl.ObjectProperty(said.property.iri)
            return owl.ObjectPropertyAssertion(relation, source, target, annotations=said.annotations)
        return owl.AnnotationAssertion(said.property, owl.IRI(subject.iri), said.value, annotations=said.annotations)

    def _link(self, subject: owl.Entity, clause: Clause) -> owl.AnnotationAssertion | None:
        """A relationship by a relation that is only metadata."""
        relation, target = clause.values
        if not self.metadata or self.names.property_iri(relation) not in self.metadata:
            return None
        return owl.AnnotationAssertion(
            self.names.annotation_properties[relation],
            owl.IRI(subject.iri),
            owl.IRI(self.names.iri(target)),
            annotations=self.annotations(clause),
        )

    def term_axiom(self, term: owl.Class, clause: Clause) -> owl.Axiom:
        tag = clause.tag
        if tag not in ("is_a", "relationship", "equivalent_to", "disjoint_from"):
            return self.assertion(term, clause)
        if tag == "relationship" and (link := self._link(term, clause)):
            return link
        left: owl.ClassExpression = term
        qualifiers = dict(reversed(clause.qualifiers))
        if qualifiers.get("gci_relation"):
            if not qualifiers.get("gci_filler"):
                raise MalformedLine("gci_relation needs a gci_filler beside it")
            context = self._restriction(qualifiers["gci_relation"], qualifiers["gci_filler"], {})
            left = owl.ObjectIntersectionOf((term, context))
        right, annotations = self.operand(clause), self.annotations(clause)
        if tag == "equivalent_to":
            return owl.EquivalentClasses((left, right), annotations=annotations)
        if tag == "disjoint_from":
            return owl.DisjointClasses((left, owl.THING if right == left else right), annotations=annotations)
        return owl.SubClassOf(left, right, annotations=annotations)

    def operand(self, clause: Clause) -> owl.ClassExpression:
        if len(clause.values) == 1:
            return self.names.classes[clause.values[0]]
        return self._restriction(clause.values[0], clause.values[1], dict(reversed(clause.qualifiers)))

    def definition(self, term: owl.Class, clauses: Sequence[Clause]) -> owl.EquivalentClasses:
        """All of a term's intersection_of clauses, or all of its union_of."""
        combine = owl.ObjectIntersectionOf if clauses[0].tag == "intersection_of" else owl.ObjectUnionOf
        operands = tuple(dict.fromkeys(map(self.operand, clauses)))
        if len(operands) == 1:
            self.note(f"A term has only one {clauses[0].tag}, which makes it equivalent to that")
        annotations = tuple(dict.fromkeys(said for clause in clauses for said in self.annotations(clause)))
        return owl.EquivalentClasses((term, combine(operands)), annotations=annotations)

    def _restriction(self, relation: str, target: str, qualifiers: dict[str, str]) -> owl.ClassExpression:
        property, filler = self.names.relations[relation], self.names.classes[target]
        if qualifiers and (qualified := _qualified(property, filler, qualifiers)):
            return qualified
        if relation in self.class_level:
            return owl.ObjectHasValue(property, self.names.individuals[target])
        return owl.ObjectSomeValuesFrom(property, filler)

    def relation_axiom(self, relation: owl.ObjectProperty, clause: Clause) -> owl.Axiom | None:
        names, tag, values = self.names, clause.tag, clause.values
        if tag in ("intersection_of", "union_of", "relationship"):
            link = self._link(relation, clause) if tag == "relationship" else None
            if link is None:
                self.note(f"OWL can't say a relation's {tag}, so it was left out")
            return link
        annotations = self.annotations(clause)
        if tag in _PROPERTY_PAIRS:
            return _PROPERTY_PAIRS[tag](relation, names.relations[values[0]], annotations=annotations)
        if tag in ("domain", "range"):
            make = owl.ObjectPropertyDomain if tag == "domain" else owl.ObjectPropertyRange
            return make(relation, names.classes[values[0]], annotations=annotations)
        if tag in CHARACTERISTICS and values[0] == "true":
            return CHARACTERISTICS[tag](relation, annotations=annotations)
        if tag not in ("transitive_over", "holds_over_chain", "equivalent_to_chain"):
            return self.assertion(relation, clause)
        steps = [relation] * (tag == "transitive_over") + [names.relations[step] for step in values]
        if tag == "equivalent_to_chain":
            annotations += (owl.Annotation(names.annotation_properties[REVERSIBLE_CHAIN], owl.Literal("true")),)
        return owl.SubObjectPropertyOf(owl.ObjectPropertyChain(tuple(steps)), relation, annotations=annotations)

    def metadata_axiom(self, property: owl.AnnotationProperty, clause: Clause) -> owl.Axiom | None:
        if clause.tag == "is_a":
            self.note("The OWL API's mapping leaves out the is_a of a metadata tag, and so did this reading")
            return None
        return self.assertion(property, clause)

    def instance_axiom(self, instance: owl.NamedIndividual, clause: Clause) -> owl.Axiom:
        names, values = self.names, clause.values
        if clause.tag == "instance_of":
            return owl.ClassAssertion(names.classes[values[0]], instance, annotations=self.annotations(clause))
        if clause.tag != "relationship":
            return self.assertion(instance, clause)
        return self._link(instance, clause) or owl.ObjectPropertyAssertion(
            names.relations[values[0]], instance, names.individuals[values[1]], annotations=self.annotations(clause)
        )

    def merged(self, old: owl.Entity, into: owl.Entity) -> list[owl.AnnotationAssertion]:
        axioms = merger(old, into)
        for axiom in axioms:
            self.names.annotation_properties[axiom.property.iri]
        return axioms

    def vocabulary_axioms(self, clause: Clause) -> list[owl.Axiom]:
        """A subsetdef or synonymtypedef."""
        tags, (name, *rest) = self.names.tags, clause.values
        property = self.names.annotation_properties[name]
        axioms: list[owl.Axiom] = [
            owl.SubAnnotationPropertyOf(property, tags[clause.tag], annotations=self.annotations(clause))
        ]
        if rest:
            axioms.append(
                self.assertion(property, Clause("comment" if clause.tag == "subsetdef" else "name", (rest[0],)))
            )
        if len(rest) > 1:
            axioms.append(owl.AnnotationAssertion(tags["scope"], owl.IRI(property.iri), owl.IRI(tags[rest[1]].iri)))
        return axioms


def merger(old: owl.Entity, into: owl.Entity) -> list[owl.AnnotationAssertion]:
    """What an alt_id says of the term that once had the ID."""
    said: dict[str, owl.AnnotationValue] = {
        OWL_DEPRECATED: TRUE,
        property_of("replaced_by"): owl.IRI(into.iri),
        OBSOLESCENCE_REASON: TERMS_MERGED,
    }
    return [owl.AnnotationAssertion(owl.AnnotationProperty(iri), owl.IRI(old.iri), v) for iri, v in said.items()]


def _qualified(
    property: owl.ObjectProperty, filler: owl.Class, qualifiers: dict[str, str]
) -> owl.ClassExpression | None:
    exact, least, most = (_number(qualifiers, name) for name in ("cardinality", "minCardinality", "maxCardinality"))
    if exact:
        return owl.ObjectExactCardinality(exact, property, filler)
    if 0 in (exact, most):
        return owl.ObjectAllValuesFrom(property, owl.ObjectComplementOf(filler))
    parts: list[owl.ClassExpression] = []
    if least is not None:
        parts.append(owl.ObjectMinCardinality(least, property, filler))
    if most is not None:
        parts.append(owl.ObjectMaxCardinality(most, property, filler))
    if not parts and qualifiers.get("all_only", "").lower() == "true":
        if qualifiers.get("all_some", "").lower() == "true":
            parts.append(owl.ObjectSomeValuesFrom(property, filler))
        parts.append(owl.ObjectAllValuesFrom(property, filler))
    return owl.ObjectIntersectionOf(tuple(parts)) if len(parts) > 1 else next(iter(parts), None)


def _number(qualifiers: dict[str, str], name: str) -> int | None:
    if name not in qualifiers:
        return None
    spelled = qualifiers[name].strip()
    if not (spelled.isascii() and spelled.isdigit() and len(spelled) <= 100):
        raise MalformedLine(f"{name} must be a whole number, not {excerpt(spelled)}")
    return int(spelled)


def is_definition(axiom: owl.Axiom) -> bool:
    """Whether logical-definition-view-relation applies to the axiom."""
    return isinstance(axiom, owl.EquivalentClasses) and sum(isinstance(o, owl.Class) for o in set(axiom.operands)) == 1


def through_view(axioms: Iterable[owl.Axiom], view: Callable[[], owl.ObjectProperty]) -> Iterable[owl.Axiom]:
    """With logical-definition-view-relation R in the header, each definition `A ≡ X` means `A ≡ ∃R.X`."""
    for axiom in axioms:
        if isinstance(axiom, owl.EquivalentClasses) and is_definition(axiom):
            operands = (o if isinstance(o, owl.Class) else owl.ObjectSomeValuesFrom(view(), o) for o in axiom.operands)
            yield owl.EquivalentClasses(tuple(operands), annotations=axiom.annotations)
        else:
            yield axiom
