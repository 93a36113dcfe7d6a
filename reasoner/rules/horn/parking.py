"""Facts that no kept rule reads wait here, since numbering them would be most of a selective query's work."""

from collections import Counter, defaultdict
from collections.abc import Collection

from reasoner import owl
from reasoner.ranking import is_ranking
from reasoner.rules.datalog.program import Predicate

_LINKS = (owl.ObjectPropertyAssertion, owl.DataPropertyAssertion)


class Parking:
    def __init__(self, is_open: bool) -> None:
        self._is_open = is_open
        self._waiting: dict[Predicate, list[owl.Axiom]] = defaultdict(list)
        # Hashing a fact is dear too, so the lists are only sorted out when they are released.
        self._taken_back: dict[Predicate, dict[owl.Axiom, int]] = defaultdict(dict)
        self._stale: Counter[Predicate] = Counter()

    def sift(self, add: list[owl.Axiom], remove: list[owl.Axiom], read: Collection[Predicate]) -> list[owl.Axiom]:
        """The additions that can't wait."""
        if not self._is_open:
            return add
        waiting, urgent = self._waiting, []
        for axiom in remove:
            if isinstance(axiom, _LINKS) and isinstance(axiom.property, owl.Entity):
                self._take_back(axiom.property.iri, axiom)
        # Every fact says that its individuals exist.
        if owl.THING in read:
            urgent = add
        else:
            for axiom in add:
                iri = getattr(axiom.property, "iri", "") if isinstance(axiom, _LINKS) else ""
                if not iri or iri in read:
                    urgent.append(axiom)
                else:
                    waiting[iri].append(axiom)
        # A ranking may name any fact.
        self._is_open = not any(type(axiom) is owl.AnnotationAssertion and is_ranking(axiom) for axiom in urgent)
        return urgent if self._is_open else urgent + self.release([owl.THING])

    def release(self, read: Collection[Predicate]) -> list[owl.Axiom]:
        due = [each for each in self._waiting if each in read or owl.THING in read]
        return [axiom for each in due for axiom in self._sorted_out(each)]

    def _take_back(self, predicate: Predicate, fact: owl.Axiom) -> None:
        if facts := self._waiting.get(predicate):
            self._taken_back[predicate][fact] = len(facts)
            self._stale[predicate] += 1
            if 2 * self._stale[predicate] > len(facts):
                self._waiting[predicate] = self._sorted_out(predicate)

    def _sorted_out(self, predicate: Predicate) -> list[owl.Axiom]:
        del self._stale[predicate]
        facts, until = self._waiting.pop(predicate), self._taken_back.pop(predicate, None)
        return [fact for place, fact in enumerate(facts) if place >= until.get(fact, 0)] if until else facts
