"""Which unsatisfiable classes to mend first (after Kalyanpur, Parsia, Sirin and Hendler 2005).

A class is derived when it is stated to need a member of another unsatisfiable class, or when its explanation holds
a smaller one for another class. A root has an explanation that holds no smaller one.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence

from reasoner import owl
from reasoner.modules import ModuleIndex
from reasoner.owl import Axiom, Class
from reasoner.services.explain import ExplanationSearch
from reasoner.services.results import Causes

Needs = dict[Class, list[Class]]


def root_causes(
    axioms: Iterable[Axiom] | ModuleIndex,
    unsatisfiable: Iterable[Class],
    entails: Callable[[Sequence[Axiom], Axiom], bool],
) -> Causes:
    """For a consistent ontology. `entails(axioms, statement)` may raise Stopped. All lists are in order of IRI."""
    index = axioms if isinstance(axioms, ModuleIndex) else ModuleIndex(axioms)
    classes = sorted(set(unsatisfiable) - {owl.NOTHING}, key=lambda term: term.iri)
    needs = _stated_needs(index.axioms, classes)
    needed_by: Needs = {term: [] for term in classes}
    for term in classes:
        for needed in needs[term]:
            needed_by[needed].append(term)

    def explanation(term: Class, among: list[Axiom] | None) -> list[Axiom] | None:
        goal = owl.SubClassOf(term, owl.NOTHING)
        search = ExplanationSearch(index, goal, lambda some: entails(some, goal))
        return search.one_set(search.module(among), first=among is None)

    def deeper(term: Class, reasons: list[Axiom]) -> tuple[Class, list[Axiom]] | None:
        for other in dict.fromkeys(part for axiom in reasons for part in index.terms_of(axiom)):
            if isinstance(other, Class) and other in needs and other != term:
                smaller = explanation(other, reasons)
                if smaller is not None and len(smaller) < len(reasons):
                    return other, smaller
        return None

    roots: set[Class] = set()
    settled: set[Class] = set()
    for term in _needed_first(needs):
        if term not in settled:
            reasons = explanation(term, None) or []
            while term not in settled and (step := deeper(term, reasons)):
                needed_by[step[0]].append(term)
                term, reasons = step
            if term not in settled:
                roots.add(term)
            settled.update(_dependants(term, needed_by, frozenset()))

    derived: Needs = {term: [] for term in classes if term not in roots}
    in_order = tuple(term for term in classes if term in roots)
    for root in in_order:
        for term in _dependants(root, needed_by, frozenset(roots))[1:]:
            derived[term].append(root)
    return Causes(roots=in_order, derived={term: tuple(causes) for term, causes in derived.items()})


def _stated_needs(axioms: Iterable[Axiom], classes: list[Class]) -> Needs:
    needs: Needs = {term: [] for term in classes}
    for axiom in axioms:
        if isinstance(axiom, owl.SubClassOf):
            inclusions = [(axiom.sub, axiom.sup)]
        elif isinstance(axiom, owl.EquivalentClasses):
            inclusions = [(sub, sup) for sub in axiom.operands if sub in needs for sup in axiom.operands]
        else:
            continue
        for sub, sup in inclusions:
            if isinstance(sub, Class) and sub in needs:
                needs[sub] += _emptied_by(sup, needs, sub)
    return needs


def _emptied_by(expression: owl.ClassExpression, empty: Container[Class], own: Class) -> list[Class]:
    """The empty classes, other than `own`, that plainly leave the expression without a member."""
    match expression:
        case Class():
            return [expression] if expression in empty and expression != own else []
        case owl.ObjectIntersectionOf():
            return [term for operand in expression.operands for term in _emptied_by(operand, empty, own)]
        case owl.ObjectUnionOf():
            causes = [_emptied_by(operand, empty, own) for operand in expression.operands]
            return [term for terms in causes for term in terms] if all(causes) else []
        case owl.ObjectSomeValuesFrom():
            return _emptied_by(expression.filler, empty, own)
        case owl.ObjectMinCardinality() | owl.ObjectExactCardinality() if expression.cardinality and expression.filler:
            return _emptied_by(expression.filler, empty, own)
    return []


def _needed_first(needs: Needs) -> Iterator[Class]:
    """Depth first, each class after those that it needs, cycles aside."""
    seen = set()
    stack: list[tuple[Class | None, Iterator[Class]]] = [(None, iter(needs))]
    while stack:
        term, others = stack[-1]
        if (other := next(others, None)) is None:
            stack.pop()
            if term:
                yield term
        elif other not in seen:
            seen.add(other)
            stack.append((other, iter(needs[other])))


def _dependants(term: Class, needed_by: Needs, barred: frozenset[Class]) -> list[Class]:
    """The class, then all that need it by a way that avoids the barred ones."""
    found, seen = [term], {term}
    for current in found:
        for other in needed_by[current]:
            if other not in seen and other not in barred:
                seen.add(other)
                found.append(other)
    return found
