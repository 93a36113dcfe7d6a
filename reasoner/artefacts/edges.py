"""Parents and existential relations as a graph, for what ROBOT calls relaxing, reducing and preserving structure."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import OWL_THING

# A relation and its target. A parent has the relation IS_A.
Step = tuple[str, str]
IS_A = ""


def relaxed(axioms: Iterable[owl.Axiom]) -> Iterator[owl.Axiom]:
    """A ≡ B ⊓ ∃r.C gets A ⊑ B and A ⊑ ∃r.C beside it, and A ⊑ B ⊓ ∃r.C becomes those. A least number gives ∃ too."""
    for axiom in axioms:
        if type(axiom) is owl.SubClassOf and isinstance(axiom.sub, owl.Class):
            if isinstance(axiom.sup, owl.ObjectIntersectionOf):
                yield from relaxed(replace(axiom, sup=operand) for operand in axiom.sup.operands)
                continue
            yield from (owl.SubClassOf(axiom.sub, part) for part in _parts(axiom.sup) if part is not axiom.sup)
        elif type(axiom) is owl.EquivalentClasses:
            terms = [each for each in axiom.operands if isinstance(each, owl.Class)]
            wholes = [each for each in axiom.operands if not isinstance(each, owl.Class)]
            yield from (owl.SubClassOf(term, part) for term in terms for whole in wholes for part in _parts(whole))
        yield axiom


def _parts(whole: owl.ClassExpression) -> Iterator[owl.ClassExpression]:
    if isinstance(whole, owl.Class | owl.ObjectSomeValuesFrom):
        yield whole
    elif isinstance(whole, owl.ObjectIntersectionOf):
        for operand in whole.operands:
            yield from _parts(operand)
    elif (
        isinstance(whole, owl.ObjectMinCardinality | owl.ObjectExactCardinality) and whole.cardinality and whole.filler
    ):
        yield owl.ObjectSomeValuesFrom(whole.property, whole.filler)


def step_of(axiom: owl.Axiom) -> tuple[str, Step] | None:
    """The class that an edge starts from, and where it leads. None for an axiom that is no edge."""
    if type(axiom) is not owl.SubClassOf or not isinstance(axiom.sub, owl.Class):
        return None
    match axiom.sup:
        case owl.Class(parent):
            return axiom.sub.iri, (IS_A, parent)
        case owl.ObjectSomeValuesFrom(owl.ObjectProperty(relation), owl.Class(target)):
            return axiom.sub.iri, (relation, target)
    return None


class Edges:
    """For each class its steps, each with the axioms that state it. `transitive` are the relations that are."""

    def __init__(self, axioms: Iterable[owl.Axiom], transitive: Container[str] = ()) -> None:
        self.steps: dict[str, dict[Step, list[owl.Axiom]]] = defaultdict(dict)
        self.transitive = transitive
        self.add(axioms)

    def add(self, axioms: Iterable[owl.Axiom]) -> None:
        for axiom in axioms:
            if (edge := step_of(axiom)) and edge[1] not in ((IS_A, OWL_THING), (IS_A, edge[0])):
                self.steps[edge[0]].setdefault(edge[1], []).append(axiom)

    def axioms(self) -> Iterator[owl.Axiom]:
        """An edge that is stated with annotations isn't repeated without."""
        for steps in self.steps.values():
            for stated in steps.values():
                yield from [axiom for axiom in stated if axiom.annotations] or stated[:1]

    def reduce(self, may_go: Callable[[str, Step], bool] = lambda term, step: True) -> "Edges":
        """Takes out each edge that the others imply: one at a time, so that a cycle loses nothing."""
        for term in sorted(self.steps):
            steps = self.steps[term]
            for step in sorted(steps) if len(steps) > 1 else ():
                if may_go(term, step):
                    stated = steps.pop(step)
                    if step not in self._reached(term, step[0], ()):
                        steps[step] = stated
        return self

    def among(self, members: set[str]) -> "Edges":
        """The edges between these classes, with one for each path that leads through others."""
        found = Edges((), self.transitive)
        for term in members & self.steps.keys():
            for step in self._reached(term, None, members):
                if step[1] in members and step != (IS_A, term):
                    found.steps[term][step] = self.steps[term].get(step) or [_stating(term, step)]
        return found

    def _reached(self, start: str, only: str | None, ends: Container[str]) -> Iterator[Step]:
        """A ⊑ B    B ⊑ ∃r.C      A ⊑ ∃r.B    B ⊑ C      A ⊑ ∃r.B    B ⊑ ∃r.C    r is transitive
           ─────────────────      ─────────────────      ───────────────────────────────────────
               A ⊑ ∃r.C               A ⊑ ∃r.C                         A ⊑ ∃r.C

        By parents and the relation `only`, or by any if that is None. A path stops at one of the `ends`.
        """
        pending = [(IS_A, start)]
        seen = set(pending)
        while pending:
            so_far, term = pending.pop()
            for relation, target in self.steps.get(term, ()):
                if relation == IS_A:
                    step = so_far, target
                elif only in (None, relation) and (not so_far or (so_far == relation and relation in self.transitive)):
                    step = relation, target
                else:
                    continue
                if step not in seen:
                    seen.add(step)
                    yield step
                    if target not in ends:
                        pending.append(step)


def nearest_parents(pairs: Iterable[tuple[str, str]], members: set[str]) -> list[tuple[str, str]]:
    """Of a hierarchy of (child, parent), the part among these terms."""
    edges = Edges(_stating(child, (IS_A, parent)) for child, parent in pairs).among(members)
    return [(child, parent) for child, steps in edges.steps.items() for _, parent in steps]


def _stating(term: str, step: Step) -> owl.Axiom:
    relation, target = step[0], owl.Class(step[1])
    sup = owl.ObjectSomeValuesFrom(owl.ObjectProperty(relation), target) if relation else target
    return owl.SubClassOf(owl.Class(term), sup)
