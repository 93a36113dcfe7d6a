"""What saturation works on: contexts, and the links between them."""

from __future__ import annotations

from reasoner.clauses.concepts import TOP
from reasoner.clauses.program import Atom, Limit, Program
from reasoner.clauses.roles import Role


class Context:
    """Stands for everything in a conjunction of atoms. `label` is what has been derived about all of it."""

    __slots__ = ("arriving", "complete", "incoming", "label", "links", "sole", "unlinked", "watchers")

    def __init__(self) -> None:
        self.label: set[Atom] = set()
        self.arriving: set[Atom] = set()
        self.unlinked: set[Atom] = set()  # in the label, but not yet applied to links
        self.links: list[Link] = []
        self.sole: dict[Limit, Link] = {}  # the one link that an "at most 1" counts
        self.incoming: dict[LinkKind, tuple[list[Context], set[Atom]]] = {}  # sources, and what was sent to them
        self.watchers: dict[Link, None] = {}  # incoming links that a limit may merge
        # Whether the label is that of an element of a model, so that nothing else follows.
        self.complete = False


class Link:
    """Everything in `source` has `amount` neighbours along all of `kind`'s roles, which are in `target`."""

    __slots__ = ("amount", "fillers", "kind", "merged_into", "source", "target")

    def __init__(self, source: Context, kind: LinkKind, filler: Atom, amount: int) -> None:
        self.source = source
        self.kind = kind
        self.fillers = frozenset((filler,))
        self.amount = amount
        self.target: Context | None = None
        self.merged_into: Link | None = None

    def current(self) -> Link:
        link = self
        while link.merged_into:
            link = link.merged_into
        return link


class Direction:
    """The rules of several roles that join the same two things."""

    __slots__ = ("limits", "sends")

    def __init__(self, program: Program, roles: list[Role]) -> None:
        first = program.along(roles[0])
        self.sends, self.limits = first.sends, first.limits
        if len(roles) > 1:
            self.sends, self.limits = dict(first.sends), dict(first.limits)
        for rules in map(program.along, roles[1:]):
            for guard, atoms in rules.sends.items():
                self.sends[guard] = list({*self.sends.get(guard, ()), *atoms})
            for guard, limits in rules.limits.items():
                self.limits[guard] = list(dict.fromkeys(self.limits.get(guard, []) + limits))

    def sent_by(self, label: set[Atom] | frozenset[Atom]) -> set[Atom]:
        sends = self.sends
        return {atom for guard in sends.keys() & label for atom in sends[guard]}

    def limits_of(self, label: set[Atom]) -> list[Limit]:
        limits = self.limits
        return [limit for guard in limits.keys() & label for limit in limits[guard]] if limits else []


class LinkKind:
    __slots__ = ("backward", "forward", "impossible", "passive", "roles", "triggers", "watched")

    def __init__(self, program: Program, roles: frozenset[Role]) -> None:
        self.roles = roles
        self.forward = Direction(program, sorted(roles))
        self.backward = Direction(program, sorted(role ^ 1 for role in roles))
        letters = sum(1 << role for role in roles)
        self.impossible = any(program.along(role).excluded & letters for role in roles)
        forward_limits = [limit for limits in self.forward.limits.values() for limit in limits]
        backward_limits = [limit for limits in self.backward.limits.values() for limit in limits]
        # The atoms whose arrival at the source can change a link.
        self.triggers = {*self.forward.sends, *self.forward.limits, *(limit.filler for limit in backward_limits)}
        self.watched = bool(backward_limits) or any(limit.filler != TOP for limit in forward_limits)
        # A passive link has the same target, and the same effect, whatever its source.
        self.passive = self.triggers <= {TOP} and not forward_limits and not backward_limits
