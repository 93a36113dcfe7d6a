"""An ontology as descriptions of subjects, by the standard mapping (OWL 2 mapping to RDF, section 2)."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from reasoner import owl
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf import spellings
from reasoner.syntax.rdf.read_ontology import annotation_order
from reasoner.syntax.rdf.write_expressions import (
    Item,
    Property,
    fingerprint,
    item,
    items,
    mark_of,
    shape,
    with_merged_nodes,
)

_TYPES: dict[type, str] = {kind: iri for iri, kind in (t.DECLARATIONS | t.CHARACTERISTICS).items()}
_TYPES[owl.FunctionalDataProperty] = t.FUNCTIONAL
# The axioms that are one triple from their first field to their second.
_BINARY: dict[type, str] = {
    owl.SubClassOf: t.SUB_CLASS_OF,
    owl.DisjointUnion: t.DISJOINT_UNION_OF,
    owl.DatatypeDefinition: t.EQUIVALENT_CLASS,
    owl.InverseObjectProperties: t.INVERSE_OF,
    **dict.fromkeys((owl.SubObjectPropertyOf, owl.SubDataPropertyOf, owl.SubAnnotationPropertyOf), t.SUB_PROPERTY_OF),
    **dict.fromkeys((owl.ObjectPropertyDomain, owl.DataPropertyDomain, owl.AnnotationPropertyDomain), t.DOMAIN),
    **dict.fromkeys((owl.ObjectPropertyRange, owl.DataPropertyRange, owl.AnnotationPropertyRange), t.RANGE),
}
_EQUATIONS: dict[type, str] = {
    owl.EquivalentClasses: t.EQUIVALENT_CLASS,
    owl.EquivalentObjectProperties: t.EQUIVALENT_PROPERTY,
    owl.EquivalentDataProperties: t.EQUIVALENT_PROPERTY,
    owl.SameIndividual: t.SAME_AS,
}
_GROUPS: dict[type, str] = {
    owl.DisjointClasses: t.ALL_DISJOINT_CLASSES,
    owl.DisjointObjectProperties: t.ALL_DISJOINT_PROPERTIES,
    owl.DisjointDataProperties: t.ALL_DISJOINT_PROPERTIES,
    owl.DifferentIndividuals: t.ALL_DIFFERENT,
}
ANONYMOUS_HEADER = "_:ontology"


class Descriptions:
    """`properties` has each subject's triples, `beside` the blank nodes that annotate them, `loose` all other nodes."""

    def __init__(self, ontology: owl.Ontology) -> None:
        self.properties: defaultdict[str, list[Property]] = defaultdict(list)
        self.beside: defaultdict[str, list[list[Property]]] = defaultdict(list)
        self.loose: list[list[Property]] = []
        self.header = ontology.iri
        self._omitted: set[tuple[Any, str, Any]] = set()
        self._respelled: defaultdict[owl.Axiom, list[tuple[str, str, str, Item]]] = defaultdict(list)
        self._grouped: set[tuple[Any, str, Any]] = set()
        self._mirrored: set[tuple[Any, str, Any]] = set()
        self._shared: set[str] = set()
        self._through: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        self._merged: defaultdict[str, set[Item]] = defaultdict(set)
        self._salvaged: defaultdict[str, set[Item]] = defaultdict(set)
        for triple in dict.fromkeys(ontology.triples):
            self._keep(triple)
        for name in list(self._salvaged):
            # Once the definition is deleted, what is left of it must be written.
            if not any(predicate in t.DEFINING for predicate, _ in self.properties.get(name, ())):
                del self._salvaged[name]
        self._kept_nodes = {
            (*start, shape(node, self.properties)): node
            for start, nodes in self._through.items()
            for node in sorted(nodes)
        }
        self._describe_header(ontology)
        for axiom in dict.fromkeys(ontology.axioms):
            self._describe(axiom)

    def _keep(self, triple: owl.Triple) -> None:
        subject, value = str(item(triple.subject)), item(triple.object)
        if not spellings.is_spelling(triple):
            self.properties[subject].append((triple.predicate.iri, value))
            return
        mark, predicate = spellings.split(triple)
        if mark == spellings.OMITTED:
            self._omitted.add((subject, predicate, value))
        elif mark == spellings.GROUPED:
            self._grouped |= {(subject, predicate, value), (value, predicate, subject)}
        elif mark == spellings.THROUGH:
            self._through[subject, predicate].append(str(value))
        elif mark == spellings.MERGED:
            self._merged[subject].add(value)
        elif mark == spellings.SALVAGED:
            self._salvaged[subject].add(value)
        elif mark == spellings.MIRRORED:
            self._mirrored |= {(subject, predicate, value), (value, predicate, subject)}
        elif axiom := spellings.owl_1_axiom(subject, predicate, value):
            self._respelled[axiom].append((mark, subject, predicate, value))

    def _describe_header(self, ontology: owl.Ontology) -> None:
        if self.header is None:
            blanks = (name for name, known in self.properties.items() if (t.TYPE, t.ONTOLOGY) in known)
            self.header = min((name for name in blanks if name.startswith("_:")), default=None)
        if self.header is None:
            if not (ontology.imports or ontology.annotations):
                return
            self.header = ANONYMOUS_HEADER
        stated: list[Property] = [(t.TYPE, t.ONTOLOGY), *((t.IMPORTS, iri) for iri in ontology.imports)]
        if ontology.version_iri:
            stated.append((t.VERSION_IRI, ontology.version_iri))
        self.properties[self.header] += [pair for pair in stated if (self.header, *pair) not in self._omitted]
        self._annotate(self.header, ontology.annotations)

    def _describe(self, axiom: Any) -> None:
        kind = type(axiom)
        if self._respelled and (forms := self._respelled.get(axiom)):
            for _, subject, predicate, value in forms:
                self.properties[subject].append((predicate, value))
            if all(form[0] == spellings.INSTEAD for form in forms):
                return
        if kind is owl.AnnotationAssertion:
            self._state(axiom, axiom.subject, axiom.property.iri, axiom.value)
        elif kind is owl.Declaration:
            self._state(axiom, axiom.entity, t.TYPE, _TYPES[type(axiom.entity)])
        elif kind in _BINARY:
            self._binary(axiom, *(getattr(axiom, name) for name in axiom.__struct_fields__[:2]))
        elif kind in _TYPES:
            self._state(axiom, axiom.property, t.TYPE, _TYPES[kind])
        elif kind in _EQUATIONS:
            for first, second in pairwise(axiom.operands * 2 if len(axiom.operands) == 1 else axiom.operands):
                self._pair(axiom, first, _EQUATIONS[kind], second)
        elif kind in _GROUPS:
            self._group(axiom, _GROUPS[kind])
        else:
            self._other(axiom)

    def _binary(self, axiom: owl.Axiom, first: Any, second: Any) -> None:
        if isinstance(first, owl.ObjectPropertyChain):
            self._state(axiom, second, t.PROPERTY_CHAIN, first.properties)
        elif not isinstance(axiom, owl.InverseObjectProperties):
            self._state(axiom, first, _BINARY[type(axiom)], second)
        elif isinstance(first, owl.ObjectInverseOf) and isinstance(second, owl.ObjectProperty):
            # A blank node with two named inverses wouldn't show which of them defines it.
            self._state(axiom, second, t.INVERSE_OF, first)
        else:
            self._pair(axiom, first, t.INVERSE_OF, second)

    def _pair(self, axiom: owl.Axiom, first: Any, predicate: str, second: Any) -> None:
        self._state(axiom, first, predicate, second)
        if self._mirrored and (_name(first), predicate, _name(second)) in self._mirrored:
            self._state(axiom, second, predicate, first)

    def _group(self, axiom: Any, node_type: str) -> None:
        predicate = t.GROUPS[node_type]
        if len(axiom.operands) == 2:
            first, second = map(_name, axiom.operands)
            if (first, predicate, second) not in self._grouped:
                self._pair(axiom, axiom.operands[0], predicate, axiom.operands[1])
                return
        members = t.DISTINCT_MEMBERS if node_type == t.ALL_DIFFERENT else t.MEMBERS
        self._axiom_node([(t.TYPE, node_type), (members, items(axiom.operands))], axiom.annotations)

    def _other(self, axiom: owl.Axiom) -> None:
        match axiom:
            case owl.ClassAssertion():
                self._state(axiom, axiom.individual, t.TYPE, axiom.class_expression)
            case owl.ObjectPropertyAssertion(property=owl.ObjectInverseOf(property=inverted)):
                self._state(axiom, axiom.target, inverted.iri, axiom.source)
            case owl.ObjectPropertyAssertion(property=owl.ObjectProperty(iri=iri)):
                self._state(axiom, axiom.source, iri, axiom.target)
            case owl.DataPropertyAssertion():
                self._state(axiom, axiom.source, axiom.property.iri, axiom.target)
            case owl.HasKey():
                self._state(axiom, axiom.class_expression, t.HAS_KEY, axiom.object_properties + axiom.data_properties)
            case owl.NegativeObjectPropertyAssertion() | owl.NegativeDataPropertyAssertion():
                node: list[Property] = [
                    (t.TYPE, t.NEGATIVE_ASSERTION),
                    (t.SOURCE_INDIVIDUAL, item(axiom.source)),
                    (t.ASSERTION_PROPERTY, item(axiom.property)),
                    (t.TARGET_VALUE if type(axiom.target) is owl.Literal else t.TARGET_INDIVIDUAL, item(axiom.target)),
                ]
                self._axiom_node(node, axiom.annotations)
            case owl.DLSafeRule():
                for part in owl.walk(axiom):
                    if isinstance(part, owl.Variable):
                        self.properties[part.iri].append((t.TYPE, t.VARIABLE))
                node = [(t.TYPE, t.RULE), (t.BODY, items(axiom.body)), (t.HEAD, items(axiom.head))]
                self._axiom_node(node, axiom.annotations)
            case _:
                raise TypeError(f"{type(axiom).__name__} has no form in RDF")

    def _state(self, axiom: owl.Axiom, first: Any, predicate: str, second: Any) -> None:
        subject, value = item(first), item(second)
        if self._through and type(subject) is str and (subject, predicate) in self._through:
            value = self._kept_nodes.get((subject, predicate, shape(value, {})), value)
        is_salvaged = self._salvaged and type(subject) is str and subject in self._salvaged and not axiom.annotations
        if is_salvaged and type(axiom) is owl.SubClassOf and mark_of(value) in self._salvaged[str(subject)]:
            return
        if self._merged and type(subject) is str and subject in self._merged:
            value = with_merged_nodes(value, self._merged[subject])
        if not axiom.annotations:
            if type(subject) is str:
                self.properties[subject].append((predicate, value))
            else:
                self.loose.append([*subject, (predicate, value)])  # type: ignore[misc]
            return
        # The triple and the node that annotates it must refer to the same blank nodes, so these get labels.
        if type(subject) is not str or isinstance(value, list | tuple):
            label = _label(subject, predicate, value)
            subject, value = self._labelled(subject, f"{label}s"), self._labelled(value, f"{label}t")
        assert isinstance(subject, str)
        if (subject, predicate, value) not in self._omitted:
            self.properties[subject].append((predicate, value))
        self._annotator(t.AXIOM, subject, predicate, value, axiom.annotations)

    def _labelled(self, value: Item, label: str) -> Item:
        if not isinstance(value, list | tuple):
            return value
        if label not in self._shared:
            self._shared.add(label)
            cell: list[Property] = [(t.FIRST, value[0]), (t.REST, value[1:] or t.NIL)]
            self.properties[label] += value if isinstance(value, list) else cell
        return label

    def _annotator(
        self, node_type: str, subject: str, predicate: str, value: Item, annotations: tuple[owl.Annotation, ...]
    ) -> None:
        node: list[Property] = [(t.TYPE, node_type), (t.SOURCE, subject), (t.PROPERTY, predicate), (t.TARGET, value)]
        self._axiom_node(node, annotations, beside=subject)

    def _axiom_node(
        self, node: list[Property], annotations: tuple[owl.Annotation, ...], beside: str | None = None
    ) -> None:
        if len(annotations) > 1:
            annotations = tuple(sorted(set(annotations), key=annotation_order))
        name = None
        for annotation in annotations:
            if annotation.property.iri == t.NODE and isinstance(annotation.value, owl.IRI) and name is None:
                name = annotation.value.iri
                annotations = tuple([other for other in annotations if other is not annotation])
        if name is None and any(annotation.annotations for annotation in annotations):
            name = _label(node, *map(owl.identity, annotations))
        if name is None:
            node += [(annotation.property.iri, item(annotation.value)) for annotation in annotations]
            (self.loose if beside is None else self.beside[beside]).append(node)
        elif name not in self._shared:
            self._shared.add(name)
            self.properties[name] += node
            self._annotate(name, annotations)

    def _annotate(self, subject: str, annotations: Iterable[owl.Annotation]) -> None:
        for annotation in dict.fromkeys(annotations):
            predicate, value = annotation.property.iri, item(annotation.value)
            self.properties[subject].append((predicate, value))
            if annotation.annotations:
                self._annotator(t.ANNOTATION, subject, predicate, value, annotation.annotations)


def _name(value: owl.Value) -> str | None:
    return value.iri if isinstance(value, owl.Entity) else None


def _label(*content: Item) -> str:
    return f"_:x{fingerprint(content)}"
