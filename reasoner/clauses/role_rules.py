"""The rules that mention roles. They wait until it is known which roles can label an edge."""

from reasoner.clauses.automata import START, Automata, RoleAutomaton
from reasoner.clauses.concepts import TOP, Concepts
from reasoner.clauses.program import Atom, Limit, Need, Program
from reasoner.clauses.roles import Role
from reasoner.limits import Budget


class RoleRuleWriter:
    def __init__(self, concepts: Concepts, program: Program, budget: Budget) -> None:
        self.concepts = concepts
        self.program = program
        self.budget = budget
        self._needs: list[tuple[Atom, int, Role, Atom]] = []
        self._limits: dict[tuple[Atom, int, Role, Atom], None] = {}
        self._sends: dict[tuple[Role, Atom, bool], dict[Atom, None]] = {}
        self._loop_atoms: list[tuple[Role, Atom]] = []
        self._disjoint: list[tuple[Role, Role]] = []
        self._on_edges: set[Role] = set()

    def need(self, atom: Atom, amount: int, role: Role, filler: Atom) -> None:
        self._needs.append((atom, amount, role, filler))

    def limit(self, guard: Atom, bound: int, role: Role, filler: Atom) -> None:
        self._limits[guard, bound, role, filler] = None

    def send(self, guard: Atom, role: Role, atom: Atom, *, sole_source: bool = False) -> None:
        """guard ⊑ ∀role.atom. `sole_source` promises that nothing else derives the atom."""
        self._sends.setdefault((role, atom, sole_source), {})[guard] = None

    def allow_edges(self, role: Role) -> None:
        self._on_edges.add(role)

    def recognise_loop(self, role: Role, atom: Atom) -> None:
        self._loop_atoms.append((role, atom))

    def separate(self, one: Role, other: Role) -> None:
        self._disjoint += [(one, other), (other, one), (one ^ 1, other ^ 1), (other ^ 1, one ^ 1)]

    def write(self) -> None:
        program, roles = self.program, self.concepts.roles
        used = {role for _, _, role, _ in self._needs} | {role for _, role, _ in program.edges}
        used.update(program.loops.values(), self._on_edges)
        letters = program.letters = roles.letters(used | {role ^ 1 for role in used})

        program.limits = [Limit(g, bound, letters[r], filler) for g, bound, r, filler in self._limits if letters[r]]
        program.loop_atoms = [(letters[role], atom) for role, atom in self._loop_atoms]
        program.disjoint_letters = [(letters[one], letters[other]) for one, other in self._disjoint]
        counted = program.constrained_letters()
        for limit in program.limits:
            counted |= limit.letters
        for atom, amount, role, filler in self._needs:
            # Neighbours that nothing can count or merge are all alike, so one stands for any number.
            alike = not program.has_nominals and not counted >> (role & ~1) & 0b11
            program.needs[atom] = Need(1 if alike else amount, role, filler, letters[role])

        automata = Automata(roles, letters, self.budget)
        for (role, atom, sole_source), guards in self._sends.items():
            self.budget.check()
            self._follow_paths(automata.of(role), [TOP] if TOP in guards else list(guards), atom, sole_source)
        self._send_around_loops()

    def _follow_paths(self, automaton: RoleAutomaton, guards: list[Atom], goal: Atom, sole_source: bool) -> None:
        """An atom for each state carries the restriction along the paths of the automaton."""
        program = self.program
        moves = automaton.moves
        everywhere = guards == [TOP]
        if everywhere:
            # Every node is in the start state, so no other state needs to repeat its moves.
            moves = [moves[START]] + [
                {to: new for to, letters in out.items() if (new := letters & ~moves[START].get(to, 0))}
                for out in moves[1:]
            ]
        returns = not everywhere and any(START in out for out in moves)
        atoms = {START: self.concepts.made_up() if returns else TOP}
        for state in range(1, len(moves)):
            final = state in automaton.finals
            if final and (not moves[state] or (sole_source and len(automaton.finals) == 1)):
                atoms[state] = goal
            else:
                atoms[state] = self.concepts.made_up()
                if final:
                    program.imply(atoms[state], goal)
        if returns:
            for guard in guards:
                program.imply(guard, atoms[START])
        for state, out in enumerate(moves):
            for source in guards if state == START and not returns else [atoms[state]]:
                for target, letters in out.items():
                    if atoms[target] != TOP:
                        program.sends[letters].setdefault(source, []).append(atoms[target])

    def _send_around_loops(self) -> None:
        """What a loop sends arrives where it started, which lets saturation do without the edge."""
        program = self.program
        for loop, role in program.loops.items():
            for rules in (program.along(role), program.along(role ^ 1)):
                for atom in rules.loop_atoms:
                    program.imply(loop, atom)
                for guard, atoms in rules.sends.items():
                    for atom in atoms:
                        if atom != guard:
                            program.conjoin(loop, guard, atom)
