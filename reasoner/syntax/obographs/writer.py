"""Writes OBO Graphs JSON. An axiom is written whole or not at all: part of a definition would say something else."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeVar

import msgspec

from reasoner import owl
from reasoner.owl.vocabulary import OBO_IN_OWL, OWL_DEPRECATED, RDFS_COMMENT, RDFS_LABEL, XSD_BOOLEAN
from reasoner.syntax.obographs import model
from reasoner.syntax.obographs.model import GraphEdge, GraphNode, Metadata, PropertyValue
from reasoner.syntax.obographs.reader import read

T = TypeVar("T")
Said = owl.Annotation | owl.AnnotationAssertion

# A node has one type. Of a name with several kinds, the first here is written.
_TYPES: dict[type[owl.Entity], tuple[model.NodeType, model.PropertyType | None]] = {
    owl.Class: ("CLASS", None),
    owl.ObjectProperty: ("PROPERTY", "OBJECT"),
    owl.DataProperty: ("PROPERTY", "DATA"),
    owl.AnnotationProperty: ("PROPERTY", "ANNOTATION"),
    owl.NamedIndividual: ("INDIVIDUAL", None),
}
_OBO_ID = OBO_IN_OWL + "id"


def write(ontology: owl.Ontology) -> str:
    return GraphWriter(ontology).text()


def losses(ontology: owl.Ontology) -> list[str]:
    writer = GraphWriter(ontology)
    again = read(writer.text(), notes=[])
    before: set[owl.Value] = {*ontology.axioms, *ontology.annotations}.difference(writer.left_out)
    after: set[owl.Value] = {*again.axioms, *again.annotations}
    lost, added = set(map(owl.identity, before - after)), set(map(owl.identity, after - before))
    found = {
        "Triples that aren't OWL are left out": len(ontology.triples),
        "Imports are left out": len(ontology.imports),
        "Axioms that OBO Graphs has no form for, such as disjointness, are left out": len(writer.left_out),
        "Axioms and annotations lose a detail, such as a language, a datatype or a term's OBO ID": len(lost - added),
        "Reading the file adds declarations": 0 if lost - added else len(added - lost),
        "The ontology's IRI or version IRI is changed or left out": int(
            (ontology.iri, ontology.version_iri) != (again.iri, again.version_iri)
        ),
    }
    return [f"{loss} ({count:,})." for loss, count in found.items() if count]


class GraphWriter:
    """`left_out` are the axioms that the format has no form for."""

    def __init__(self, ontology: owl.Ontology) -> None:
        self.ontology = ontology
        self.graph = model.OboGraph(id=ontology.iri)
        self.edges: list[GraphEdge] = []
        self.said: dict[str, list[owl.AnnotationAssertion]] = defaultdict(list)
        self.limits: dict[str, model.DomainRangeAxiom] = {}
        axioms = list(dict.fromkeys(ontology.axioms))
        self.kinds = _kinds(axioms)
        self.left_out = [axiom for axiom in axioms if not self.add(axiom)]

    def text(self) -> str:
        graph = self.graph
        graph.meta = _metadata(self.ontology.annotations)
        if self.ontology.version_iri:
            graph.meta = msgspec.structs.replace(graph.meta or Metadata(), version=self.ontology.version_iri)
        graph.nodes = [self.node(iri) for iri in sorted(self.kinds.keys() | self.said.keys())]
        graph.edges = _sorted(self.edges)
        graph.equivalent_nodes_sets = _sorted(graph.equivalent_nodes_sets)
        graph.logical_definition_axioms = _sorted(graph.logical_definition_axioms)
        graph.property_chain_axioms = _sorted(graph.property_chain_axioms)
        graph.domain_range_axioms = [
            model.DomainRangeAxiom(
                iri, sorted({*its.domain_class_ids}), sorted({*its.range_class_ids}), _sorted(its.all_values_from_edges)
            )
            for iri, its in sorted(self.limits.items())
        ]
        # msgspec refuses half of a surrogate pair, which a literal may hold.
        compact = json.dumps(msgspec.to_builtins(model.GraphDocument([graph])), ensure_ascii=False)
        return msgspec.json.format(compact.encode("utf-8", "replace"), indent=2).decode() + "\n"

    def node(self, iri: str) -> GraphNode:
        said = [each for each in self.said.get(iri, ()) if each.property.iri != _OBO_ID]
        labels = [each for each in said if each.property.iri == RDFS_LABEL and _is_text(each) and _text(each)]
        label = min(labels, key=_preference, default=None)
        kind, property_kind = _TYPES[self.kinds[iri]] if iri in self.kinds else (None, None)
        rest = _metadata([each for each in said if each is not label])
        return GraphNode(iri, _text(label) if label else None, kind, property_kind, rest)

    def limits_of(self, relation: str) -> model.DomainRangeAxiom:
        return self.limits.setdefault(relation, model.DomainRangeAxiom(relation))

    def add(self, axiom: owl.Axiom) -> bool:
        if type(axiom) is owl.AnnotationAssertion:
            if not isinstance(axiom.subject, owl.IRI) or isinstance(axiom.value, owl.AnonymousIndividual):
                return False
            self.said[axiom.subject.iri].append(axiom)
            return True
        meta = _metadata(axiom.annotations)
        if ends := self.edge(axiom):
            self.edges.append(GraphEdge(*ends, meta))
            return True
        match axiom:
            case owl.Declaration(entity):
                return self.kinds.get(entity.iri) is type(entity)
            case owl.SubClassOf(owl.Class(sub), owl.ObjectAllValuesFrom(owl.ObjectProperty(pred), owl.Class(obj))):
                self.limits_of(pred).all_values_from_edges.append(GraphEdge(sub, pred, obj, meta))
            case owl.ObjectPropertyDomain(owl.ObjectProperty(pred), owl.Class(iri)):
                self.limits_of(pred).domain_class_ids.append(iri)
            case owl.ObjectPropertyRange(owl.ObjectProperty(pred), owl.Class(iri)):
                self.limits_of(pred).range_class_ids.append(iri)
            case owl.SubObjectPropertyOf(owl.ObjectPropertyChain(steps), owl.ObjectProperty(pred)):
                if len(names := _names(steps)) < len(steps):
                    return False
                self.graph.property_chain_axioms.append(model.PropertyChainAxiom(pred, names, meta))
            case owl.EquivalentClasses(operands) if len(names := _names(operands)) == len(operands):
                self.graph.equivalent_nodes_sets.append(model.EquivalentNodesSet(sorted(names), meta))
            case owl.EquivalentClasses((owl.Class(iri), whole) | (whole, owl.Class(iri))):
                return self.define(iri, whole, meta)
            case _:
                return False
        return True

    def edge(self, axiom: owl.Axiom) -> tuple[str, str, str] | None:
        """An edge is read by the types of its ends, so one between names of two kinds may have no form."""
        kinds = self.kinds
        match axiom:
            case owl.SubClassOf(owl.Class(sub), owl.Class(obj)):
                return sub, model.IS_A, obj
            case owl.SubClassOf(owl.Class(sub), owl.ObjectSomeValuesFrom(owl.ObjectProperty(pred), owl.Class(obj))):
                return sub, pred, obj
            case owl.SubObjectPropertyOf(owl.ObjectProperty(sub), owl.ObjectProperty(obj)):
                is_clear = (kinds.get(sub) or kinds.get(obj)) not in (owl.DataProperty, owl.AnnotationProperty)
                return (sub, model.SUB_PROPERTY_OF, obj) if is_clear else None
            case owl.InverseObjectProperties(owl.ObjectProperty(sub), owl.ObjectProperty(obj)):
                return sub, model.INVERSE_OF, obj
            case owl.ClassAssertion(owl.Class(obj), owl.NamedIndividual(sub)):
                return sub, model.TYPE, obj
            case owl.ObjectPropertyAssertion(
                owl.ObjectProperty(pred), owl.NamedIndividual(sub), owl.NamedIndividual(obj)
            ) if kinds[sub] is owl.NamedIndividual:
                return sub, pred, obj
        return None

    def define(self, term: str, whole: owl.ClassExpression, meta: Metadata | None) -> bool:
        if not isinstance(whole, owl.ObjectIntersectionOf):
            return False
        restrictions = []
        for part in whole.operands:
            match part:
                case owl.ObjectSomeValuesFrom(owl.ObjectProperty(pred), owl.Class(filler)):
                    restrictions.append(model.ExistentialRestriction(pred, filler))
                case _ if not isinstance(part, owl.Class):
                    return False
        genera = sorted(_names(whole.operands))
        definition = model.LogicalDefinitionAxiom(term, genera, [*_sorted(restrictions)], meta)
        self.graph.logical_definition_axioms.append(definition)
        return True


def _kinds(axioms: list[owl.Axiom]) -> dict[str, type[owl.Entity]]:
    """Of what is declared, and of the classes and individuals that an edge starts from."""
    entities: set[owl.Value] = set()
    for axiom in axioms:
        if type(axiom) is owl.Declaration:
            entities.add(axiom.entity)
        elif type(axiom) is owl.SubClassOf:
            entities.add(axiom.sub)
        elif type(axiom) is owl.ObjectPropertyAssertion:
            entities.add(axiom.source)
    return {entity.iri: kind for kind in reversed(_TYPES) for entity in entities if isinstance(entity, kind)}


def _names(values: Iterable[owl.Value]) -> list[str]:
    return [value.iri for value in values if isinstance(value, owl.Entity)]


def _sorted(objects: list[T]) -> list[T]:
    return sorted(objects, key=repr) if len(objects) > 1 else objects


def _is_text(said: Said) -> bool:
    return isinstance(said.value, owl.Literal)


def _text(said: Said) -> str:
    return said.value.lexical if isinstance(said.value, owl.Literal) else getattr(said.value, "iri", "")


def _preference(said: Said) -> tuple[bool, str]:
    """Where there is room for one text, it is the English one."""
    return getattr(said.value, "language", "")[:2] not in ("", "en"), owl.identity(said)


def _metadata(annotations: Sequence[Said]) -> Metadata | None:
    if not annotations:
        return None
    meta = Metadata()
    definitions = [said for said in annotations if said.property.iri == model.DEFINITION and _is_text(said)]
    definition = min(definitions, key=_preference) if len(definitions) > 1 else next(iter(definitions), None)
    for said in annotations:
        iri, value = said.property.iri, said.value
        if said is definition:
            meta.definition = _with_sources(said, None)
        elif isinstance(value, owl.AnonymousIndividual):
            continue
        elif isinstance(value, owl.IRI) and iri == model.IN_SUBSET:
            meta.subsets.append(value.iri)
        elif isinstance(value, owl.Literal) and iri in model.SYNONYMS:
            meta.synonyms.append(_with_sources(said, model.SYNONYMS[iri]))
        elif isinstance(value, owl.Literal) and iri == model.XREF:
            meta.xrefs.append(PropertyValue(val=value.lexical, meta=_metadata(said.annotations)))
        elif isinstance(value, owl.Literal) and iri == RDFS_COMMENT:
            meta.comments.append(value.lexical)
        elif iri == OWL_DEPRECATED and value in (owl.Literal("true", XSD_BOOLEAN), owl.Literal("1", XSD_BOOLEAN)):
            meta.deprecated = True
        else:
            meta.basic_property_values.append(
                PropertyValue(pred=iri, val=_text(said), meta=_metadata(said.annotations))
            )
    meta.comments.sort()
    meta.subsets.sort()
    for values in (meta.synonyms, meta.xrefs, meta.basic_property_values):
        values[:] = _sorted(values)
    return meta


def _with_sources(said: Said, scope: str | None) -> PropertyValue:
    """A definition, or a synonym of that scope."""
    sources = [each for each in said.annotations if each.property.iri == model.XREF]
    kinds = [each for each in said.annotations if each.property.iri == model.SYNONYM_TYPE and not _is_text(each)]
    kind = min(kinds, key=_text) if scope and kinds else None
    rest = [each for each in said.annotations if each.property.iri != model.XREF and each is not kind]
    xrefs = sorted(filter(None, map(_text, sources)))
    return PropertyValue((_text(kind) or None) if kind else None, scope, _text(said), None, xrefs, _metadata(rest))
