"""Which saturated contexts unravel into a model, so that their labels are all that follows.

One does when nothing that it leads to has an open choice, an individual's name, or more neighbours than a limit
allows. Given a model of the individuals, a link may also end at one of them, if that changes nothing at either end.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping

from reasoner.clauses.concepts import BOTTOM
from reasoner.clauses.program import Atom, Finding, Limit, Program
from reasoner.clauses.roles import Role
from reasoner.saturation.contexts import Context, Link, LinkKind


class Completeness:
    def __init__(
        self, program: Program, kind_of: Callable[[frozenset[Role]], LinkKind], model: Mapping[Atom, Finding]
    ) -> None:
        self.model = model
        self.program = program
        self.kind_of = kind_of
        self._given_up: set[Context] = set()
        # Individuals' names, the mark of constraints, and needs that were settled with an incomplete target.
        self._spoilers = set(program.individuals) | ({program.arithmetic.marker} if program.arithmetic else set())
        self._counts_links = any(limit.bound > 1 for limit in program.limits)
        self._constrained_letters = program.constrained_letters()

    def give_up(self, context: Context) -> None:
        self._given_up.add(context)

    def judge(self, contexts: list[Context], passive_links: dict[Atom, Link]) -> None:
        """`contexts` are saturated, and all others have been judged."""
        for context in contexts:
            context.complete = True
        incomplete = []
        sources = defaultdict(list)
        satisfiable = [context for context in contexts if BOTTOM not in context.label]
        for context in satisfiable:
            if not self._holds_locally(context):
                incomplete.append(context)
        if incomplete:
            for context in satisfiable:
                for link in context.links:
                    if not self._ends_at_individual(link):
                        sources[link.target].append(context)
        while incomplete:
            context = incomplete.pop()
            if context.complete:
                context.complete = False
                incomplete += sources[context]
        for need, link in passive_links.items():
            if link.source in self._given_up or (link.target and not self._is_met(link)):
                self._spoilers.add(need)

    def _holds_locally(self, context: Context) -> bool:
        program, label = self.program, context.label
        if context in self._given_up or not self._spoilers.isdisjoint(label):
            return False
        for guard in program.choices.keys() & label:
            if any(label.isdisjoint(choice) for choice in program.choices[guard]):
                return False
        if program.loops and not self._loops_are_free(label):
            return False
        for link in context.links:
            if not link.target or not self._is_met(link):
                return False
            if self._counts_links and not self._within_limits(link, link.target):
                return False
        return True

    def _is_met(self, link: Link) -> bool:
        return bool(link.target and link.target.complete) or self._ends_at_individual(link)

    def _ends_at_individual(self, link: Link) -> bool:
        kind, target = link.kind, link.target
        individual = self.model.get(min(link.fillers)) if self.model else None
        if individual is None or target is None or link.amount > 1 or kind.forward.limits or kind.backward.limits:
            return False
        if any(self.program.along(role).excluded for role in kind.roles):
            return False
        arithmetic = self.program.arithmetic
        is_counted = any(self._constrained_letters >> (role ^ 1) & 1 for role in kind.roles)
        if arithmetic and is_counted and arithmetic.marker in individual.possible:
            return False
        sent = target.incoming[kind][1]
        return target.label <= individual.possible and kind.backward.sent_by(individual.possible) <= sent

    def _loops_are_free(self, label: set[Atom]) -> bool:
        loops = self.program.loops
        roles = frozenset(loops[atom] ^ flip for atom in loops.keys() & label for flip in (0, 1))
        if not roles:
            return True
        kind = self.kind_of(roles)
        return not kind.impossible and not kind.forward.limits_of(label)

    def _within_limits(self, link: Link, target: Context) -> bool:
        """The rules have enforced every bound of 1. The larger ones hold if counting says so."""
        source = link.source
        for limit in link.kind.forward.limits_of(source.label):
            if 1 < limit.bound < _counted(source, limit):
                return False
        for limit in link.kind.backward.limits_of(target.label):
            if limit.filler in source.label and 1 < limit.bound <= _counted(target, limit):
                return False
        return True


def _counted(context: Context, limit: Limit) -> int:
    return sum(
        link.amount
        for link in context.links
        if link.target and limit.filler in link.target.label and any(limit.letters >> r & 1 for r in link.kind.roles)
    )
