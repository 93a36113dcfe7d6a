"""Finding the conflicts of an ontology, and for each the rankings that resolve it."""

from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import islice, permutations

import msgspec

from reasoner import owl
from reasoner.modules import ModuleIndex, logical_terms
from reasoner.ranking.inclusions import as_axiom, can_be_ranked
from reasoner.ranking.neighbourhoods import individuals_in
from reasoner.ranking.overrides import PartEntails, as_stated
from reasoner.ranking.placing import Subject
from reasoner.ranking.plausibility import ClashingAxioms, Doubt
from reasoner.ranking.told import Told
from reasoner.ranking.unranked import Unranked
from reasoner.ranking.weakening import Marked, giving_way
from reasoner.services.classification import HierarchyBuilder
from reasoner.services.engine import Engine, NewEngine
from reasoner.services.explain import minimal_sets
from reasoner.services.explain_causes import root_causes
from reasoner.services.results import Result, UnrankedException

MOST_CONFLICTS = 50
# A ranking is not offered if it takes setting aside more than this many other clashes to see that it works.
_MOST_OTHER_CLASHES = 20


class Remedy(msgspec.Struct, frozen=True):
    """A ranking that resolves a conflict.

    `head_on`: these are the two axioms that contradict each other, and the rest only bring them together. `specific`:
    the weaker one is the general rule, and the stronger one is about a special case of it. `settles_all`: no other
    clash about the same class or individuals remains.
    """

    stronger: owl.Axiom
    weaker: owl.Axiom
    head_on: bool
    specific: bool
    settles_all: bool
    doubt: Doubt = Doubt.NONE


class Conflict(msgspec.Struct, frozen=True):
    """A minimal set of axioms that leaves the class `empty` without members or, for None, can't all be true.

    `derived` are the classes that can have no member because of it, and the individuals said to be in one.
    With `unranked`, they make that term an unranked exception, and `derived` inherit it. `empty` is then None.
    """

    empty: owl.Class | None
    axioms: tuple[owl.Axiom, ...]
    derived: tuple[owl.Class | owl.NamedIndividual, ...]
    remedies: tuple[Remedy, ...]
    unranked: UnrankedException | None = None


class Conflicts(Result, frozen=True):
    """`more`: the list was cut short."""

    conflicts: tuple[Conflict, ...]
    more: bool = False


