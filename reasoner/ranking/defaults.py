"""What holds by default: in all preferred models.

Each preferred set of violations gives a *scenario*, a classical ontology that forbids all other violations.
The ordinary services then run on each scenario.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from reasoner import owl
from reasoner.clauses.program import Atom
from reasoner.clauses.roles import Unusable
from reasoner.owl.vocabulary import INTERNAL, OWL_TOP_OBJECT_PROPERTY
from reasoner.ranking.inclusions import Inclusion, inclusions_of
from reasoner.ranking.neighbourhoods import Neighbourhoods, individuals_in
from reasoner.ranking.preferred import Preference, Violations
from reasoner.ranking.weakening import Marked
from reasoner.services import refutation
from reasoner.services.engine import Engine, NewEngine
from reasoner.services.entailment import Entailment
from reasoner.services.results import Answer, Hierarchy

# Stands for any member of a class. It is anonymous, so that no key or rule binds it.
TYPICAL = owl.AnonymousIndividual(INTERNAL + "typical member")
_FEWEST_IN_A_BATCH = 200


class Scenario(NamedTuple):
    axioms: list[owl.Axiom]
    violated: dict[owl.Individual, list[owl.Axiom]]


class Group(NamedTuple):
    members: set[owl.Individual]
    scenarios: list[Scenario]


class Typical(NamedTuple):
    """What holds of something in all preferred models: its classes, and the weaker axioms that fail at it."""

    classes: frozenset[owl.Class]
    overridden: frozenset[owl.Axiom]


class Defaults:
    """The marked axioms must be consistent. `engine` and `questions` are those for all of them."""

    def __init__(self, marked: Marked, engine: Engine, questions: Entailment, new_engine: NewEngine) -> None:
        self.marked = marked
        self.engine = engine
        self.questions = questions
        self.new_engine = new_engine

    def ask(self, axiom: owl.Axiom) -> Answer:
        """For a statement that is strictly unknown."""
        pairs = general_inclusions(axiom)
        if pairs is None:
            return self._agreed(axiom, self.scenarios(axiom))
        answers = []
        for sub, sup in pairs:
            scenarios = self.scenarios(axiom, typical=sub)
            answers.append(self._agreed(owl.ClassAssertion(sup, TYPICAL), scenarios) if scenarios else Answer.YES)
        return Answer.NO if Answer.NO in answers else Answer.YES if set(answers) == {Answer.YES} else Answer.UNKNOWN

    def entails(self, axioms: Sequence[owl.Axiom]) -> bool:
        unnamed = [axiom for axiom in axioms if refutation.is_about_unnamed(axiom)]
        if unnamed:
            scenarios = self._scenarios(self.questions.axioms)
            if not all(Entailment(each.axioms, self.new_engine).entails(*unnamed) for each in scenarios):
                return False
        named = (axiom for axiom in axioms if not refutation.is_about_unnamed(axiom))
        return all(self.questions.entails(axiom) or self.ask(axiom) is Answer.YES for axiom in named)

    def scenarios(self, statement: owl.Axiom, *, typical: owl.ClassExpression | None = None) -> list[Scenario]:
        """Over what can matter to the statement. `typical` is the class of which a fresh member is added."""
        terms = owl.signature(statement)
        extra: list[owl.Axiom] = [owl.Declaration(term) for term in terms]
        axioms = self.questions.module(terms)
        near = Neighbourhoods(axioms, joined=self.engine.program.joins_individuals)
        local = typical is not None or (
            isinstance(statement, owl.Assertion) and not refutation.is_about_unnamed(statement)
        )
        if local and all(term.iri != OWL_TOP_OBJECT_PROPERTY for term in terms):
            axioms = [*near.general, *near.around(individuals_in(statement))]
        if typical is not None:
            extra += [owl.ClassAssertion(typical, TYPICAL)]
        return self._scenarios([*axioms, *extra])

    def of_classes(self, strict: Hierarchy[owl.Class], only: frozenset[owl.Class] | None) -> dict[owl.Class, Typical]:
        """For the typical members of the satisfiable classes. Those that no ranking concerns may be missing."""
        classes = self.engine.program.classes
        atoms = {named: atom for atom, named in classes.items()}
        found: dict[owl.Class, Typical] = {}
        of_atom: dict[Atom, frozenset[Atom]] = {}
        for done, term in enumerate(strict.ancestors):
            self.engine.budget.report("Finding what holds by default", done, len(strict.ancestors))
            if only is None or term in only:
                # A class that adds nothing to its one parent has the parent's typical member.
                atom = atoms[strict.stored_for(term)]
                if atom not in of_atom:
                    of_atom[atom] = self._of_member(atom)
                if of_atom[atom]:
                    found[term] = self.typical(classes[each] for each in of_atom[atom] if classes[each] != term)
        return found

    def _of_member(self, atom: Atom) -> frozenset[Atom]:
        preference, engine = self._preference, self.engine
        subsumers = engine.exact_subsumers(atom)
        if subsumers is not None and not engine.program.has_nominals:
            return frozenset() if subsumers.isdisjoint(preference.numbers) else subsumers
        claims = preference.claims(preference.around_member)
        found = engine.subsumers_avoiding(atom, claims)
        if found is not None:
            return found
        each = [
            engine.subsumers_avoiding(atom, [claim for claim in claims if claim not in violations]) or frozenset()
            for violations in preference.of_member(atom)
        ]
        return frozenset.intersection(*each)

    def of_individuals(self, only: owl.EquivalentClasses | None = None) -> dict[owl.NamedIndividual, Typical]:
        """With `only`, a definition, just its class is looked for."""
        found: dict[owl.NamedIndividual, Typical] = {}
        for members, scenarios in self.groups(only):
            types: dict[owl.NamedIndividual, frozenset[owl.Class]] = {}
            for scenario in scenarios:
                for individual, classes in self._types(scenario, only).items():
                    types[individual] = classes & types.get(individual, classes)
            found.update({who: self.typical(classes) for who, classes in types.items() if who in members})
        return found

    def groups(self, definition: owl.Axiom | None = None) -> Iterator[Group]:
        """All the individuals, in groups that can't affect each other, each with its scenarios."""
        extra = [definition] if definition else []
        named = [who for who in self.engine.program.individuals.values() if isinstance(who, owl.NamedIndividual)]
        joined = self.engine.program.joins_individuals or bool(extra and self.new_engine(extra).program.has_nominals)
        near = Neighbourhoods([*self.questions.axioms, *extra], joined=joined)
        # One model of many individuals costs more than many of few, down to where the general axioms dominate.
        batches = near.batches(named, max(_FEWEST_IN_A_BATCH, 4 * len(near.general)))
        for done, (individuals, assertions) in enumerate(batches):
            self.engine.budget.report("Finding what holds by default", done, len(batches))
            yield from self._groups_in([*near.general, *assertions], individuals)

    def _groups_in(self, axioms: list[owl.Axiom], named: list[owl.NamedIndividual]) -> Iterator[Group]:
        engine = self.new_engine([*axioms, *map(owl.Declaration, named)])
        near = Neighbourhoods(axioms, joined=engine.program.joins_individuals)
        in_doubt = [engine.program.individuals[atom] for atom in sorted(Preference(self.marked, engine).in_doubt())]
        groups = near.split(in_doubt)
        grouped = {each for group in groups[:-1] for assertion in group for each in individuals_in(assertion)}
        rest = [owl.Declaration(individual) for individual in named if individual not in grouped]
        parts: list[Sequence[owl.Axiom]] = [*groups[:-1], [*groups[-1], *rest]]
        for group in parts:
            members = {each for axiom in group for each in individuals_in(axiom)}
            yield Group(members, self._scenarios([*near.general, *group]))

    def typical(self, classes: Iterable[owl.Class]) -> Typical:
        classes = frozenset(classes)
        markers = classes & self._axiom_of.keys()
        return Typical(classes - markers, frozenset(self._axiom_of[marker] for marker in markers))

    def _types(
        self, scenario: Scenario, only: owl.EquivalentClasses | None
    ) -> dict[owl.NamedIndividual, frozenset[owl.Class]]:
        engine = self.new_engine(scenario.axioms)
        program = engine.program
        wanted = frozenset(
            atom
            for atom, named in program.classes.items()
            if (named == only.operands[0] if only else named in self._axiom_of or not named.iri.startswith(INTERNAL))
        )
        found: dict[Atom, frozenset[Atom]] = {}
        engine.types(wanted, found)
        return {
            individual: frozenset(program.classes[atom] for atom in atoms)
            for name, atoms in found.items()
            if isinstance(individual := program.individuals[name], owl.NamedIndividual)
        }

    def _agreed(self, statement: owl.Axiom, scenarios: list[Scenario]) -> Answer:
        answer = None
        for scenario in scenarios:
            this = Entailment(scenario.axioms, self.new_engine, use_modules=False).ask(statement)
            if this is Answer.UNKNOWN or answer not in (None, this):
                return Answer.UNKNOWN
            answer = this
        return answer or Answer.UNKNOWN

    def _scenarios(self, axioms: Sequence[owl.Axiom]) -> list[Scenario]:
        engine = self.new_engine(axioms)
        if engine.left_out:
            raise Unusable(next(iter(engine.left_out.values())))
        preference = Preference(self.marked, engine)
        preference.named += [atom for atom, who in engine.program.individuals.items() if who == TYPICAL]
        return [self._scenario(axioms, preference, violations) for violations in preference.of_individuals()]

    def _scenario(self, axioms: Sequence[owl.Axiom], preference: Preference, violations: Violations) -> Scenario:
        program = preference.engine.program
        markers: dict[Atom, list[Atom]] = defaultdict(list)
        for individual, marker in sorted(violations):
            markers[individual].append(marker)
        # Individuals with the same violations share one class that forbids all others.
        kinds: dict[tuple[Atom, ...], owl.Class] = {}
        assumed: list[owl.Axiom] = []
        for individual in preference.named:
            allowed = tuple(markers.get(individual, ()))
            if allowed not in kinds:
                kinds[allowed] = owl.Class(f"{INTERNAL}normal {len(kinds)}")
                others = [program.classes[marker] for marker in preference.numbers if marker not in allowed]
                assumed += [owl.DisjointClasses((kinds[allowed], marker)) for marker in others]
            assumed.append(owl.ClassAssertion(kinds[allowed], program.individuals[individual]))
        violated = {
            program.individuals[individual]: [self._axiom_of[program.classes[marker]] for marker in atoms]
            for individual, atoms in markers.items()
        }
        return Scenario([*axioms, *assumed], violated)

    @cached_property
    def _preference(self) -> Preference:
        return Preference(self.marked, self.engine)

    @cached_property
    def _axiom_of(self) -> Mapping[owl.Class, owl.Axiom]:
        return dict(self.marked.violations)


def general_inclusions(statement: owl.Axiom) -> list[Inclusion] | None:
    """The inclusions of a statement that is asked of the typical member of each left side, else None."""
    return None if isinstance(statement, owl.Assertion) else inclusions_of(statement)
