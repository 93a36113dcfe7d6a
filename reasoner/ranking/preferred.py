"""The sets of violations that preferred models have.

One model is built that avoids each violation if it can. If each that it couldn't avoid was forced by the axioms,
or by avoiding stronger ones at the same individual, no other model does as well, and that one run is all. Only a
tie makes the search branch.
"""

from collections.abc import Iterable, Sequence

from reasoner import owl
from reasoner.clauses.program import Atom
from reasoner.ranking.weakening import Marked
from reasoner.services.engine import Engine
from reasoner.tableau import MEMBER, Claim

Violations = frozenset[Claim]


class Preference:
    """Works on an engine for the marked axioms, or for a module of them."""

    def __init__(self, marked: Marked, engine: Engine) -> None:
        self.marked = marked
        self.engine = engine
        atoms = {named: atom for atom, named in engine.program.classes.items()}
        self.numbers = {atoms[v.marker]: n for n, v in enumerate(marked.violations) if v.marker in atoms}
        self.named = [atom for atom, who in engine.program.individuals.items() if isinstance(who, owl.NamedIndividual)]

    def claims(self, individuals: Iterable[Atom]) -> list[Claim]:
        return [(individual, marker) for individual in individuals for marker in self.numbers]

    def of_individuals(self) -> list[Violations]:
        return self._preferred(self.claims(self.named), None)

    def of_member(self, atom: Atom) -> list[Violations]:
        """With one more individual, MEMBER, in the atom. Unless there are nominals, the others can't matter to it."""
        return self._preferred(self.claims(self.around_member), [atom])

    @property
    def around_member(self) -> list[Atom]:
        return [MEMBER, *(self.named if self.engine.program.has_nominals else ())]

    def in_doubt(self) -> set[Atom]:
        """The individuals at which one run shows no single best set of violations."""
        found = self.engine.avoid(self.claims(self.named), (), None, at_once=False) or {}
        return {individual for individual, _ in self._ties(found)}

    def _preferred(self, claims: Sequence[Claim], member: Sequence[Atom] | None) -> list[Violations]:
        found = self.engine.avoid(claims, (), member, at_once=False)
        if found is None:
            return []
        if not self._ties(found):
            return [frozenset(found)]
        forced = frozenset(claim for claim, because in found.items() if because == frozenset())
        claims = [claim for claim in claims if claim not in forced]
        candidates: dict[Violations, None] = {}
        branches: list[Violations] = [frozenset()]
        seen = set(branches)
        for forbidden in branches:
            found = self.engine.avoid(claims, sorted(forbidden), member, at_once=True)
            if found is not None:
                candidates[forced | frozenset(found)] = None
                # A model that this one isn't better than must avoid one of its ties.
                fresh = [more for tie in self._ties(found) if (more := forbidden | {tie}) not in seen]
                seen.update(fresh)
                branches += fresh
        return [one for one in candidates if not any(self._is_better(other, one) for other in candidates)]

    def _ties(self, found: dict[Claim, frozenset[Claim] | None]) -> list[Claim]:
        return [
            claim
            for claim, because in found.items()
            if because is None or not all(self._outweighs(avoided, claim) for avoided in because)
        ]

    def _outweighs(self, one: Claim, other: Claim) -> bool:
        return one[0] == other[0] and self.marked.outweighs(self.numbers[one[1]], self.numbers[other[1]])

    def _is_better(self, one: Violations, other: Violations) -> bool:
        self.engine.budget.check()
        return one != other and all(any(self._outweighs(x, y) for x in other - one) for y in one - other)
