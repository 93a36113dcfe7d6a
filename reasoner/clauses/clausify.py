"""Inclusions between concepts, as clauses (after Motik, Shearer, Horrocks 2009, section 4.1).

Where a concept is concluded, it is its own atom, which implies what the concept says. Where it is a
premise, it gets a second atom, which the concept implies.
"""

from collections.abc import Iterable, Sequence

from reasoner import owl
from reasoner.clauses.concepts import BOTTOM, TOP, And, AtLeast, Concept, Concepts, DataAtLeast, Loop, Name
from reasoner.clauses.data import DataRestriction
from reasoner.clauses.program import Atom, Program
from reasoner.clauses.role_rules import RoleRuleWriter
from reasoner.limits import Budget

_MOST_PAIRWISE_DISJOINT = 40
_MOST_DATA_LEMMAS_TO_TRY = 20_000


class Clausifier:
    def __init__(self, concepts: Concepts, program: Program, budget: Budget) -> None:
        self.concepts = concepts
        self.program = program
        self.budget = budget
        self.role_rules = RoleRuleWriter(concepts, program, budget)
        self._concluded: set[Concept] = {TOP, BOTTOM}
        self._undefined: list[Concept] = []
        self._premises: dict[Concept, Atom] = {TOP: TOP, BOTTOM: BOTTOM}
        self._concluded_as: dict[Concept, Atom] = {}
        self._pairs: dict[tuple[Atom, Atom], Atom] = {}
        self._data_premises: dict[str, list[tuple[DataAtLeast, Atom]]] = {}

    def include(self, sub: Concept, sup: Concept) -> None:
        concepts = self.concepts
        if concepts.is_class(sub) and concepts.is_class(sup):
            self.program.imply(sub, self._concluded_as.get(sup, sup))
            return
        for part in concepts.disjuncts(sub):
            self._add_clause([], concepts.disjuncts(part ^ 1) + concepts.disjuncts(sup))

    def separate(self, operands: Sequence[Concept]) -> None:
        """Makes the concepts disjoint: a long list through n log n clauses, one pair for each bit of the position."""
        if len(operands) <= _MOST_PAIRWISE_DISJOINT:
            for position, one in enumerate(operands):
                for other in operands[:position]:
                    self.include(one, other ^ 1)
            return
        for bit in range(len(operands).bit_length()):
            sides = self.concepts.made_up(), self.concepts.made_up()
            self.program.conjoin(*sides, BOTTOM)
            for position, operand in enumerate(operands):
                self.include(operand, sides[position >> bit & 1])

    def split(self, name: Concept) -> None:
        """Gives a defined class an atom of its own for where it is concluded. It must come before any clause."""
        member = self.program.members[name] = self._concluded_as[name] = self.concepts.made_up()
        self.program.imply(member, name)

    def define_split(self, name: Concept, meaning: Concept) -> None:
        recognised = self.concepts.made_up()
        self._concluded_as[recognised] = name
        self.include(self.program.members[name], meaning)
        self.include(meaning, recognised)

    def conclusion(self, concept: Concept) -> Atom:
        if concept in self._concluded_as:
            return self._concluded_as[concept]
        if concept not in self._concluded:
            self._concluded.add(concept)
            self._undefined.append(concept)
        return concept

    def cover(self, concept: Concept) -> tuple[Atom, Concept]:
        """An atom, and a concept that makes a node derive the atom if it is in `concept`."""
        if self.concepts.sign_of(concept) == concept:
            return self._premise(concept), TOP
        atom = self.concepts.made_up()
        return atom, self.concepts.any_of([concept ^ 1, atom])

    def finish(self) -> None:
        while self._undefined:
            self.budget.check()
            self._define(self._undefined.pop())
        for concept in self._concluded:
            if concept & 1 and concept != BOTTOM and concept ^ 1 in self._concluded:
                self.program.conjoin(concept, concept ^ 1, BOTTOM)
        self._link_data_atoms()
        self.role_rules.write()

    def _add_clause(self, body: list[Atom], disjuncts: Iterable[Concept]) -> None:
        concepts = self.concepts
        heads, premises = [], []
        for disjunct in dict.fromkeys(disjuncts):
            if concepts.sign_of(disjunct ^ 1) == disjunct ^ 1:
                premises.append(disjunct ^ 1)
            else:
                heads.append(disjunct)
        if not heads:
            # Recognising a data value takes a choice; forbidding it takes none.
            last = next((premise for premise in premises if self._is_data_test(premise)), None)
            if last is not None:
                premises.remove(last)
                premises.append(self._has_any_value(last))
                heads.append(last ^ 1)
        elif len(heads) > 1:
            premises += [sign for head in heads for sign in concepts.conjuncts(concepts.sign_of(head ^ 1))]
        if BOTTOM in premises:
            return
        body = body + [self._premise(premise) for premise in premises]
        if len(heads) > 1:
            choice = tuple(self.conclusion(head) for head in sorted(heads, key=self._commitment))
            self.program.choices.setdefault(self._conjunction(body), []).append(choice)
        else:
            self._conclude(body, heads[0] if heads else BOTTOM)

    def _conclude(self, body: list[Atom], head: Concept) -> None:
        concepts = self.concepts
        shape = concepts.shape(head)
        if isinstance(shape, And) and not head & 1:
            guard = self._conjunction(body)
            for part in shape.operands:
                self._add_clause([guard], concepts.disjuncts(part))
        elif isinstance(shape, AtLeast) and head & 1:
            guard = self._conjunction(body)
            if shape.count == 1:
                self.role_rules.send(guard, shape.role, self.conclusion(shape.filler ^ 1))
            else:
                counted, reveal = self.cover(shape.filler)
                self.role_rules.limit(guard, shape.count - 1, shape.role, counted)
                if reveal != TOP:
                    self.role_rules.send(guard, shape.role, self.conclusion(reveal))
        else:
            *rest, last = sorted(set(body) - {TOP}) or [TOP]
            if rest:
                self.program.conjoin(self._conjunction(rest), last, self.conclusion(head))
            else:
                self.program.imply(last, self.conclusion(head))

    def _define(self, concept: Concept) -> None:
        shape = self.concepts.shape(concept)
        if isinstance(shape, DataAtLeast):
            at_most = concept & 1
            restriction = DataRestriction(bool(at_most), shape.count - at_most, shape.property, shape.values)
            self.program.data.add(concept, restriction)
        elif concept & 1:
            self._add_clause([concept], self.concepts.disjuncts(concept))
        elif isinstance(shape, Name):
            self.program.has_nominals |= isinstance(shape.entity, owl.Individual)
        elif isinstance(shape, And):
            self._conclude([concept], concept)
        elif isinstance(shape, AtLeast):
            self.role_rules.need(concept, shape.count, shape.role, self.conclusion(shape.filler))
        else:
            self.program.loops[concept] = shape.role

    def _premise(self, concept: Concept) -> Atom:
        """The atom that is derived wherever the concept holds. The concept must be its own sign."""
        atom = self._premises.get(concept)
        if atom is not None:
            return atom
        shape = self.concepts.shape(concept)
        if isinstance(shape, Name):
            atom = concept
        elif isinstance(shape, And) and not concept & 1:
            atom = self._conjunction([self._premise(operand) for operand in shape.operands])
        else:
            atom = self.concepts.made_up()
            if isinstance(shape, And):
                for operand in shape.operands:
                    self.program.imply(self._premise(operand ^ 1), atom)
            elif isinstance(shape, AtLeast):
                self.role_rules.send(self._premise(shape.filler), shape.role ^ 1, atom, sole_source=True)
            elif isinstance(shape, Loop):
                self.role_rules.recognise_loop(shape.role, atom)
            else:
                self._data_premises.setdefault(shape.property, []).append((shape, atom))
                if self._is_data_test(concept):
                    guard = self._premise(self._has_any_value(concept))
                    self.program.choices.setdefault(guard, []).append((self.conclusion(concept ^ 1), atom))
        self._premises[concept] = atom
        return atom

    def _conjunction(self, atoms: Iterable[Atom]) -> Atom:
        result, *rest = sorted(set(atoms) - {TOP}) or [TOP]
        for atom in rest:
            if (result, atom) not in self._pairs:
                self._pairs[result, atom] = self.concepts.made_up()
                self.program.conjoin(result, atom, self._pairs[result, atom])
            result = self._pairs[result, atom]
        return result

    def _commitment(self, head: Concept) -> int:
        """The order in which to try disjuncts: first those that add no node, last those that name a class."""
        shape = self.concepts.shape(head)
        if isinstance(shape, Name):
            return 3
        return 0 if head & 1 else 1 if isinstance(shape, And) else 2

    def _is_data_test(self, concept: Concept) -> bool:
        shape = self.concepts.shape(concept)
        return isinstance(shape, DataAtLeast) and shape.values != self.concepts.values(None)

    def _has_any_value(self, data_concept: Concept) -> Concept:
        shape = self.concepts.shape(data_concept)
        assert isinstance(shape, DataAtLeast)
        return self.concepts.has_values(1, shape.property)

    def _link_data_atoms(self) -> None:
        """∃d.R ⊑ ∃e.S where d ⊑ e and R ⊆ S. Needed when S is everything; otherwise it saves a choice."""
        data = self.program.data
        tries = 0
        for atom, need in data.restrictions.items():
            if need.at_most:
                continue
            self.budget.check()
            for property_iri in sorted(self._data_premises.keys() & data.supers(need.property)):
                for shape, premise in self._data_premises[property_iri]:
                    if shape.values in (self.concepts.values(None), need.values):
                        self.program.imply(atom, premise)
                    elif tries < _MOST_DATA_LEMMAS_TO_TRY:
                        tries += 1
                        if (need.values & ~shape.values).is_empty():
                            self.program.imply(atom, premise)
