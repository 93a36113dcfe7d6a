"""A goal as axioms in which variables stand for terms, and the terms that they can stand for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import product
from typing import Any, TypeVar

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import is_built_in
from reasoner.sparql.goals import Goal
from reasoner.sparql.outline import Term, is_blank, is_variable
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import Graph
from reasoner.syntax.rdf.read_ontology import Survey
from reasoner.syntax.rdf.reading import to_ontology
from reasoner.syntax.rdf.spellings import GROUPED

V = TypeVar("V", bound=owl.Value)
Binding = Mapping[owl.Value, owl.Value]

_ANY_VALUE = "?"  # the datatype of a variable that stands for a literal
_PROPERTIES = (owl.ObjectProperty, owl.DataProperty)
_OF_PROPERTIES = (t.SUB_PROPERTY_OF, t.EQUIVALENT_PROPERTY, t.PROPERTY_DISJOINT_WITH, t.INVERSE_OF)
_MOST_READINGS = 64


class Vocabulary:
    """The terms and literals of some axioms, by their class."""

    def __init__(self, axioms: Iterable[owl.Axiom]) -> None:
        self._axioms = axioms

    def of(self, kind: type) -> list[Any]:
        return list(self._by_kind[kind])

    def called(self, iri: str) -> list[owl.Entity]:
        return [kind(iri) for kind in t.DECLARATIONS.values() if kind(iri) in self._by_kind[kind]]

    @cached_property
    def _by_kind(self) -> dict[type, dict[owl.Value, None]]:
        found: dict[type, dict[owl.Value, None]] = defaultdict(dict)
        for axiom in self._axioms:
            if isinstance(axiom, owl.LogicalAxiom | owl.Declaration):
                for part in owl.walk(owl.without_annotations(axiom)):
                    if isinstance(part, owl.Literal | owl.Datatype) or _is_own_term(part):
                        found[type(part)][part] = None
        return found


def _is_own_term(part: owl.Value) -> bool:
    return isinstance(part, owl.Entity) and not is_built_in(part.iri)


def templates_for(goal: Goal, vocabulary: Vocabulary) -> list[owl.Axiom] | None:
    """One for each way to give the variables kinds. None if the triples spell no axiom in any way."""
    declared = [entity for iri in goal.terms for entity in vocabulary.called(iri)]
    kinds = _possible_kinds(goal)
    found: dict[owl.Axiom, None] = {}
    is_readable = False
    for _, choice in zip(range(_MOST_READINGS), product(*kinds.values()), strict=False):
        axiom = _read(goal, dict(zip(kinds, choice, strict=True)), declared)
        is_readable |= axiom is not None
        if isinstance(axiom, owl.LogicalAxiom) and _fits(axiom, vocabulary):
            found[axiom] = None
    return list(found) if is_readable else None


def _possible_kinds(goal: Goal) -> dict[str, tuple[type, ...]]:
    """For the variables whose place in the triples leaves a choice."""
    kinds: dict[Term, tuple[type, ...]] = {}
    of_properties = any(p == t.HAS_KEY or o == t.ALL_DISJOINT_PROPERTIES for _, p, o in goal.triples)
    has_one_of = any(predicate == t.ONE_OF for _, predicate, _ in goal.triples)
    for subject, predicate, value in goal.triples:
        if predicate in (*_OF_PROPERTIES, t.DOMAIN, t.RANGE) or (predicate == t.TYPE and value in t.CHARACTERISTICS):
            kinds[subject] = _PROPERTIES
        if predicate in (*_OF_PROPERTIES, t.ON_PROPERTY, t.ASSERTION_PROPERTY):
            kinds[value] = _PROPERTIES
        elif predicate == t.FIRST and of_properties:
            kinds[value] = (*_PROPERTIES, owl.IRI)
        elif predicate in (t.HAS_VALUE, t.TARGET_VALUE, *t.FACETS) or (predicate == t.FIRST and has_one_of):
            kinds[value] = (owl.IRI, owl.Literal)
    return {str(term): choices for term, choices in kinds.items() if is_variable(term)}


def _read(goal: Goal, kinds: Mapping[str, type], declared: list[owl.Entity]) -> owl.Axiom | None:
    graph = Graph()

    def node(term: Any) -> Any:
        if is_blank(term):
            return graph.blank(term)
        return owl.Literal(term, _ANY_VALUE) if kinds.get(term) is owl.Literal else term

    for subject, predicate, value in goal.triples:
        if isinstance(node(subject), owl.Literal):
            return None
        graph.edges[node(subject)].append((predicate, node(value)))
    declared = [*declared, *(kind(name) for name, kind in kinds.items() if kind in _PROPERTIES)]
    try:
        ontology = to_ontology(Survey(graph), "the query", Notes(), declared, as_conclusion=True)
    except InputError:
        return None
    axioms = [axiom for axiom in ontology.axioms if not isinstance(axiom, owl.Declaration)]
    is_all_read = all(triple.predicate.iri.startswith(GROUPED) for triple in ontology.triples)
    return axioms[0] if len(axioms) == 1 and is_all_read else None


def _fits(template: owl.Axiom, vocabulary: Vocabulary) -> bool:
    """Whether each variable has one kind, and each term one that the ontology gives it."""
    names = [name_of(each) for each in variables_of(template)]
    if len(names) > len(set(names)) or any(isinstance(part, owl.AnonymousIndividual) for part in owl.walk(template)):
        return False
    known = ((term, vocabulary.called(term.iri)) for term in owl.signature(template) if _is_own_term(term))
    return all(term in entities or not entities for term, entities in known)


def variables_of(value: owl.Value) -> list[owl.Value]:
    return list(dict.fromkeys(part for part in owl.walk(value) if name_of(part)))


def name_of(part: owl.Value) -> str:
    """Empty for anything but a variable."""
    if isinstance(part, owl.Literal):
        return part.lexical if part.datatype == _ANY_VALUE else ""
    return part.iri if isinstance(part, owl.Entity) and is_variable(part.iri) else ""


def filled(template: V, binding: Binding) -> V:
    return owl.rewrite(template, lambda part: binding.get(part, part)) if binding else template