class ConflictFinder:
    """`index` has the usable logical axioms, in their marked form."""

    def __init__(self, marked: Marked, index: ModuleIndex, new_engine: NewEngine, entails: PartEntails) -> None:
        self.marked = marked
        self.index = index
        self.new_engine = new_engine
        self.entails = entails

    def all(self, engine: Engine, among: Iterable[owl.Class] | None) -> Iterator[Conflict]:
        """At most one more than MOST_CONFLICTS. `engine` is that of all the axioms."""
        found = self._of_classes(engine, self.index, among, []) if engine.consistent else self._of_inconsistency()
        return islice(found, MOST_CONFLICTS + 1)

    def of_unranked(self, finder: Unranked, exceptions: Sequence[UnrankedException]) -> Iterator[Conflict]:
        """Each is the clash that there would be if the weaker axiom had no exceptions yet."""
        subjects = {each.subject for each in exceptions}
        for root in (each for each in exceptions if subjects.isdisjoint(each.inherited_from)):
            subject = root.subject
            assert isinstance(subject, Subject)
            loose = [each.weaker for each in exceptions if each.subject == subject]
            axioms = finder.loosened([subject], loose)
            clash = self._failing(axioms, subject, [root.weaker]) or self._failing(
                axioms, subject, self.marked.order.above
            )
            stated = as_stated(self.marked, clash or [root.weaker])
            whole = [*(axiom for axiom in axioms if self._stated(axiom) not in stated), *stated]
            plain = ConflictFinder(self.marked, ModuleIndex(whole), self.new_engine, self.entails)
            remedies = plain.remedies(stated, subject if isinstance(subject, owl.Class) else None) if clash else ()
            heirs = (each.subject for each in exceptions if subject in each.inherited_from)
            derived = tuple(dict.fromkeys(each for each in heirs if isinstance(each, Subject)))
            yield Conflict(None, stated, derived, remedies, root)

    def _failing(
        self, axioms: list[owl.Axiom], subject: Subject, weaker: Container[owl.Axiom]
    ) -> tuple[owl.Axiom, ...] | None:
        """Why one of the weaker axioms fails for the subject."""
        fails = owl.ObjectUnionOf(tuple(marker for marker, axiom in self.marked.violations if axiom in weaker))
        sub = subject if isinstance(subject, owl.Class) else owl.ObjectOneOf((subject,))
        return self._one_set(axioms, as_axiom(sub, fails))

    def remedies(self, clash: Sequence[owl.Axiom], empty: owl.Class | None) -> tuple[Remedy, ...]:
        """The most plausible first."""
        goal, above = _goal(empty), self.marked.order.above
        background = self._background(clash)
        parts = ClashingAxioms(clash, goal, Told(map(self._stated, background)), self.entails)
        found = []
        for stronger, weaker in permutations(filter(can_be_ranked, clash), 2):
            if (
                stronger in above.get(weaker, ())
                or weaker in above.get(stronger, ())
                or parts.are_apart(stronger, weaker)
            ):
                continue
            if (settles_all := self._resolves(stronger, weaker, clash, goal, background)) is not None:
                doubt, specific = parts.doubt(stronger, weaker), parts.is_specific(stronger, weaker)
                found.append(Remedy(stronger, weaker, doubt is Doubt.NONE, specific, settles_all, doubt))
        found.sort(key=lambda each: parts.implausibility(each.stronger, each.weaker))
        # Further ways to say the same as the first are of less use than a real alternative.
        return (*found[:1], *sorted(found[1:], key=lambda each: each.doubt))

    def _of_classes(
        self, engine: Engine, index: ModuleIndex, among: Iterable[owl.Class] | None, facts: list[owl.Axiom]
    ) -> Iterator[Conflict]:
        """Takes out of `facts` those that put an individual in a class that can have no member."""
        builder = HierarchyBuilder[owl.Class]()
        builder.classify(engine, engine.named_classes, None if among is None else frozenset(among))
        causes = root_causes(index, builder.unsatisfiable, self.entails)
        doomed = {
            fact: (fact.individual, fact.class_expression)
            for fact in facts
            if isinstance(fact, owl.ClassAssertion) and fact.class_expression in builder.unsatisfiable
        }
        facts[:] = [fact for fact in facts if fact not in doomed]
        for root in causes.roots:
            classes = dict.fromkeys(term for term, roots in causes.derived.items() if root in roots)
            members = dict.fromkeys(
                who
                for who, term in doomed.values()
                if isinstance(who, owl.NamedIndividual) and (term == root or term in classes)
            )
            yield self._conflict(root, self._one_set(index, _goal(root)) or (), (*classes, *members))

    def _of_inconsistency(self) -> Iterator[Conflict]:
        """The classes come first, judged without the facts: a class that can have no member dooms all its members."""
        general = [axiom for axiom in self.index.axioms if not isinstance(axiom, owl.Assertion)]
        facts: list[owl.Axiom] = [axiom for axiom in self.index.axioms if isinstance(axiom, owl.Assertion)]
        known: list[set[owl.Axiom]] = []
        if (engine := self.new_engine(general)).consistent:
            for conflict in self._of_classes(engine, ModuleIndex(general), None, facts):
                known.append(set(conflict.axioms))
                yield conflict
        remaining = [*general, *facts]
        while (clash := self._one_set(remaining, None)) is not None:
            if not any(each <= set(as_stated(self.marked, clash)) for each in known):
                yield self._conflict(None, clash, ())
            remaining.remove(_most_particular(clash))

    def _conflict(
        self, empty: owl.Class | None, clash: Sequence[owl.Axiom], derived: tuple[owl.Class | owl.NamedIndividual, ...]
    ) -> Conflict:
        stated = as_stated(self.marked, clash)
        return Conflict(empty, stated, derived, self.remedies(stated, empty))

    def _background(self, clash: Sequence[owl.Axiom]) -> list[owl.Axiom]:
        """All that can bear on a clash, but for facts about other individuals."""
        involved = {individual for axiom in clash for individual in individuals_in(axiom)}
        return [
            axiom
            for axiom in self.index.bottom(term for axiom in clash for term in logical_terms(axiom))
            if not isinstance(axiom, owl.Assertion)
            or not involved.isdisjoint(individuals_in(axiom))
            or self._stated(axiom) in clash
        ]

    def _resolves(
        self,
        stronger: owl.Axiom,
        weaker: owl.Axiom,
        clash: Sequence[owl.Axiom],
        goal: owl.Axiom | None,
        background: list[owl.Axiom],
    ) -> bool | None:
        """True if the goal no longer follows; False if it still does, through other clashes only; else None.

        The clashing axioms alone can't tell: the exception that a ranking allows may be ruled out by another axiom.
        """
        above = self.marked.order.above
        # An axiom that is here as stated is to do without the exceptions that it has.
        earlier = () if weaker in background else above.get(weaker, ())
        weakened = giving_way(weaker, [stronger, *above.get(stronger, ()), *earlier])
        axioms = [*(axiom for axiom in background if self._stated(axiom) != weaker), *weakened]
        if not self.entails(axioms, goal):
            return True
        if self.entails([axiom for axiom in axioms if axiom in weakened or self._stated(axiom) in clash], goal):
            return None
        for _ in range(_MOST_OTHER_CLASHES):
            still = self._one_set(axioms, goal)
            if still is None:
                return False
            stated = {weaker if axiom in weakened else self._stated(axiom) for axiom in still}
            others = [axiom for axiom in still if axiom not in weakened and self._stated(axiom) not in clash]
            if stated.issuperset(clash) or not others:
                return None
            axioms.remove(_most_particular(others))
        return None

    def _one_set(
        self, axioms: Iterable[owl.Axiom] | ModuleIndex, goal: owl.Axiom | None
    ) -> tuple[owl.Axiom, ...] | None:
        return next(minimal_sets(axioms, goal, lambda part: self.entails(part, goal)), None)

    def _stated(self, axiom: owl.Axiom) -> owl.Axiom:
        return self.marked.origins.get(axiom, axiom)


def _goal(empty: owl.Class | None) -> owl.Axiom | None:
    return None if empty is None else owl.SubClassOf(empty, owl.NOTHING)


def _most_particular(axioms: Sequence[owl.Axiom]) -> owl.Axiom:
    """The one that other clashes are least likely to share."""
    return next((axiom for axiom in axioms if isinstance(axiom, owl.Assertion)), axioms[0])
