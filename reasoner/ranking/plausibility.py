"""Which axioms of a clash are the exception and the general rule, judged by the part that each plays in it.

Logic can't tell: "penguins aren't birds" resolves the clash as well as "penguins don't fly". But some axioms only
file the subject under a class that another speaks of, and some only say what words mean. Those that are left are the
*claims*, which contradict each other, and a claim about fewer things is an exception to one about more.
"""

from collections.abc import Sequence
from enum import IntEnum

from reasoner import owl
from reasoner.ranking.inclusions import left_sides
from reasoner.ranking.neighbourhoods import individuals_in
from reasoner.ranking.overrides import PartEntails
from reasoner.ranking.told import Told

# For each axiom that applies to something, the left sides that it falls under.
Sides = dict[owl.Axiom, list[owl.ClassExpression]]

_FUNCTIONAL = (owl.FunctionalObjectProperty, owl.InverseFunctionalObjectProperty, owl.FunctionalDataProperty)
_OF_PROPERTIES = (owl.ObjectPropertyDomain, owl.ObjectPropertyRange, owl.DataPropertyDomain, owl.DataPropertyRange)


class Doubt(IntEnum):
    """How far a ranking is from what people usually mean. The numbers are stored."""

    NONE = 0  # one claim over another
    INDIRECT = 1  # a claim gives way to an axiom that only takes part
    MEANING = 2  # a definition or a disjointness gives way, or an axiom about something else
    FILING = 3  # the subject stops being of the kind that it was filed under


