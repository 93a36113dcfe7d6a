"""Reads OBO Graphs JSON."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

import msgspec

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import (
    OBO,
    OBO_IN_OWL,
    OWL,
    OWL_DEPRECATED,
    RDFS_COMMENT,
    RDFS_LABEL,
    STANDARD_PREFIXES,
    is_built_in,
)
from reasoner.syntax.notes import Notes
from reasoner.syntax.obo.names import OboNames, is_iri
from reasoner.syntax.obo.vocabulary import TRUE
from reasoner.syntax.obographs import model
from reasoner.syntax.obographs.model import GraphEdge, GraphNode, Metadata, OboGraph, PropertyValue
from reasoner.syntax.rdf.graph import mended_iri

_SHORT_ID = re.compile(r"[^:]*|[A-Za-z][\w.]*:[\w.-]+")
_ADDRESS = re.compile(r"(?:https?://|ftp://|urn:)[^\s<>\"{}|^`\\\x00-\x1f\x7f]+")
_KINDS: dict[str | None, type[owl.Entity]] = {
    "CLASS": owl.Class,
    "INDIVIDUAL": owl.NamedIndividual,
    "OBJECT": owl.ObjectProperty,
    "DATA": owl.DataProperty,
    "ANNOTATION": owl.AnnotationProperty,
}
_PROPERTIES = (owl.ObjectProperty, owl.DataProperty, owl.AnnotationProperty)
# Some programs spell out the four edges that have a name of their own.
_EDGE_NAMES = {
    spelling: name
    for prefix, local, name in (
        ("rdfs", "subClassOf", model.IS_A),
        ("rdfs", "subPropertyOf", model.SUB_PROPERTY_OF),
        ("owl", "inverseOf", model.INVERSE_OF),
        ("rdf", "type", model.TYPE),
    )
    for spelling in (local, f"{prefix}:{local}", STANDARD_PREFIXES[prefix] + local)
}
_TOO_DEEP = f"annotations are nested more than {owl.MAX_NESTING} deep"


class _GraphKeys(msgspec.Struct):
    graphs: list[dict[str, msgspec.Raw]]


def read(
    text: str,
    *,
    notes: list[str],
    source: str = "",
    base: str = "",
    declared: Iterable[owl.Entity] = (),
    logical_only: bool = False,
) -> owl.Ontology:
    """The first graph names the ontology. Any others are its imports, and are merged into it."""
    document, remarks = _decoded(text.encode(), source), Notes()
    known = {field.encode_name for field in msgspec.structs.fields(OboGraph)}
    for keys in msgspec.json.decode(text, type=_GraphKeys).graphs:
        for key in sorted(keys.keys() - known):
            remarks.add("Keys that OBO Graphs doesn't define were left out", repr(key))
    first, *others = document.graphs or [OboGraph()]
    reader = _GraphReader(document, first.id or "", source, remarks)
    for graph in others:
        remarks.add("Further graphs were merged into the first", graph.id or "one without an id")
    label = [_said(RDFS_LABEL, owl.Literal(first.lbl))] if first.lbl else []
    version = first.meta.version if first.meta else None
    ontology = owl.Ontology(
        iri=reader.ontology_iri(first.id) if first.id else None,
        annotations=[*label, *reader.annotations(first.meta)],
        axioms=reader.axioms(document.graphs),
    )
    if version and ontology.iri and is_iri(version):
        ontology.version_iri = mended_iri(version, remarks)
    elif version:
        ontology.annotations.append(_said(OWL + "versionInfo", owl.Literal(version)))
    notes += remarks.texts()
    return ontology


def _decoded(data: bytes, source: str) -> model.GraphDocument:
    try:
        return msgspec.json.decode(data, type=model.GraphDocument)
    except msgspec.ValidationError as error:
        raise InputError(f"this is not valid OBO Graphs JSON. {error}", source=source) from None
    except msgspec.DecodeError as error:
        cause, _, offset = str(error).removesuffix(")").partition(" (byte ")
        line = data.count(b"\n", 0, int(offset) if offset else len(data.rstrip())) + 1
        raise InputError(cause, source=source, line=line) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply", source=source) from None


def _said(property: str, value: owl.AnnotationValue, annotations: Iterable[owl.Annotation] = ()) -> owl.Annotation:
    return owl.Annotation(owl.AnnotationProperty(property), value, tuple(annotations))


class _GraphReader:
    def __init__(self, document: model.GraphDocument, graph_id: str, source: str, remarks: Notes) -> None:
        self.source, self.remarks = source, remarks
        context = document.context if isinstance(document.context, dict) else {}
        prefixes = {prefix: namespace for prefix, namespace in context.items() if isinstance(namespace, str)}
        name = re.sub(r"\.(owl|json|obo)$", "", graph_id.removeprefix(OBO))
        self.names = OboNames(None if ":" in name else name, {"oboInOwl": OBO_IN_OWL, **prefixes})
        self.iri = cache(self._iri)
        self.kinds: dict[str, type[owl.Entity]] = {}

    def _iri(self, name: str) -> str:
        if not name.strip():
            self.remarks.add("An empty ID was read as the ontology's own namespace", f"<{self.names.own_namespace}>")
            return self.names.own_namespace
        return mended_iri(self.names.iri(name) if _SHORT_ID.fullmatch(name) else name, self.remarks)

    def ontology_iri(self, name: str) -> str:
        return mended_iri(name if ":" in name else OBO + name + ("" if "." in name else ".owl"), self.remarks)

    def axioms(self, graphs: list[OboGraph]) -> list[owl.Axiom]:
        nodes = [node for graph in graphs for node in graph.nodes or ()]
        typed = [(node, _KINDS.get(node.property_type or node.type)) for node in nodes]
        declared = [kind(self.iri(node.id)) for node, kind in typed if kind]
        self.kinds = {entity.iri: type(entity) for entity in declared}
        said = [axiom for node in nodes for axiom in self.of_node(node)]
        logic = [axiom for graph in graphs for axiom in self.logic(graph)]
        if vague := [self.iri(node.id) for node, kind in typed if node.type and not kind]:
            declared += self.by_use(vague, [*said, *logic])
        declarations = [owl.Declaration(entity) for entity in declared if not is_built_in(entity.iri)]
        return list(dict.fromkeys([*declarations, *said, *logic]))

    def by_use(self, properties: list[str], axioms: list[owl.Axiom]) -> Iterator[owl.Entity]:
        """Files from before `propertyType` don't say of what kind a property is."""
        used = {term for axiom in axioms for term in owl.signature(axiom)}
        for iri in properties:
            if owl.AnnotationProperty(iri) in used and owl.ObjectProperty(iri) not in used:
                yield owl.AnnotationProperty(iri)
                continue
            if owl.ObjectProperty(iri) not in used and not is_built_in(iri):
                self.remarks.add("Unused properties with no propertyType were read as object properties", f"<{iri}>")
            yield owl.ObjectProperty(iri)

    def of_node(self, node: GraphNode) -> Iterator[owl.Axiom]:
        subject = owl.IRI(self.iri(node.id))
        label = [_said(RDFS_LABEL, owl.Literal(node.lbl))] if node.lbl else []
        for said in (*label, *self.annotations(node.meta)):
            yield owl.AnnotationAssertion(said.property, subject, said.value, annotations=said.annotations)

    def annotations(self, meta: Metadata | None, depth: int = 1) -> tuple[owl.Annotation, ...]:
        if meta is None:
            return ()
        if depth > owl.MAX_NESTING:
            raise InputError(_TOO_DEEP, source=self.source)
        found = [_said(RDFS_COMMENT, owl.Literal(text)) for text in meta.comments]
        found += [_said(model.IN_SUBSET, owl.IRI(self.iri(name))) for name in meta.subsets]
        if meta.deprecated:
            found.append(_said(OWL_DEPRECATED, TRUE))
        texts = [(model.DEFINITION, meta.definition)] if meta.definition else []
        texts += [(self.scope(each.pred), each) for each in meta.synonyms]
        texts += [(model.XREF, each) for each in meta.xrefs]
        found += [_said(iri, owl.Literal(each.val or ""), self.on(each, depth)) for iri, each in texts]
        for each in meta.basic_property_values:
            text = each.val or ""
            if not each.pred:
                raise InputError(f"the property value {text[:80]!r} has no `pred`", source=self.source)
            value = owl.IRI(text) if _ADDRESS.fullmatch(text) else owl.Literal(text)
            found.append(_said(self.iri(each.pred), value, self.on(each, depth)))
        return tuple(found)

    def scope(self, pred: str | None) -> str:
        name = pred or "hasRelatedSynonym"
        return self.iri(name) if ":" in name else mended_iri(OBO_IN_OWL + name, self.remarks)

    def on(self, value: PropertyValue, depth: int) -> Iterator[owl.Annotation]:
        yield from (_said(model.XREF, owl.Literal(xref)) for xref in value.xrefs)
        if value.synonym_type:
            yield _said(model.SYNONYM_TYPE, owl.IRI(self.iri(value.synonym_type)))
        if value.lbl:
            yield _said(RDFS_LABEL, owl.Literal(value.lbl))
        yield from self.annotations(value.meta, depth + 1)

    def named(self, name: str) -> owl.Class:
        return owl.Class(self.iri(name))

    def relation(self, name: str) -> owl.ObjectProperty:
        return owl.ObjectProperty(self.iri(name))

    def logic(self, graph: OboGraph) -> Iterator[owl.Axiom]:
        yield from map(self.of_edge, graph.edges or ())
        for same in graph.equivalent_nodes_sets:
            if len(same.node_ids) > 1:
                classes = tuple(map(self.named, same.node_ids))
                yield owl.EquivalentClasses(classes, annotations=self.annotations(same.meta))
        for definition in graph.logical_definition_axioms:
            yield from self.of_definition(definition)
        for limits in graph.domain_range_axioms:
            relation, said = self.relation(limits.predicate_id), self.annotations(limits.meta)
            for name in limits.domain_class_ids:
                yield owl.ObjectPropertyDomain(relation, self.named(name), annotations=said)
            for name in limits.range_class_ids:
                yield owl.ObjectPropertyRange(relation, self.named(name), annotations=said)
            for edge in limits.all_values_from_edges:
                only = owl.ObjectAllValuesFrom(self.relation(edge.pred), self.named(edge.obj))
                yield owl.SubClassOf(self.named(edge.sub), only, annotations=self.annotations(edge.meta))
        for chain in graph.property_chain_axioms:
            steps = tuple(map(self.relation, chain.chain_predicate_ids))
            if not steps:
                raise InputError(f"the chain of {chain.predicate_id} has no properties", source=self.source)
            sub = owl.ObjectPropertyChain(steps) if len(steps) > 1 else steps[0]
            yield owl.SubObjectPropertyOf(
                sub, self.relation(chain.predicate_id), annotations=self.annotations(chain.meta)
            )

    def of_definition(self, definition: model.LogicalDefinitionAxiom) -> Iterator[owl.Axiom]:
        term, said = self.named(definition.defined_class_id), self.annotations(definition.meta)
        parts: list[owl.ClassExpression] = [*map(self.named, definition.genus_ids)]
        parts += [
            owl.ObjectSomeValuesFrom(self.relation(each.property_id), self.named(each.filler_id))
            for each in definition.restrictions
            if each
        ]
        if None in definition.restrictions or not parts:
            self.remarks.add("Of a logical definition that lacks a part, the rest was read as parents", f"<{term.iri}>")
            yield from (owl.SubClassOf(term, part, annotations=said) for part in parts)
        else:
            whole = owl.ObjectIntersectionOf(tuple(parts)) if len(parts) > 1 else parts[0]
            yield owl.EquivalentClasses((term, whole), annotations=said)

    def of_edge(self, edge: GraphEdge) -> owl.Axiom:
        sub, obj, said = self.iri(edge.sub), self.iri(edge.obj), self.annotations(edge.meta)
        kind = self.kinds.get(sub) or self.kinds.get(obj)
        pred = _EDGE_NAMES.get(edge.pred, edge.pred)
        if pred == model.SUB_PROPERTY_OF or (pred == model.IS_A and kind in _PROPERTIES):
            if kind is owl.DataProperty:
                return owl.SubDataPropertyOf(owl.DataProperty(sub), owl.DataProperty(obj), annotations=said)
            if kind is owl.AnnotationProperty:
                ends = owl.AnnotationProperty(sub), owl.AnnotationProperty(obj)
                return owl.SubAnnotationPropertyOf(*ends, annotations=said)
            return owl.SubObjectPropertyOf(owl.ObjectProperty(sub), owl.ObjectProperty(obj), annotations=said)
        if pred == model.IS_A:
            return owl.SubClassOf(owl.Class(sub), owl.Class(obj), annotations=said)
        if pred == model.INVERSE_OF:
            return owl.InverseObjectProperties(owl.ObjectProperty(sub), owl.ObjectProperty(obj), annotations=said)
        if pred == model.TYPE:
            return owl.ClassAssertion(owl.Class(obj), owl.NamedIndividual(sub), annotations=said)
        relation = self.relation(pred)
        if kind is owl.NamedIndividual:
            source, target = owl.NamedIndividual(sub), owl.NamedIndividual(obj)
            return owl.ObjectPropertyAssertion(relation, source, target, annotations=said)
        return owl.SubClassOf(owl.Class(sub), owl.ObjectSomeValuesFrom(relation, owl.Class(obj)), annotations=said)
