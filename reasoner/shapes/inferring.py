"""What the reasoner adds to the data that is validated."""

from reasoner.front import Reasoner
from reasoner.limits import Limits
from reasoner.services.results import Gap
from reasoner.shapes.graphs import RdfTriple
from reasoner.sparql.entailment import Entailer
from reasoner.sparql.goals import InferenceKind
from reasoner.syntax.rdf.lines import read_triple
from reasoner.syntax.rdf.write_expressions import item


def inferred_triples(reasoner: Reasoner, limits: Limits | None = None) -> tuple[list[RdfTriple] | None, list[Gap]]:
    """Parents, types and facts, with the reasons why some may be missing. None if the ontology is inconsistent."""
    entailer, triples, gaps = Entailer(reasoner, limits=limits), list[RdfTriple](), list[Gap]()
    for closure in (InferenceKind.CLASSES, InferenceKind.TYPES, InferenceKind.FACTS):
        found = entailer.closure(closure)
        if not found.consistent:
            return None, []
        for triple in (read_triple(line.rstrip("\n")) for line in found.lines):
            value = item(triple.object)
            assert not isinstance(value, list | tuple)
            triples.append((str(item(triple.subject)), triple.predicate.iri, value))
        gaps += found.gaps
    return triples, list(dict.fromkeys(gaps))