class ClashingAxioms:
    """`axioms` are as stated, and entail `goal`, or for None are inconsistent. `told` is for all around them."""

    def __init__(self, axioms: Sequence[owl.Axiom], goal: owl.Axiom | None, told: Told, entails: PartEntails) -> None:
        self._told, self._entails = told, entails
        self._axioms = list(axioms)
        # Read as stated, a weaker axiom clashes without those that rule out its exceptions.
        for axiom in axioms:
            if entails(rest := self._without(axiom), goal):
                self._axioms = rest
        self._named, self._under = self._subjects(goal)
        met = [subject for subject in self._named if len(self._under[subject]) > 1] or list(self._under)
        self._subject = max(met, key=lambda subject: _weight(self._under[subject]))
        self._sides = self._under[self._subject]
        self._own = {axiom for axiom in self._sides if self._is_own(axiom)}
        meanings = [axiom for axiom in self._sides if axiom not in self._own and self._gives_meaning(axiom)]
        rules = [axiom for axiom in self._sides if axiom not in self._own and axiom not in meanings]
        self._leads_to = self._leading_to(rules)
        self._claims = [axiom for axiom in self._sides if axiom not in meanings and not self._leads_to[axiom]]
        if len(self._claims) == 1:
            # The other claim is made in one breath with the filing: "a penguin is a bird that doesn't fly".
            self._claims += [axiom for axiom in self._sides if self._leads_to[axiom] and _says_more(axiom)]
        if self._own.issuperset(self._claims):
            # "No mammal flies" is all that is left to have an exception. Of two values, one is rather wrong.
            rules = [axiom for axiom in meanings if isinstance(axiom, owl.EquivalentClasses) and _says_more(axiom)]
            rules = rules or [axiom for axiom in meanings if not isinstance(axiom, _FUNCTIONAL)]
            self._claims += rules
            self._leads_to = self._leading_to(rules)
        self._general = [
            claim
            for claim in self._claims
            if claim not in self._own
            and all(self._is_narrower(other, claim) for other in self._claims if other != claim)
        ]

    def are_apart(self, stronger: owl.Axiom, weaker: owl.Axiom) -> bool:
        """Whether the ranking could only work by making an unranked exception: a sick dog would have to be grass."""
        is_about_named = any(weaker in self._under[subject] for subject in self._named)
        return is_about_named and not any(stronger in sides and weaker in sides for sides in self._under.values())

    def is_specific(self, stronger: owl.Axiom, weaker: owl.Axiom) -> bool:
        """Whether the weaker axiom is the general rule, and the stronger one is about a special case of it."""
        return weaker in self._general and stronger in self._sides and self._is_narrower(stronger, weaker)

    def doubt(self, stronger: owl.Axiom, weaker: owl.Axiom) -> Doubt:
        led_to = self._leads_to.get(weaker)
        if led_to and not (stronger in led_to and _says_more(weaker)):
            return Doubt.FILING
        if weaker not in self._claims or stronger not in self._sides:
            return Doubt.MEANING
        if stronger in self._claims:
            return Doubt.NONE
        # Being a Quaker is no reason to be an exception among Quakers.
        is_idle = weaker in self._leads_to[stronger] and weaker not in self._general
        return Doubt.MEANING if is_idle else Doubt.INDIRECT

    def implausibility(self, stronger: owl.Axiom, weaker: owl.Axiom) -> tuple[int, ...]:
        """Between equals, a denial is more often the exception, and `A DisjointWith B` is a rule about A."""
        is_general = weaker in self._general
        files = isinstance(weaker, owl.DisjointClasses) and weaker.operands[0] in owl.signature(stronger)
        return not is_general, self.doubt(stronger, weaker), files, _denies(weaker), not _denies(stronger)

    def _subjects(self, goal: owl.Axiom | None) -> tuple[list[owl.ClassExpression], dict[owl.ClassExpression, Sides]]:
        """The named things at which the axioms may meet, and what applies to these and to the unnamed ones."""
        named: list[owl.ClassExpression] = [goal.sub] if isinstance(goal, owl.SubClassOf) else []
        named += [owl.ObjectOneOf((who,)) for axiom in self._axioms for who in individuals_in(axiom)]
        parts = [part for axiom in self._axioms for part in owl.walk(axiom)]
        unnamed = [part.filler for part in parts if isinstance(part, owl.ObjectSomeValuesFrom)]
        return named, {
            subject: {axiom: sides for axiom in self._axioms if (sides := self._sides_over(subject, axiom))}
            for subject in dict.fromkeys([*named, *unnamed, owl.THING])
        }

    def _sides_over(self, subject: owl.ClassExpression, axiom: owl.Axiom) -> list[owl.ClassExpression]:
        sides, rest = left_sides(axiom), self._without(axiom)
        if subject in sides:
            return [subject]
        return [side for side in sides if self._entails(rest, owl.SubClassOf(subject, side))]

    def _is_own(self, axiom: owl.Axiom) -> bool:
        """Whether it is about the subject itself, also if worded from the other end: "fliers aren't penguins"."""
        return self._subject in self._sides[axiom] or self._subject in owl.signature(axiom)

    def _gives_meaning(self, axiom: owl.Axiom) -> bool:
        match axiom:
            case owl.DisjointClasses() | owl.DisjointUnion():
                return not self._is_about_a_kind(self._sides[axiom])
            case owl.SubClassOf(owl.ObjectIntersectionOf(), sup):
                return sup == owl.NOTHING
            case owl.SubClassOf(sub, _):
                return sub == owl.THING
        return isinstance(axiom, (owl.EquivalentClasses, *_FUNCTIONAL, *_OF_PROPERTIES))

    def _is_about_a_kind(self, sides: Sequence[owl.ClassExpression]) -> bool:
        """Tells "no mammal flies" from "no flier walks" by the hierarchy: placentals have no other parent than
        mammals, which are animals, while fliers stand apart."""
        parents = self._told.parents
        if len(sides) != 2 or not parents(sides[0]).isdisjoint(parents(sides[1])):
            return False
        below = [sub for axiom, subs in self._sides.items() if axiom not in self._own for sub in subs]
        return any(parents(side) and parents(sub) == {side} for side in sides for sub in below)

    def _leading_to(self, rules: Sequence[owl.Axiom]) -> dict[owl.Axiom, list[owl.Axiom]]:
        return {axiom: [rule for rule in rules if self._is_needed(axiom, rule)] for axiom in self._sides}

    def _is_needed(self, axiom: owl.Axiom, rule: owl.Axiom) -> bool:
        """Whether the rule applies to the subject only because of the axiom."""
        applies = owl.SubClassOf(self._subject, owl.ObjectIntersectionOf(tuple(self._sides[rule])))
        return axiom != rule and not self._entails(self._without(axiom, rule), applies)

    def _is_narrower(self, one: owl.Axiom, other: owl.Axiom) -> bool:
        if one in self._own or other in self._own:
            return other not in self._own
        return self._is_within(one, other) and not self._is_within(other, one)

    def _is_within(self, inner: owl.Axiom, outer: owl.Axiom) -> bool:
        rest = self._without(outer)
        return any(
            sup in self._told.above(sub) or self._entails(rest, owl.SubClassOf(sub, sup))
            for sub in self._sides[inner]
            for sup in self._sides[outer]
        )

    def _without(self, *left_out: owl.Axiom) -> list[owl.Axiom]:
        return [axiom for axiom in self._axioms if axiom not in left_out]


def _weight(sides: Sides) -> tuple[bool, int]:
    """The clash lies with who eats, however much it takes to say what the food is."""
    links = owl.ObjectPropertyAssertion, owl.ObjectSomeValuesFrom, owl.ObjectHasValue
    return len(sides) > 1 and any(isinstance(part, links) for axiom in sides for part in owl.walk(axiom)), len(sides)


def _says_more(axiom: owl.Axiom) -> bool:
    return any(isinstance(part, owl.ObjectIntersectionOf) for part in owl.walk(axiom))


def _denies(axiom: owl.Axiom) -> bool:
    return any(isinstance(part, owl.ObjectComplementOf) for part in owl.walk(axiom))
