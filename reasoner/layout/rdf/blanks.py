"""Which of a file's blank nodes a statement means. The reader names them by all that is said of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from reasoner import owl
from reasoner.layout.differences import Statement
from reasoner.layout.rdf.document import RdfDocument
from reasoner.layout.rdf.tree import UNLABELLED, Block, is_blank
from reasoner.owl import Literal
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.blanks import blank_ids, name_blanks_by_content, rename_blanks, with_blank_ids
from reasoner.syntax.rdf.graph import Graph, Term
from reasoner.syntax.rdf.read_ontology import OntologyReader, Survey

# Begins the name of a blank node that the file doesn't have yet.
FRESH = UNLABELLED + "new"


def cell_name(list_name: str, place: int) -> str:
    """The cells of a list in brackets have no node in the tree."""
    return f"{list_name}/{place}" if place else list_name


def read_blocks(document: RdfDocument, blocks: Iterable[Block], declared: Iterable[owl.Entity]) -> owl.Ontology:
    """What they hold, with each blank node under its name in the tree."""
    graph = Graph()

    def term(value: str | Literal) -> Term:
        return graph.blank(value[2:]) if isinstance(value, str) and is_blank(value) else value

    for node in (node for block in blocks for node in document.parsed(block).nodes()):
        for place, arc in enumerate(node.arcs):
            edges = graph.edges[term(cell_name(node.name, place * node.is_list))]  # type: ignore[index]
            edges.append((arc.predicate, term(arc.term)))
            if node.is_list:
                edges.append((t.REST, t.NIL if arc is node.arcs[-1] else term(cell_name(node.name, place + 1))))
    ontology = OntologyReader(Survey(graph), "", Notes(), declared).ontology()
    labels = graph.labels()
    rename_blanks(ontology, lambda name: labels[int(name[1:])])
    return ontology


def names_in_file(document: RdfDocument, declared: Iterable[owl.Entity]) -> dict[str, str]:
    """From the id that the reader gives a blank node to its name in the tree, without `_:`. It parses all."""
    ontology = read_blocks(document, document.original, declared)

    def ids() -> list[str]:
        return [
            name
            for part in (ontology.annotations, ontology.axioms, ontology.triples)
            for each in part
            for name in blank_ids(each)
        ]

    in_tree = ids()
    name_blanks_by_content(ontology)
    return dict(zip(ids(), in_tree, strict=True))


def successors(removed: Sequence[Statement], added: Sequence[Statement], known: Iterable[str]) -> dict[str, str]:
    """Each id that is new, with the one that goes and had most of the same statements: reading renames what changed."""
    coming, going = _masked(added), _masked(removed)
    holders = defaultdict(list)
    for name in (name for name in going if name not in coming):
        for shape in going[name]:
            holders[shape].append(name)
    found: dict[str, str] = {}
    taken, known = set[str](), set(known)
    for name, shapes in coming.items():
        votes = Counter(old for shape in shapes for old in holders[shape][:50] if old not in taken)
        for old, shared in votes.most_common(1) if name not in known else ():
            if 2 * shared >= max(len(shapes), len(going[old])):
                found[name] = old
                taken.add(old)
    return found


def _masked(statements: Sequence[Statement]) -> dict[str, list[tuple[str, int]]]:
    found = defaultdict(list)
    for statement in statements:
        for place, name in enumerate(blank_ids(statement)):
            found[name].append((owl.identity(with_blank_ids(statement, lambda _: "")), place))
    return found
