"""What follows from what is left of some axioms. That is asked many times, and stated parents often settle it."""

from collections.abc import Sequence
from functools import cache

from reasoner import owl
from reasoner.arguments.prover import CONTRADICTION, Prover
from reasoner.arguments.weaker import stated_parents
from reasoner.limits import Budget
from reasoner.modules import ModuleIndex, logical_terms
from reasoner.owl.vocabulary import is_built_in
from reasoner.services.explain import ExplanationSearch
from reasoner.services.explain_order import as_argument


class Remainders:
    """`entails` and `reason` are for axioms of which a module says what the whole does: no ranking, rule or key."""

    def __init__(self, axioms: Sequence[owl.Axiom]) -> None:
        self.index = ModuleIndex(axioms)
        self._indexed = set(self.index.axioms)
        self._parents_by = cache(lambda axiom: stated_parents([axiom]))

    def parents(self, axioms: Sequence[owl.Axiom]) -> dict[owl.Class, dict[owl.Class, owl.Axiom]]:
        """Each with the first axiom that states it."""
        parents: dict[owl.Class, dict[owl.Class, owl.Axiom]] = {}
        for axiom in axioms:
            for sub, above in self._parents_by(axiom).items():
                for sup in above:
                    parents.setdefault(sub, {}).setdefault(sup, axiom)
        return parents

    def entails(self, axioms: Sequence[owl.Axiom], goal: owl.Axiom, budget: Budget) -> bool:
        """Some of the axioms may be new."""
        budget.check()
        if self._path(axioms, goal):
            return True
        # A module stands for the whole beside any axioms whose terms it was taken for.
        new = [axiom for axiom in axioms if axiom not in self._indexed]
        terms = [term for axiom in (goal, *new) for term in logical_terms(axiom)]
        return self._prove([*self.index.star(terms, filter(self._indexed.__contains__, axioms)), *new], goal, budget)

    def reason(self, axioms: Sequence[owl.Axiom], goal: owl.Axiom | None, budget: Budget) -> Sequence[owl.Axiom] | None:
        """A few of the axioms that entail the goal, or without one are inconsistent. None if all of them don't."""
        statement = goal or CONTRADICTION
        if path := self._path(axioms, statement):
            return path
        search = ExplanationSearch(self.index, goal, lambda some: self._prove(some, statement, budget))
        found = search.one_set(list(axioms), first=False)
        return None if found is None else as_argument(found, goal)

    def _prove(self, axioms: Sequence[owl.Axiom], goal: owl.Axiom, budget: Budget) -> bool:
        if all(map(_is_between_names, (goal, *axioms))):
            return bool(self._path(axioms, goal))
        return Prover(budget).entails(axioms, goal)

    def _path(self, axioms: Sequence[owl.Axiom], goal: owl.Axiom) -> list[owl.Axiom]:
        """The axioms of a shortest way up from one named class to another, if the goal is such and there is one."""
        if not _is_between_names(goal):
            return []
        assert isinstance(goal, owl.SubClassOf) and isinstance(goal.sub, owl.Class)
        parents, reached = self.parents(axioms), [goal.sub]
        came_by: dict[owl.ClassExpression, tuple[owl.Class, owl.Axiom] | None] = {goal.sub: None}
        for sub in reached:
            for sup, axiom in parents.get(sub, {}).items():
                if sup not in came_by:
                    came_by[sup] = sub, axiom
                    reached.append(sup)
        path, step = [], came_by.get(goal.sup)
        while step:
            path.append(step[1])
            step = came_by[step[0]]
        return list(dict.fromkeys(reversed(path)))


def _is_between_names(axiom: owl.Axiom) -> bool:
    """Of two different classes, neither built in. From such axioms, just those follow that have a path."""
    match axiom:
        case owl.SubClassOf(owl.Class(sub), owl.Class(sup)):
            return sub != sup and not is_built_in(sub) and not is_built_in(sup)
    return False
