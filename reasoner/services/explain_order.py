"""Orders of axioms: by how likely they are to matter to a statement, and as the steps of an argument for it."""

from collections.abc import Callable, Iterable, Sequence
from heapq import heappop, heappush
from itertools import islice

from reasoner import owl
from reasoner.modules import logical_terms, triggers
from reasoner.modules.conditions import is_met
from reasoner.modules.locality import BOTTOM
from reasoner.owl import Axiom, Entity
from reasoner.owl.vocabulary import is_built_in

# The distance from a term to an axiom about it, and to one that only mentions it.
_ABOUT, _MENTIONS = 1, 4


def by_relevance(
    axioms: Sequence[Axiom], goal: Axiom | None, terms_of: Callable[[Axiom], Sequence[Entity]]
) -> list[Axiom]:
    """Nearest to the goal's terms first, along axioms that share terms. Ties keep their order."""
    if goal is None:
        return list(axioms)
    links: dict[Entity, list[tuple[int, int]]] = {}
    for position, axiom in enumerate(axioms):
        about = _about(axiom)
        for term in _users_terms(terms_of(axiom)):
            links.setdefault(term, []).append((_ABOUT if term in about else _MENTIONS, position))
    queue: list[tuple[int, int]] = []

    def reach(terms: Iterable[Entity], distance: int) -> None:
        for term in terms:
            for step, position in links.pop(term, ()):
                heappush(queue, (distance + step, position))

    ranked: dict[Axiom, None] = {}
    reach(logical_terms(goal), 0)
    while queue:
        distance, position = heappop(queue)
        if axioms[position] not in ranked:
            ranked[axioms[position]] = None
            reach(terms_of(axioms[position]), distance)
    return list(ranked | dict.fromkeys(axioms))


def as_argument(axioms: Sequence[Axiom], goal: Axiom | None) -> tuple[Axiom, ...]:
    """From the goal's subject onwards: each axiom, where possible, is about a term that the last ones brought up."""
    start = _about(goal)[:1] if goal else []
    if isinstance(goal, owl.SubClassOf):
        start = _users_terms(owl.signature(goal.sub))
    # Later is fresher. The first term of an axiom counts as its freshest, so an argument runs depth first.
    freshness = {term: number for number, term in enumerate(reversed(start), 1)}
    facts = {axiom: (_about(axiom), _users_terms(logical_terms(axiom)), BOTTOM.condition(axiom)) for axiom in axioms}

    def fitness(axiom: Axiom) -> tuple[bool, bool, int, int, bool]:
        subjects, terms, condition = facts[axiom]
        subject = max((freshness.get(term, 0) for term in subjects), default=0)
        ready = subject > 0 and is_met(condition, freshness)
        if isinstance(axiom, owl.EquivalentClasses) and not any(part in freshness for part in axiom.operands):
            subject = min(subject, 1)
        shared = max((freshness.get(term, 0) for term in terms), default=0)
        is_fact = isinstance(axiom, owl.Assertion)
        return not isinstance(axiom, _CLASHES), ready, subject, shared, is_fact

    about: dict[Entity, list[Axiom]] = {}
    for each in facts:
        for term in facts[each][0]:
            about.setdefault(term, []).append(each)
    argument = []
    while facts:
        # Comparing all that are left would take a long chain quadratic time.
        freshest = [each for term in islice(reversed(freshness), 1) for each in about.get(term, ()) if each in facts]
        axiom = max(
            [each for each in freshest if fitness(each)[:3] == (True, True, len(freshness))] or facts, key=fitness
        )
        argument.append(axiom)
        for term in reversed(facts.pop(axiom)[1]):
            freshness.setdefault(term, len(freshness) + 1)
    return tuple(argument)


# These close an argument, and bring up nothing new.
_CLASHES = (
    owl.DisjointClasses,
    owl.DisjointObjectProperties,
    owl.DisjointDataProperties,
    owl.DifferentIndividuals,
    owl.NegativeObjectPropertyAssertion,
    owl.NegativeDataPropertyAssertion,
)


def _about(axiom: Axiom) -> list[Entity]:
    """The terms from which the axiom leads on to others."""
    match axiom:
        case owl.ClassAssertion():
            return owl.signature(axiom.individual)
        case owl.ObjectPropertyAssertion() | owl.DataPropertyAssertion():
            return owl.signature(axiom.source)
        case owl.Assertion():
            return [term for term in logical_terms(axiom) if isinstance(term, owl.NamedIndividual)]
        case owl.EquivalentClasses():
            if named := [operand for operand in axiom.operands if isinstance(operand, owl.Class)]:
                return list(named)
    return triggers(axiom) or _users_terms(logical_terms(axiom))


def _users_terms(terms: Sequence[Entity]) -> list[Entity]:
    return [term for term in terms if not is_built_in(term.iri)]
