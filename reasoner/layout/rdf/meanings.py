"""What a file's triples say, read one at a time by the reader that reads whole files."""

from collections.abc import Hashable, Iterable
from itertools import count

from msgspec.structs import replace

from reasoner import owl
from reasoner.layout.rdf.document import RdfDocument
from reasoner.layout.rdf.facts import StatedTriple, is_part, structure
from reasoner.layout.rdf.tree import Arc, SubjectNode, is_blank
from reasoner.layout.targets import Target
from reasoner.owl import Literal
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import Graph, Term
from reasoner.syntax.rdf.kinds import Kinds
from reasoner.syntax.rdf.read_expressions import ExpressionReader, Unreadable
from reasoner.syntax.rdf.read_ontology import OntologyReader, Survey
from reasoner.syntax.rdf.read_statements import StatementReader
from reasoner.syntax.rdf.spellings import owl_1_axiom
from reasoner.syntax.rdf.write_expressions import Item, Property

_ARGUMENTS = (t.ARGUMENT_1, t.ARGUMENT_2, t.ARGUMENTS)


class Meanings:
    """An anonymous individual is read as if its node's name were an IRI."""

    def __init__(self, document: RdfDocument, target: Target, used: Iterable[owl.Entity]) -> None:
        self._document, self._target = document, target
        self._used: dict[str, list[owl.Entity]] = {}
        for entity in dict.fromkeys(used):
            self._used.setdefault(entity.iri, []).append(entity)
        self._axioms: dict[object, owl.Axiom | None] = {}

    def declared(self, iris: Iterable[str]) -> list[owl.Entity]:
        """What the changed statements use these as, or else what they are declared as."""
        iris = [iri for iri in iris if not iri.startswith(t.RESERVED) and not is_blank(iri)]
        if unknown := {iri: [] for iri in iris if iri not in self._used}:  # type: ignore[var-annotated]
            self._used |= unknown
            for entity in self._target.declared(unknown):
                self._used[entity.iri].append(entity)
        return [entity for iri in iris for entity in self._used[iri]]

    def item(self, term: str | Literal, around: tuple[str, ...] = ()) -> Item:
        """An expression or a list in full; any other node by its name."""
        if not isinstance(term, str) or not is_blank(term) or term in around or len(around) > owl.MAX_NESTING:
            return term
        around += (term,)
        if members := self.members(term):
            return tuple([self.item(arc.term, around) for arc in members])
        parts = [arc for arc in self._document.arcs_of(term) if is_part(arc.predicate, arc.term)]
        if all(arc.predicate == t.TYPE for arc in parts):
            return term
        return [(arc.predicate, self.item(arc.term, around)) for arc in parts]

    def members(self, cell: object) -> list[Arc]:
        """The arcs to a list's members, however it is spelled."""
        found: dict[Arc, None] = {}
        while isinstance(cell, str) and is_blank(cell):
            arcs = self._document.arcs_of(cell)
            firsts = [arc for arc in arcs if arc.predicate == t.FIRST]
            if not firsts or firsts[0] in found:
                break
            found |= dict.fromkeys(firsts if firsts[0].owner.is_list else firsts[:1])
            cell = next((arc.term for arc in arcs if arc.predicate == t.REST), None)
        return list(found)

    def fact(self, arc: Arc) -> StatedTriple:
        return StatedTriple(self.item(arc.subject), arc.predicate, self.item(arc.term))

    def properties(self, name: str) -> list[Property]:
        return [(arc.predicate, self.item(arc.term)) for arc in self._document.arcs_of(name)]

    def axiom(self, fact: StatedTriple) -> owl.Axiom | None:
        key = repr(fact) if isinstance(fact.subject, list) or isinstance(fact.value, list | tuple) else fact
        if key not in self._axioms:
            graph = Graph()
            subject, value = _put(graph, fact.subject), _put(graph, fact.value)
            about = [fact.subject] if isinstance(fact.subject, str) else []
            for name in about:
                graph.edges[name].append((fact.predicate, value))
            kinds = Kinds(graph.edges, (), self.declared([*about, fact.predicate]), False)
            reader = StatementReader(ExpressionReader(graph.edges, kinds, "", Notes()), Notes())
            try:
                self._axioms[key] = reader.axiom(subject, fact.predicate, value)  # type: ignore[arg-type]
            except Unreadable:
                self._axioms[key] = owl_1_axiom(*fact)
        return self._axioms[key]

    def node_axiom(self, properties: list[Property]) -> owl.Axiom | None:
        """Of a group, a rule or a negative assertion, without its annotations."""
        kind = kind_in(properties)
        graph = Graph()
        _put(
            graph,
            [(t.TYPE, kind or ""), *(pair for pair in properties if pair[0] in t.AXIOM_NODES.get(kind or "", ()))],
        )
        return next(iter(OntologyReader(Survey(graph), "", Notes()).ontology(salvaging=False).axioms), None)

    def key(self, said: StatedTriple | list[Property]) -> Hashable:
        """Equal for all the ways to state one thing."""
        axiom = self.axiom(said) if isinstance(said, StatedTriple) else self.node_axiom(said)
        if axiom is not None:
            return owl.identity(axiom)
        if isinstance(said, StatedTriple):
            return structure(said.subject), said.predicate, structure(said.value)
        return structure([pair for pair in said if pair[0] in t.AXIOM_NODES.get(kind_in(said) or "", ())])

    def kind_of(self, name: str) -> str | None:
        """Its type, if the node stands for an axiom or an annotation."""
        return kind_in([(arc.predicate, arc.term) for arc in self._document.arcs_of(name)])

    def reified(self, name: str) -> StatedTriple | None:
        """What an `owl:Axiom` annotates."""
        parts = {arc.predicate: arc.term for arc in self._document.arcs_of(name)}
        if not parts.keys() >= t.AXIOM_NODES[t.AXIOM] or not isinstance(predicate := parts[t.PROPERTY], str):
            return None
        return StatedTriple(self.item(parts[t.SOURCE]), predicate, self.item(parts[t.TARGET]))

    def annotators(self, name: str) -> list[str]:
        return [arc.subject for arc in self._document.arcs_to(name) if arc.predicate == t.SOURCE]

    def annotations(self, name: str, depth: int = 0) -> tuple[owl.Annotation, ...]:
        """Those that the node of an axiom gives it."""
        kind = self.kind_of(name)
        nested = [(self.reified(each), each) for each in self.annotators(name)] if depth < owl.MAX_NESTING else []
        found = [] if is_blank(name) else [annotation(t.NODE, name)]
        for arc in self._document.arcs_of(name):
            if arc.predicate not in t.AXIOM_NODES.get(kind or "", ()) and (arc.predicate, arc.term) != (t.TYPE, kind):
                plain = annotation(arc.predicate, arc.term)
                inner = [each for fact, each in nested if fact and fact[1:] == (arc.predicate, arc.term)]
                found += [replace(plain, annotations=self.annotations(each, depth + 1)) for each in inner] or [plain]
        return tuple(found)

    def root_axiom(self, node: SubjectNode) -> owl.Axiom | None:
        """The axiom that a block with a blank subject is there for, with its annotations."""
        kind = self.kind_of(node.name)
        if kind is None:
            stated = (arc for arc in self._document.arcs_of(node.name) if not is_part(arc.predicate, arc.term))
            return next((self.axiom(self.fact(arc)) for arc in stated), None)
        fact = self.reified(node.name)
        axiom = self.axiom(fact) if fact else self.node_axiom(self.properties(node.name))
        return axiom and replace(axiom, annotations=self.annotations(node.name))


def annotation(predicate: str, value: str | Literal) -> owl.Annotation:
    return owl.Annotation(owl.AnnotationProperty(predicate), owl.IRI(value) if isinstance(value, str) else value)


def kind_in(properties: Iterable[tuple[str, object]]) -> str | None:
    types = (value for predicate, value in properties if predicate == t.TYPE and isinstance(value, str))
    return next((value for value in types if value in t.AXIOM_NODES), None)


def _put(graph: Graph, value: Item, is_argument: bool = False) -> Term:
    """The file may declare a rule's variables anywhere, so each name in an atom is taken for one."""
    if isinstance(value, list):
        node = graph.new_blank()
        graph.edges[node] = [(predicate, _put(graph, inner, predicate in _ARGUMENTS)) for predicate, inner in value]
        return node
    if isinstance(value, tuple):
        rest: Term = t.NIL
        for member, cell in zip(reversed(value), (graph.new_blank() for _ in count()), strict=False):
            graph.edges[cell] = [(t.FIRST, _put(graph, member, is_argument)), (t.REST, rest)]
            rest = cell
        return rest
    if is_argument and isinstance(value, str):
        graph.edges[value].append((t.TYPE, t.VARIABLE))
    return value
