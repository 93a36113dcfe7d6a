"""Saturation and the tableau, joined to answer questions about the atoms of one fixed set of axioms."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from reasoner import owl
from reasoner.clauses.concepts import BOTTOM, TOP
from reasoner.clauses.program import Atom, Finding
from reasoner.clauses.translate import translate
from reasoner.limits import Budget
from reasoner.owl.vocabulary import INTERNAL
from reasoner.saturation import Saturation
from reasoner.tableau import Claim, Knowledge, ModelStatus, Tableau
from reasoner.tableau.graph import CompletionGraph

if TYPE_CHECKING:
    from reasoner.constraints.formulas import Number, Variable
    from reasoner.services.numeric_subsumers import NumericSubsumers


class Engine:
    """After a `Stopped`, an engine is in the middle of something and must be dropped.

    With `one_way`, a model may put a thing in a defined class that it isn't in, so it can't serve for rankings.
    """

    def __init__(
        self,
        axioms: Sequence[owl.Axiom],
        budget: Budget,
        *,
        saturate: bool = True,
        unfold: bool = False,
        one_way: bool = False,
    ) -> None:
        self.budget = budget
        translation = translate(axioms, budget, unfold=unfold, one_way=one_way)
        self.program, self.left_out, self.datatype_definitions = translation
        self.saturation = Saturation(self.program, budget) if saturate else None
        self.knowledge = Knowledge(self.program, self.saturation, budget)
        self.classes = frozenset(self.program.classes)
        self._subsumers: dict[Atom, frozenset[Atom]] = {}
        self._exact: set[Atom] = set()

    @cached_property
    def consistent(self) -> bool:
        if self.program.individuals:
            return self._finished is not None
        return self._saturated(TOP) is not None or self._find_member(self._for_classes, [TOP]) is not None

    @cached_property
    def named_classes(self) -> dict[Atom, owl.Class]:
        return {atom: named for atom, named in self.program.classes.items() if not named.iri.startswith(INTERNAL)}

    @property
    def model(self) -> CompletionGraph:
        """One model of the individuals. Needs `consistent`."""
        assert self._finished
        return self._finished.graph

    @property
    def known_consistent(self) -> bool:
        return "consistent" in vars(self) and self.consistent

    def subsumers(self, atom: Atom) -> frozenset[Atom] | None:
        """The named classes that include the atom, or None if it can have no member. Needs `consistent`."""
        found = self._subsumers.get(atom) or self.saturated_subsumers(atom)
        if found is not None:
            return None if BOTTOM in found else found
        found = self._subsumers_from_models(self._member(atom), self._for_classes)
        if found is None:
            self.knowledge.closures[atom] = frozenset((atom, BOTTOM))
        self._subsumers[atom] = frozenset((BOTTOM,)) if found is None else found
        return found

    def saturated_subsumers(self, atom: Atom) -> frozenset[Atom] | None:
        """The same, or just BOTTOM, if saturation alone can tell."""
        context = self._saturation_for_classes and self._saturation_for_classes.saturate(self._member(atom))
        if not context or not context.complete:
            return None
        return frozenset((BOTTOM,)) if BOTTOM in context.label else self.classes & context.label

    def exact_subsumers(self, atom: Atom) -> frozenset[Atom] | None:
        """The same, if a model has been seen in which a member has these classes and no others."""
        return (
            self._subsumers[atom] if atom in self._exact and atom in self._subsumers else self.saturated_subsumers(atom)
        )

    def subsumers_avoiding(self, atom: Atom, forbidden: Sequence[Claim]) -> frozenset[Atom] | None:
        """The classes of a member of the atom, in the models in which none of the claims holds."""
        return self._subsumers_from_models(atom, self._for_avoiding(with_member=True), forbidden)

    def avoid(
        self, claims: Sequence[Claim], forbidden: Sequence[Claim], member: Sequence[Atom] | None, *, at_once: bool
    ) -> dict[Claim, frozenset[Claim] | None] | None:
        """See `Tableau.try_avoiding`."""
        if not self.consistent:
            return None
        return self._for_avoiding(member is not None).try_avoiding(claims, forbidden, member, at_once=at_once)

    def types(self, classes: frozenset[Atom], found: dict[Atom, frozenset[Atom]]) -> None:
        """Fills `found` with those of `classes` that each individual is in, as they are proved. Needs `consistent`."""
        if self._finished is None:
            return
        findings = self._finished.findings()
        found.update({individual: classes & finding.proved for individual, finding in findings.items()})
        doubts = {individual: (classes & findings[individual].possible) - found[individual] for individual in findings}
        while doubts := {individual: atoms for individual, atoms in doubts.items() if atoms}:
            self.budget.report("Finding the types of individuals", len(findings) - len(doubts), len(findings))
            outcome, latest = self._free.try_individuals({who: sorted(atoms) for who, atoms in doubts.items()})
            for individual, finding in latest.items():
                found[individual] |= classes & finding.proved
                doubts[individual] -= finding.proved
                if outcome is ModelStatus.MODEL:
                    doubts[individual] &= finding.possible

    def _member(self, atom: Atom) -> Atom:
        return self.program.members.get(atom, atom)

    def _saturated(self, atom: Atom) -> set[Atom] | None:
        context = self.saturation.saturate(atom) if self.saturation else None
        return context.label if context and context.complete and BOTTOM not in context.label else None

    def _for_avoiding(self, with_member: bool) -> Tableau:
        return self._for_classes if with_member and not self.program.has_nominals else self._free

    def _subsumers_from_models(
        self, atom: Atom, tableau: Tableau, forbidden: Sequence[Claim] = ()
    ) -> frozenset[Atom] | None:
        """Known and possible subsumers (Glimm et al. 2012). One model can rule out many possible ones at once."""
        proved = self._with_consequences(self.knowledge.closure(atom))
        finding = self._find_member(tableau, [atom, *sorted(proved)], forbidden)
        if finding is None:
            return None
        doubts = self.classes & finding.possible
        proved |= self._with_consequences(finding.proved)
        if doubts <= proved and not forbidden:
            self._exact.add(atom)
        if self._numeric and not forbidden:
            proved, doubts = self._sifted(atom, tableau, finding, proved, doubts)
        while doubts := doubts - proved:
            outcome, finding = tableau.try_member([atom, *sorted(proved)], sorted(doubts), forbidden)
            before = doubts
            if finding:
                proved |= self._with_consequences(finding.proved)
                doubts = doubts & finding.possible if outcome is ModelStatus.MODEL else doubts
            if doubts - proved == before:
                assert tableau is self._finished, "with no decision fixed, the first doubt is always settled"
                tableau = self._free
        return proved

    def _sifted(
        self, atom: Atom, tableau: Tableau, first: Finding, proved: frozenset[Atom], doubts: frozenset[Atom]
    ) -> tuple[frozenset[Atom], frozenset[Atom]]:
        """What is proved and what is in doubt once arithmetic has had its say."""
        numeric = self._numeric
        assert numeric
        numeric.note(first.possible)
        point = None
        while doubts := numeric.not_ruled_out(atom, doubts - proved):
            implied, point = numeric.sift(first.proved | proved, doubts, point)
            proved |= self._with_consequences(implied.union(*map(self.knowledge.closure, implied)))
            finding = point and tableau.try_member([atom, *sorted(proved), *numeric.atoms_for(point)])[1]
            if not finding or doubts <= finding.possible:
                break
            numeric.note(finding.possible)
            doubts &= finding.possible
        return proved, doubts

    @cached_property
    def _numeric(self) -> "NumericSubsumers | None":
        if self.program.arithmetic is None:
            return None
        from reasoner.services.numeric_subsumers import NumericSubsumers

        return NumericSubsumers(self.knowledge, self.classes)

    def can_meet(self, atoms: Sequence[Atom]) -> frozenset[Atom] | None:
        """The classes of something that is in all of the atoms, if anything can be. Needs `consistent`."""
        finding = self._find_member(self._for_classes, list(map(self._member, atoms)))
        return finding and self.classes & finding.possible

    def example(self, atom: Atom) -> "dict[Variable, Number] | None":
        """Numbers that a member can have, for the constraints that all its members meet. Needs `consistent`."""
        tableau = self._free if self.program.has_nominals else self._for_classes
        arithmetic, finding = self.program.arithmetic, tableau.try_member([self._member(atom)])[1]
        if arithmetic is None or finding is None:
            return finding and {}
        wanted = {
            index for each in arithmetic.tests.keys() & finding.proved for index in arithmetic.tests[each].variables
        }
        return {
            each: tableau.numbers_of_member[index] for each, index in arithmetic.variables.items() if index in wanted
        }

    def _with_consequences(self, atoms: frozenset[Atom]) -> frozenset[Atom]:
        classes = self.classes & atoms
        return classes.union(*(self._subsumers[known] for known in self._subsumers.keys() & (atoms | {TOP})))

    def _find_member(self, tableau: Tableau, atoms: Iterable[Atom], forbidden: Sequence[Claim] = ()) -> Finding | None:
        outcome, finding = tableau.try_member(atoms, (), forbidden)
        if outcome is ModelStatus.NEEDS_FREEDOM:
            finding = self._free.try_member(atoms)[1]
        return finding

    @cached_property
    def _saturation_for_classes(self) -> Saturation | None:
        """Knows the individuals' model, so that `r value a` needs no tableau. Its contexts can't serve as blockers."""
        if self.saturation and self.program.has_nominals and self._finished:
            return Saturation(self.program, self.budget, self._finished.findings())
        return self.saturation

    @cached_property
    def _for_classes(self) -> Tableau:
        """Without nominals, individuals can't affect a class."""
        return (self.program.has_nominals and self._finished) or Tableau(self.knowledge)

    @cached_property
    def _finished(self) -> Tableau | None:
        """A model of the individuals, built once. Most questions can be settled on top of it."""
        tableau = Tableau(self.knowledge)
        return tableau if tableau.load_individuals() and tableau.complete() else None

    @cached_property
    def _free(self) -> Tableau:
        """The individuals with no decision made, for the questions that need another model of them."""
        tableau = Tableau(self.knowledge)
        tableau.load_individuals()
        return tableau


class NewEngine(Protocol):
    def __call__(self, axioms: Sequence[owl.Axiom], *, unfold: bool = False) -> Engine: ...
