"""The asker's side of the distributed procedure. Owners never ask anybody, so cycles of imports can't make it loop."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from reasoner import owl
from reasoner.clauses.roles import Unusable
from reasoner.distributed.combinations import EVERYTHING, Classes, Combination, Exclusion, realise
from reasoner.distributed.messages import Obstacle
from reasoner.distributed.party import Involvement, Party
from reasoner.distributed.share import Share, obstacles_in, terms_of
from reasoner.limits import Budget
from reasoner.services.engine import Engine
from reasoner.services.models import Model


@dataclass
class SharedConsequences:
    """Consequences of all sides together. Dictionaries are used as ordered sets."""

    from_owners: dict[Exclusion, None] = field(default_factory=dict)
    for_owners: dict[Exclusion, None] = field(default_factory=dict)

    def copy(self) -> "SharedConsequences":
        return SharedConsequences(dict(self.from_owners), dict(self.for_owners))

    def axioms(self) -> list[owl.Axiom]:
        return [lesson.as_axiom() for lesson in self.from_owners]


class Procedure:
    """For questions about `terms`. `outranked` has, for each party, the marks that the other sides rank low."""

    def __init__(
        self,
        share: Share,
        outranked: Mapping[Party, frozenset[str]],
        terms: Iterable[owl.Entity],
        lessons: SharedConsequences,
        budget: Budget,
    ) -> None:
        self._outranked, self._lessons, self._budget = outranked, lessons, budget
        asked = set(terms)
        module, reaches = self._modules(share, asked)
        self.axioms = share.without_left_out(module)
        self.own_obstacles = share.obstacles(module)
        self.reaches = {party: reach for party, reach in reaches.items() if reach.takes_part}
        own = asked | terms_of(module)
        self._terms = own.union(*(reach.terms for reach in reaches.values()))
        self._shared = {
            party: reach.terms
            & own.union(*(other.terms for other_party, other in reaches.items() if other_party != party))
            for party, reach in self.reaches.items()
        }
        self._among: dict[Party, Classes] = {
            party: frozenset(term for term in shared if isinstance(term, owl.Class))
            for party, shared in self._shared.items()
        }

    def _modules(self, share: Share, asked: set[owl.Entity]) -> tuple[list[owl.Axiom], dict[Party, Involvement]]:
        """The ⊥-module of all sides together, of which each side knows its own part."""
        known = set(asked)
        while True:
            self._budget.check()
            module = share.index.bottom(known)
            known |= terms_of(module)
            reaches = {party: party.reach(known, marks) for party, marks in self._outranked.items()}
            if all(reach.terms <= known for reach in reaches.values()):
                return module, reaches
            known.update(*(reach.terms for reach in reaches.values()))

    def shortcomings(self) -> list[str]:
        """Why more may follow than the procedure finds."""
        found = []
        for party, reach in self.reaches.items():
            if self._shared[party] != self._among[party]:
                found.append(
                    f"{party.title} shares a property, an individual or a datatype, and only classes cross a seal"
                )
            if reach.obstacles:
                found.append(f"{party.title} has {_listed(reach.obstacles)}, whose effects may not cross its seal")
            if self.own_obstacles:
                found.append(f"the effects of {_listed(self.own_obstacles)} may not reach {party.title}")
        if Obstacle.RANKINGS in self.own_obstacles and not self.reaches:
            found.append("a ranking crosses a seal, so the weaker axioms were set aside")
        return found

    def allows(self, extra: Sequence[owl.Axiom]) -> bool:
        if left_out := Engine([*self.axioms, *extra], self._budget, saturate=False).left_out:
            raise Unusable(next(iter(left_out.values())))
        return self.model(extra) is not None

    def model(self, extra: Sequence[owl.Axiom]) -> Model | None:
        """A model of the asker's axioms and `extra` that every owner can match.

        Each round either rules out a combination for good or adds one to those that the model must have, and there
        are only so many.
        """
        self.own_obstacles |= obstacles_in(extra)
        # Facts about a few things can't limit what other things there may be.
        harmless = not self.own_obstacles and all(isinstance(axiom, owl.Assertion) for axiom in extra)
        lessons = self._lessons
        wanted: set[Combination] = set()
        while True:
            self._budget.report("Consulting sealed packages")
            axioms = [*self.axioms, *(each.as_axiom() for each in lessons.from_owners if each.is_about(self._terms))]
            found = realise([*axioms, *extra], wanted, self._budget)
            if found == [EVERYTHING]:
                return None
            if isinstance(found, Model):
                if not self._consult(found, wanted, lessons):
                    return found
                continue
            if not found:
                return Model(set(), {})
            if not harmless and lessons is self._lessons:
                without_extra = realise(axioms, wanted, self._budget)
                if without_extra and not isinstance(without_extra, Model):
                    found = without_extra
                else:
                    # From here on, what is learned rests on `extra`.
                    lessons = lessons.copy()
            for exclusion in found:
                excluded = set(filter(exclusion.excludes, wanted))
                wanted -= excluded
                if excluded or exclusion not in lessons.from_owners:
                    lessons.for_owners[exclusion] = None

    def _consult(self, model: Model, wanted: set[Combination], lessons: SharedConsequences) -> bool:
        """Whether any owner had something new to say."""
        before = len(wanted), len(lessons.from_owners)
        for party, among in self._among.items():
            used = {combination & among for combination in model.combinations}
            ruled_out = [each for each in lessons.for_owners if each.is_about(among)]
            refused, uses = party.check(among, used, ruled_out, self._outranked[party])
            lessons.from_owners.update(dict.fromkeys(refused))
            more = [Combination(among, inside) for inside in uses if inside not in used]
            if any(exclusion.excludes(each) for each in more for exclusion in ruled_out):
                party.silence = "used a combination that was ruled out"
            else:
                wanted.update(more)
        return before != (len(wanted), len(lessons.from_owners))


def _listed(obstacles: Iterable[Obstacle]) -> str:
    *others, last = sorted(obstacles)
    return f"{', '.join(others)} and {last}" if others else last
