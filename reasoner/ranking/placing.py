"""Where classes and individuals stand, and what the answer to a question is, in some part of the marked axioms."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from reasoner import owl
from reasoner.ranking.defaults import Defaults, Typical
from reasoner.ranking.weakening import Marked
from reasoner.services.classification import HierarchyBuilder
from reasoner.services.engine import NewEngine
from reasoner.services.entailment import Entailment
from reasoner.services.results import Answer

Subject = owl.Class | owl.NamedIndividual


class Place(NamedTuple):
    """The classes that something is in or below strictly, those only by default, and the axioms that fail for it."""

    strict: frozenset[owl.Class]
    defaults: frozenset[owl.Class] = frozenset()
    overridden: frozenset[owl.Axiom] = frozenset()

    @classmethod
    def of(cls, strict: frozenset[owl.Class], typical: Typical | None) -> "Place":
        return cls(strict) if typical is None else cls(strict, typical.classes - strict, typical.overridden)

    @property
    def classes(self) -> frozenset[owl.Class]:
        return self.strict | self.defaults


class Part:
    """`axioms` must be consistent."""

    def __init__(self, marked: Marked, axioms: Sequence[owl.Axiom], new_engine: NewEngine) -> None:
        self._marked, self._axioms, self._new_engine = marked, axioms, new_engine
        self._questions = Entailment(axioms, new_engine, use_modules=False)

    def places(self, subjects: Collection[Subject]) -> dict[Subject, Place]:
        """A class that can have no member has none."""
        defaults = self.defaults(subjects)
        engine = defaults.engine
        found: dict[Subject, Place] = {}
        if classes := frozenset(each for each in subjects if isinstance(each, owl.Class)):
            builder = HierarchyBuilder[owl.Class]()
            builder.classify(engine, engine.named_classes, classes)
            strict = builder.result(())
            typical = defaults.of_classes(strict, classes)
            found |= {
                term: Place.of(strict.ancestors[term], typical.get(term))
                for term in classes.intersection(strict.ancestors)
            }
        if individuals := set(subjects) - classes:
            types: dict[int, frozenset[int]] = {}
            engine.types(frozenset(engine.named_classes), types)
            usual = defaults.of_individuals()
            for atom, atoms in types.items():
                if isinstance(who := engine.program.individuals[atom], owl.NamedIndividual) and who in individuals:
                    found[who] = Place.of(frozenset(map(engine.named_classes.__getitem__, atoms)), usual.get(who))
        return found

    def answer(self, statement: owl.Axiom) -> tuple[Answer, bool]:
        """With whether it is only by default."""
        if (answer := self._questions.ask(statement)) is not Answer.UNKNOWN:
            return answer, False
        answer = self.defaults().ask(statement)
        return answer, answer is not Answer.UNKNOWN

    def defaults(self, terms: Collection[Subject] = ()) -> Defaults:
        engine = self._new_engine([*self._axioms, *map(owl.Declaration, terms)])
        return Defaults(self._marked, engine, self._questions, self._new_engine)
