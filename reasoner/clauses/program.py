"""The normal form. An atom is a named class, an individual's name, or a part of an expression.

    A ⊑ B                implies          A ⊑ ≥n r.B     needs
    A ⊓ B ⊑ C            conjunctions     A ⊑ ∀r.B       along(role).sends
    A ⊑ B₁ ⊔ … ⊔ Bₙ      choices          A ⊑ ≤n r.B     along(role).limits
    A ⊑ ∃r.Self          loops            A ⊑ {a}        individuals

∃r.A ⊑ B is A ⊑ ∀r⁻.B, so Horn axioms never branch. In a finished model an atom holds exactly where it was
derived. An edge carries only the role it was made with; rules name the bit set of roles ("letters") they match.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

from reasoner import owl
from reasoner.clauses.arithmetic import Arithmetic
from reasoner.clauses.data import DataSolver
from reasoner.clauses.roles import Role, Roles

if TYPE_CHECKING:
    from reasoner.datatypes import ValueSet

Atom = int


class Need(NamedTuple):
    """At least `amount` neighbours with `filler`. New ones are reached by `role`; any of `letters` will do."""

    amount: int
    role: Role
    filler: Atom
    letters: int


class Limit(NamedTuple):
    """Whatever has `guard` has at most `bound` neighbours with `filler` along `letters`. `bound` is never 0."""

    guard: Atom
    bound: int
    letters: int
    filler: Atom


class Key(NamedTuple):
    """For each object property, `markers` has the atoms that say which named individuals it leads to."""

    guard: Atom
    markers: tuple[frozenset[Atom], ...]
    data_properties: tuple[str, ...]


class RuleTerms(NamedTuple):
    """What the parts of all SWRL rules stand for."""

    recognised: dict[owl.ClassExpression, Atom]
    concluded: dict[owl.ClassExpression, Atom]
    roles: dict[owl.ObjectPropertyExpression, Role]
    # For a role that a path can imply: the atom that says "leads to this individual", and that individual.
    leads_to: dict[Role, dict[Atom, Atom]]
    has_any_value: dict[owl.DataProperty, Atom]
    value_sets: "dict[owl.DataRange, ValueSet]"
    individuals: dict[owl.Individual, Atom]
    literals: dict[Hashable, owl.Literal]


class ClauseRule(NamedTuple):
    """`body` is in the order in which to match it."""

    axiom: owl.DLSafeRule
    body: tuple[owl.Atom, ...]
    terms: RuleTerms


class Finding(NamedTuple):
    """What a model says of one thing: `proved` holds in every model, and what `possible` lacks doesn't."""

    proved: frozenset[Atom]
    possible: frozenset[Atom]


class RoleRules:
    """All that applies to an edge with one role, indexed by the atom at its source."""

    __slots__ = ("excluded", "limits", "loop_atoms", "sends")

    def __init__(self) -> None:
        self.sends: dict[Atom, list[Atom]] = {}
        self.limits: dict[Atom, list[Limit]] = {}
        self.loop_atoms: list[Atom] = []
        self.excluded = 0  # letters that may not join the same two nodes


class Program:
    def __init__(self, data: DataSolver, roles: Roles) -> None:
        self.data = data
        self.roles = roles
        self.classes: dict[Atom, owl.Class] = {}
        self.individuals: dict[Atom, owl.Individual] = {}
        # Whether a class expression can force a node to be a given individual.
        self.has_nominals = False
        # These classes follow from their definitions, but only the other atom implies one. It stands for a member.
        self.members: dict[Atom, Atom] = {}

        self.implies: dict[Atom, list[Atom]] = {}
        self.conjunctions: dict[Atom, dict[Atom, list[Atom]]] = {}
        self.choices: dict[Atom, list[tuple[Atom, ...]]] = {}
        self.needs: dict[Atom, Need] = {}
        self.loops: dict[Atom, Role] = {}
        self.sends: dict[int, dict[Atom, list[Atom]]] = defaultdict(dict)
        self.limits: list[Limit] = []
        self.loop_atoms: list[tuple[int, Atom]] = []
        self.disjoint_letters: list[tuple[int, int]] = []
        self.letters: dict[Role, int] = {}
        self.keys: list[Key] = []
        self.rules: list[ClauseRule] = []
        self.arithmetic: Arithmetic | None = None

        self.facts: list[tuple[Atom, Atom]] = []
        self.edges: list[tuple[Atom, Role, Atom]] = []
        self.different: list[list[Atom]] = []

        self._along: dict[Role, RoleRules] = {}

    @property
    def joins_individuals(self) -> bool:
        """Whether individuals can affect each other with no assertion between them."""
        return self.has_nominals or bool(self.keys or self.rules)

    def constrained_letters(self) -> int:
        """The letters along which a constraint counts neighbours. It limits them as a cardinality would."""
        letters = 0
        for counted in self.arithmetic.counted.values() if self.arithmetic else ():
            if counted.role is not None:
                letters |= self.letters[counted.role]
        return letters

    def imply(self, premise: Atom, conclusion: Atom) -> None:
        self.implies.setdefault(premise, []).append(conclusion)

    def conjoin(self, one: Atom, other: Atom, conclusion: Atom) -> None:
        if one == other:
            self.imply(one, conclusion)
            return
        conclusions = self.conjunctions.setdefault(one, {}).setdefault(other, [])
        conclusions.append(conclusion)
        self.conjunctions.setdefault(other, {})[one] = conclusions

    def add_limit(self, limit: Limit) -> None:
        """For one that is made during the search."""
        self.limits.append(limit)
        for role, rules in self._along.items():
            if limit.letters >> role & 1:
                rules.limits.setdefault(limit.guard, []).append(limit)

    def along(self, role: Role) -> RoleRules:
        rules = self._along.get(role)
        if rules is None:
            rules = self._along[role] = RoleRules()
            bit = 1 << role
            for letters, sends in self.sends.items():
                if letters & bit:
                    for guard, atoms in sends.items():
                        rules.sends[guard] = rules.sends[guard] + atoms if guard in rules.sends else atoms
            for limit in self.limits:
                if limit.letters & bit:
                    rules.limits.setdefault(limit.guard, []).append(limit)
            rules.loop_atoms = [atom for letters, atom in self.loop_atoms if letters & bit]
            for letters, others in self.disjoint_letters:
                if letters & bit:
                    rules.excluded |= others
        return rules

    def atoms_with_effects(self) -> set[Atom]:
        """The atoms that some rule other than `implies` looks at, or that have a definition apart."""
        atoms = {*self.members, *self.conjunctions, *self.choices, *(key.guard for key in self.keys)}
        atoms.update(*self.sends.values(), *(rule.terms.recognised.values() for rule in self.rules[:1]))
        atoms.update(atom for limit in self.limits for atom in (limit.guard, limit.filler))
        return atoms
