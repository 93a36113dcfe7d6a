"""Reading again what had to be guessed, once more declarations are known."""

from collections.abc import Iterable

from msgspec.structs import replace

from reasoner import owl
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.blanks import name_blanks_by_content, rename_blanks
from reasoner.syntax.rdf.graph import Graph, Term
from reasoner.syntax.rdf.kinds import BITS, DATATYPE, PROPERTY, kinds_of
from reasoner.syntax.rdf.read_ontology import OntologyReader, Survey
from reasoner.syntax.rdf.spellings import is_spelling
from reasoner.syntax.rdf.write_axioms import Descriptions
from reasoner.syntax.rdf.write_expressions import Item, Property


def settle(ontology: owl.Ontology, declared: Iterable[owl.Entity]) -> owl.Ontology:
    """The ontology as it would have been read had `declared` been known. Its triples in RDF stay the same.

    Only the kept triples, and the axioms that use a name as another kind than is now declared, are read again.
    """
    declared = list(declared)
    own = [axiom.entity for axiom in ontology.axioms if isinstance(axiom, owl.Declaration)]
    fixed = kinds_of(own)
    known = {iri: bits for iri, bits in kinds_of(declared).items() if bits & (PROPERTY | DATATYPE) and iri not in fixed}

    def is_guessed_wrong(axiom: owl.Axiom) -> bool:
        return any(
            isinstance(part, owl.Entity) and part.iri in known and BITS.get(type(part), 0) & ~known[part.iri]
            for part in owl.walk(owl.without_annotations(axiom))
        )

    doubtful = dict.fromkeys(filter(is_guessed_wrong, ontology.axioms)) if known else {}
    sure = [axiom for axiom in ontology.axioms if axiom not in doubtful]
    spelled = [triple for triple in ontology.triples if is_spelling(triple)]
    kept = [triple for triple in ontology.triples if not is_spelling(triple)]
    if not doubtful and not kept:
        return ontology
    graph = _graph(Descriptions(owl.Ontology(axioms=list(doubtful), triples=kept)))
    survey = Survey(graph)
    survey.header, survey.imports = None, []
    # What the rest of the ontology shows about undeclared names still counts.
    used = [entity for axiom in sure for entity in owl.signature(axiom) if entity.iri not in known]
    hints = [entity for entity in used if isinstance(entity, owl.ObjectProperty | owl.DataProperty)]
    survey.declared += own
    again = OntologyReader(survey, "", Notes(), [*declared, *hints]).ontology(salvaging=False)
    labels = graph.labels()
    rename_blanks(again, lambda name: labels.get(int(name[1:]), f"new {name}"))
    axioms, triples = list(dict.fromkeys([*sure, *again.axioms])), list(dict.fromkeys([*spelled, *again.triples]))
    if set(axioms) == set(ontology.axioms) and set(triples) == set(ontology.triples):
        return ontology
    settled = replace(ontology, annotations=list(ontology.annotations), axioms=axioms, triples=triples)
    name_blanks_by_content(settled)
    return settled


def _graph(descriptions: Descriptions) -> Graph:
    graph = Graph()

    def described(properties: list[Property]) -> int:
        node = graph.new_blank()
        graph.edges[node] = [(predicate, term(value)) for predicate, value in properties]
        return node

    def term(value: Item) -> Term:
        if isinstance(value, list):
            return described(value)
        if isinstance(value, tuple):
            rest: Term = t.NIL
            for member in reversed(value):
                cell = described([(t.FIRST, member)])
                graph.edges[cell].append((t.REST, rest))
                rest = cell
            return rest
        return graph.blank(value[2:]) if isinstance(value, str) and value.startswith("_:") else value

    for subject, properties in descriptions.properties.items():
        edges = [(predicate, term(value)) for predicate, value in properties]
        graph.edges[graph.blank(subject[2:]) if subject.startswith("_:") else subject] += edges
    for nodes in (*descriptions.beside.values(), descriptions.loose):
        for node in nodes:
            described(node)
    return graph
