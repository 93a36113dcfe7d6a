"""The objects of an OBO Graphs file, and the annotation properties that have a field of their own in it."""

from __future__ import annotations

from typing import Literal

import msgspec

from reasoner.owl.vocabulary import OBO, OBO_IN_OWL

DEFINITION = OBO + "IAO_0000115"
XREF = OBO_IN_OWL + "hasDbXref"
IN_SUBSET = OBO_IN_OWL + "inSubset"
SYNONYM_TYPE = OBO_IN_OWL + "hasSynonymType"
SYNONYMS = {OBO_IN_OWL + name: name for name in (f"has{s}Synonym" for s in ("Exact", "Narrow", "Broad", "Related"))}

IS_A, SUB_PROPERTY_OF, INVERSE_OF, TYPE = "is_a", "subPropertyOf", "inverseOf", "type"

NodeType = Literal["CLASS", "PROPERTY", "INDIVIDUAL"]
PropertyType = Literal["OBJECT", "DATA", "ANNOTATION"]


class JsonObject(msgspec.Struct, rename="camel", omit_defaults=True):
    pass


class PropertyValue(JsonObject):
    """A definition, synonym, cross-reference or other annotation."""

    synonym_type: str | None = None
    pred: str | None = None
    val: str | None = None
    lbl: str | None = None
    xrefs: list[str] = []
    meta: Metadata | None = None


class Metadata(JsonObject):
    definition: PropertyValue | None = None
    comments: list[str] = []
    subsets: list[str] = []
    synonyms: list[PropertyValue] = []
    xrefs: list[PropertyValue] = []
    basic_property_values: list[PropertyValue] = []
    version: str | None = None
    deprecated: bool = False


class GraphNode(JsonObject):
    id: str
    lbl: str | None = None
    type: NodeType | None = None
    property_type: PropertyType | None = None
    meta: Metadata | None = None


class GraphEdge(JsonObject):
    sub: str
    pred: str
    obj: str
    meta: Metadata | None = None


class EquivalentNodesSet(JsonObject):
    node_ids: list[str]
    meta: Metadata | None = None


class ExistentialRestriction(JsonObject):
    property_id: str
    filler_id: str


class LogicalDefinitionAxiom(JsonObject):
    defined_class_id: str
    genus_ids: list[str] = []
    # Older converters wrote null for a restriction that they couldn't express.
    restrictions: list[ExistentialRestriction | None] = []
    meta: Metadata | None = None


class DomainRangeAxiom(JsonObject):
    predicate_id: str
    domain_class_ids: list[str] = []
    range_class_ids: list[str] = []
    all_values_from_edges: list[GraphEdge] = []
    meta: Metadata | None = None


class PropertyChainAxiom(JsonObject):
    predicate_id: str
    chain_predicate_ids: list[str]
    meta: Metadata | None = None


class OboGraph(JsonObject):
    id: str | None = None
    lbl: str | None = None
    meta: Metadata | None = None
    # Programs count on these two, so they are written even when empty.
    nodes: list[GraphNode] | None = None
    edges: list[GraphEdge] | None = None
    equivalent_nodes_sets: list[EquivalentNodesSet] = []
    logical_definition_axioms: list[LogicalDefinitionAxiom] = []
    domain_range_axioms: list[DomainRangeAxiom] = []
    property_chain_axioms: list[PropertyChainAxiom] = []


class GraphDocument(JsonObject):
    graphs: list[OboGraph]
    context: object = msgspec.field(default=None, name="@context")
