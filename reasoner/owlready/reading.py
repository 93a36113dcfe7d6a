"""From owlready2's triples to a reasoner."""

import io
from functools import cache
from typing import Any

import owlready2

from reasoner import owl
from reasoner.front import Reasoner
from reasoner.owl.typechecks import wrong_type
from reasoner.owl.vocabulary import RDFS
from reasoner.owlready.literals import literal_of
from reasoner.services.terms import Terms
from reasoner.syntax import Closure, Document, Format
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.constraint_annotations import with_constraints
from reasoner.syntax.documents import without_collection
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import Edge, Graph, Node
from reasoner.syntax.rdf.read_ontology import Survey
from reasoner.syntax.rdf.reading import to_ontology

# Its annotations, such as `python_name`, are about Python objects.
_OWLREADY = "http://www.lesfleursdunormal.fr/static/_downloads/owlready_ontology.owl#"
_TRIPLE_TERM = RDFS + "Proposition"


def reasoner_for(x: Any = None) -> Reasoner:
    """A reasoner over what `sync_reasoner(x)` would reason over, as it is now. It changes nothing there."""
    world = world_of(x)
    ontologies = list(x) if isinstance(x, list | tuple) else None
    document, missing = _read(world, ontologies, logical_only=True)
    reasoner = Reasoner.from_closure(Closure([document], {}, missing))
    reasoner.terms = Terms([document.ontology], lambda: [_read(world, ontologies, logical_only=False)[0].ontology])
    return reasoner


def world_of(x: Any) -> Any:
    if x is None:
        entered = owlready2.CURRENT_NAMESPACES.get()
        return entered[-1].world if entered else owlready2.default_world
    if isinstance(x, owlready2.World):
        return x
    ontologies = x if isinstance(x, list | tuple) else [x]
    for each in ontologies:
        if not isinstance(each, owlready2.Ontology):
            raise wrong_type("an owlready2 World, an Ontology or a list of ontologies", each)
    if len({id(each.world) for each in ontologies}) != 1:
        raise ValueError("one or more ontologies of one world are needed")
    return ontologies[0].world


def _read(world: Any, ontologies: list[Any] | None, *, logical_only: bool) -> tuple[Document, list[str]]:
    """All as one ontology, and the imports that are no part of it."""
    with without_collection():
        graph = _graph(world, ontologies)
        imports, present = _merge_headers(graph)
        for iri, each in world.ontologies.items():
            # The address that an ontology was loaded from stays as a further name for it.
            if each in (ontologies or [each]) and (each.loaded or _has_content(each)):
                present |= {iri.rstrip("#/"), each._orig_base_iri.rstrip("#/")}
        ontology = to_ontology(Survey(graph), "the world", Notes(), logical_only=logical_only)
    document = Document(ontology=with_constraints(ontology, (), []), source="the world", format=Format.TURTLE)
    return document, [iri for iri in imports if iri.rstrip("#/") not in present]


def _has_content(ontology: Any) -> bool:
    """One that was only named has the single triple that declares it."""
    return len(ontology.graph) > 1


def _graph(world: Any, ontologies: list[Any] | None) -> Graph:
    """IRIs are taken as they are, spaces and all, so that each leads back to its entity."""
    graph = Graph()

    @cache
    def node(storid: int) -> Any:
        return graph.new_blank() if storid < 0 else world._unabbreviate(storid)

    def take(_: object, subject: int, predicate: int, value: Any, datatype: int | str | None) -> bool:
        term = node(value) if datatype is None else literal_of(world, value, datatype)
        is_about_a_triple = isinstance(term, owl.Literal) and term.datatype == _TRIPLE_TERM
        if not is_about_a_triple and not node(predicate).startswith(_OWLREADY):
            graph.edges[node(subject)].append((node(predicate), term))
        return False

    # Saving shows a filter just the triples that are asserted.
    if ontologies is None:
        world.save(io.BytesIO(), format="ntriples", filter=take)
    for ontology in ontologies or ():
        ontology.save(io.BytesIO(), format="ntriples", filter=take, commit=False)
    for subject, edges in graph.edges.items():
        graph.edges[subject] = list(dict.fromkeys(edges))
    return graph


def _merge_headers(graph: Graph) -> tuple[list[str], set[str]]:
    """Leaves one header, with the annotations of all. Gives what they import, and their versions' IRIs."""
    headers: list[Node] = [node for node, edges in graph.edges.items() if (t.TYPE, t.ONTOLOGY) in edges]
    imports, versions, merged = list[str](), set[str](), list[Edge]([(t.TYPE, t.ONTOLOGY)])
    for header in headers:
        edges = graph.edges[header]
        imports += [value for predicate, value in edges if predicate == t.IMPORTS and isinstance(value, str)]
        versions |= {str(value).rstrip("#/") for predicate, value in edges if predicate == t.VERSION_IRI}
        # An IRI may name a term as well as an ontology.
        is_term = any(predicate == t.TYPE and value in t.DECLARATIONS for predicate, value in edges)
        rest = [edge for edge in edges if edge != merged[0] and edge[0] not in (t.IMPORTS, t.VERSION_IRI)]
        graph.edges[header] = rest if is_term else []
        merged += [] if is_term else rest
    graph.edges[graph.new_blank()] = merged
    return list(dict.fromkeys(imports)), versions
