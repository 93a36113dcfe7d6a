"""Unranked exceptions: once penguins are ranked, any other bird that doesn't fly can only be a penguin.

A weaker axiom is *loosened* by letting it fail anywhere, not only where a stronger one is applied. It still holds by
default. What then no longer falls under a stronger axiom's left side did so only through the weakened axiom, and what
then no longer follows rested on that.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property

from reasoner import owl
from reasoner.modules import ModuleIndex, logical_terms
from reasoner.owl.vocabulary import INTERNAL, is_built_in
from reasoner.ranking.defaults import general_inclusions
from reasoner.ranking.inclusions import as_axiom, left_sides
from reasoner.ranking.neighbourhoods import Neighbourhoods
from reasoner.ranking.placing import Part, Place, Subject
from reasoner.ranking.told import Told
from reasoner.ranking.weakening import Marked
from reasoner.services.engine import NewEngine
from reasoner.services.results import Answer, UnrankedException

# These are placed like any named class, which an internal one wouldn't be.
_PROBE = "urn:wikint:probe:"
_Weaker = frozenset[owl.Axiom]
# For each weaker axiom, the classes that something is in, perhaps only through it.
_Suspicions = dict[owl.Axiom, frozenset[owl.Class]]


def probe(name: object) -> owl.Class:
    return owl.Class(f"{_PROBE}{name}")


class Unranked:
    """`axioms` are the usable logical ones in their marked form, and consistent. It keeps what it has worked out.

    `joined`: a nominal, key or rule may connect any two individuals.
    """

    def __init__(self, marked: Marked, axioms: Sequence[owl.Axiom], new_engine: NewEngine, *, joined: bool) -> None:
        self._marked, self._axioms, self._new_engine, self._joined = marked, axioms, new_engine, joined
        self._probes = {weaker: probe(number) for number, weaker in enumerate(marked.order.above)}
        self._sides = {
            weaker: list(dict.fromkeys(side for stronger in above for side in left_sides(stronger)))
            for weaker, above in marked.order.above.items()
        }
        self._weaker_than: dict[owl.Class, list[owl.Axiom]] = defaultdict(list)
        for weaker, sides in self._sides.items():
            for side in sides:
                if isinstance(side, owl.Class):
                    self._weaker_than[side].append(weaker)
        self._named_sides = frozenset(self._weaker_than)
        self.places: dict[Subject, Place] = {}
        self._looked_at: set[Subject] = set()
        # For each exception, the axioms that it is one to, and the classes that it is in without them.
        self._found: dict[Subject, tuple[_Weaker, frozenset[owl.Class]]] = {}

    def extended(self, more: Sequence[owl.Axiom]) -> "Unranked":
        joined = self._joined or self._new_engine(more).program.has_nominals
        return Unranked(self._marked, [*self._axioms, *more], self._new_engine, joined=joined)

    def learn(self, places: Mapping[Subject, Place]) -> None:
        """Looks for exceptions among terms whose places are known."""
        suspects: dict[_Weaker, dict[Subject, _Suspicions]] = defaultdict(dict)
        for subject, place in places.items():
            if subject not in self._looked_at and (suspicions := self._suspicions(subject, place)):
                suspects[frozenset(suspicions)][subject] = suspicions
        for weaker, group in suspects.items():
            self._try(weaker, group)
        self.places.update(places)
        self._looked_at.update(places)

    def look_around(self, terms: Iterable[owl.Entity]) -> list[Subject]:
        """The exceptions among the terms and all that their places can depend on."""
        subjects = _subjects(terms := list(terms), self._near(terms))
        if new := [each for each in subjects if each not in self._looked_at]:
            self.learn(self._part(new, ()).places(new))
            self._looked_at.update(new)
        return [each for each in subjects if each in self._found]

    def exceptions(self, among: Iterable[Subject]) -> tuple[UnrankedException, ...]:
        """Those of the terms that were found to be exceptions."""
        return tuple(
            UnrankedException(subject, weaker, tuple(above), self._inherited_from(subject, weaker))
            for subject in sorted(self._found.keys() & among, key=owl.identity)
            for weaker, above in self._marked.order.above.items()
            if weaker in self._found[subject][0]
        )

    def corrected(self, subjects: Collection[Subject]) -> dict[Subject, Place]:
        """The places that rest on an exception, without what does. All around the terms must have been looked at."""
        if not self._found:
            return {}
        every = self._weaker_of(self._found)
        changed = self._changed(subjects, every)
        # Loosening also loses what was proved by ruling the exceptions out, which no far-away exception bears on.
        groups: dict[_Weaker, list[Subject]] = defaultdict(list)
        near: dict[owl.Value, _Weaker] = {}
        for subject in dict.fromkeys([*changed, *filter(self._found.__contains__, subjects)]):
            if subject not in near:
                near[subject] = self._weaker_of(_subjects([subject], self._near([subject])))
                linked = self._facts.around([subject]) if isinstance(subject, owl.NamedIndividual) else []
                near |= {who: near[subject] for who in _subjects([], linked) if not isinstance(who, owl.Class)}
            groups[near[subject]].append(subject)
        found = {subject: changed[subject] for subject in groups.pop(every, ()) if subject in changed}
        for weaker, group in groups.items():
            found |= self._changed(group, weaker) if weaker else {}
        return found

    def behind(self, statement: owl.Axiom, answer: tuple[Answer, bool]) -> tuple[UnrankedException, ...]:
        """The exceptions without which the answer, or whether it is by default, would be another."""
        terms = logical_terms(statement)
        weaker = frozenset(self._marked.origins.get(axiom, axiom) for axiom in self._near(terms)) & self._sides.keys()
        if not weaker or self._part(terms, weaker).answer(statement) == answer:
            return ()
        # A description that is asked about is an exception just as a class with that definition would be.
        lefts = dict.fromkeys(sub for sub, _ in general_inclusions(statement) or () if not isinstance(sub, owl.Class))
        described: dict[owl.Value, owl.ClassExpression] = {probe(f"asked {n}"): sub for n, sub in enumerate(lefts)}
        probes = [each for each in described if isinstance(each, owl.Class)]
        finder = self.extended([owl.SubClassOf(each, described[each]) for each in probes]) if probes else self
        found = finder.look_around([*terms, *probes])
        if not found or self._part(terms, finder._weaker_of(found)).answer(statement) == answer:
            return ()
        causes = [each for each in finder.exceptions(found) if not each.inherited_from]
        return tuple(each.described_as(described.get(each.subject)) for each in causes)

    def loosened_around(self, terms: Sequence[Subject]) -> Part | None:
        """All that bears on the terms, without what rests on an exception. None if there is none."""
        found = self.look_around(terms)
        return self._part(terms, self._weaker_of(found)) if found else None

    def loosened(self, terms: Iterable[owl.Entity], weaker: Collection[owl.Axiom]) -> list[owl.Axiom]:
        """All that bears on the terms, with those axioms loosened."""
        axioms = self._whole.bottom(terms) if self._joined else self._near(terms)
        return [axiom for axiom in axioms if self._marked.excusing.get(axiom) not in weaker]

    def _suspicions(self, subject: Subject, place: Place) -> _Suspicions:
        """Most exceptions are stated to be of a stronger axiom's kind, which spares all reasoning."""
        if not place.overridden and self._named_sides.isdisjoint(place.strict):
            return {}
        told = self._told.above(subject)
        if isinstance(subject, owl.NamedIndividual):
            told.add(owl.ObjectOneOf((subject,)))
        found: _Suspicions = {}
        # Of two axioms that are tied neither is overridden, and yet both may lead to the same class.
        for side in (self._named_sides & place.strict) - told:
            found |= {weaker: found.get(weaker, frozenset()) | {side} for weaker in self._weaker_than[side]}
        found |= {weaker: frozenset([self._probes[weaker]]) for weaker in place.overridden}
        return {weaker: classes for weaker, classes in found.items() if told.isdisjoint(self._sides[weaker])}

    def _try(self, weaker: _Weaker, suspects: dict[Subject, _Suspicions]) -> None:
        under = [as_axiom(side, self._probes[each]) for each in weaker for side in self._sides[each]]

        def places(subjects: Collection[Subject], loose: _Weaker) -> dict[Subject, Place]:
            return self._part(subjects, loose, under).places(subjects)

        needed: dict[object, _Weaker] = {}
        for subject, place in places(suspects, weaker).items():
            if lost := frozenset().union(*suspects[subject].values()) - place.classes - {subject}:
                if (lost, place) not in needed:
                    # As a penguin, the ostrich is also an exception to all else that penguins override.
                    least = weaker
                    for each in sorted(weaker, key=lambda each: (each in place.overridden, owl.identity(each))):
                        if len(least) > 1 and lost.isdisjoint(places([subject], least - {each})[subject].classes):
                            least -= {each}
                    needed[lost, place] = least
                self._found[subject] = needed[lost, place], place.strict

    def _inherited_from(self, subject: Subject, weaker: owl.Axiom) -> tuple[owl.Class, ...]:
        found = self._found
        above = [term for term in found[subject][1] if term in found and weaker in found[term][0]]
        return tuple(sorted((term for term in above if subject not in found[term][1]), key=owl.identity))

    def _changed(self, subjects: Collection[Subject], weaker: _Weaker) -> dict[Subject, Place]:
        changed = {}
        for subject, loose in self._part(subjects, weaker).places(subjects).items():
            place = self.places[subject]
            strict = place.strict & loose.strict
            kept = Place(strict, (place.classes & loose.classes) - strict, place.overridden & loose.overridden)
            if kept != place:
                changed[subject] = kept
        return changed

    def _weaker_of(self, subjects: Iterable[Subject]) -> _Weaker:
        return frozenset().union(*(self._found[each][0] for each in subjects if each in self._found))

    def _part(self, terms: Iterable[owl.Entity], loose: Collection[owl.Axiom], more: Sequence[owl.Axiom] = ()) -> Part:
        return Part(self._marked, [*self.loosened(terms, loose), *more], self._new_engine)

    def _near(self, terms: Iterable[owl.Entity]) -> list[owl.Axiom]:
        """The module of the terms, with the facts about the individuals in it and about those linked to them."""
        known = dict.fromkeys(terms)
        while True:
            facts = self._facts.around(term for term in known if isinstance(term, owl.NamedIndividual))
            known |= {term: None for fact in facts for term in logical_terms(fact)}
            module = self._general.bottom(known)
            named = (term for axiom in module for term in self._general.terms_of(axiom))
            if not (more := [who for who in named if isinstance(who, owl.NamedIndividual) and who not in known]):
                return [*module, *facts]
            known.update((who, None) for who in more)

    @cached_property
    def _told(self) -> Told:
        return Told(self._axioms)

    @cached_property
    def _facts(self) -> Neighbourhoods:
        return Neighbourhoods(self._axioms, joined=False)

    @cached_property
    def _general(self) -> ModuleIndex:
        return ModuleIndex(self._facts.general)

    @cached_property
    def _whole(self) -> ModuleIndex:
        return ModuleIndex(self._axioms)


def _subjects(terms: Iterable[owl.Entity], axioms: Iterable[owl.Axiom]) -> list[Subject]:
    every = dict.fromkeys([*terms, *(term for axiom in axioms for term in logical_terms(axiom))])
    return [
        term
        for term in every
        if isinstance(term, Subject) and not is_built_in(term.iri) and not term.iri.startswith(INTERNAL)
    ]
