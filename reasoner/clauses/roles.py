"""Object properties as integers, their hierarchy, and the global restrictions of OWL 2 DL on them.

A role is a property or its inverse: `role ^ 1` turns one into the other.
"""

from collections import defaultdict
from collections.abc import Iterable

from reasoner import owl
from reasoner.clauses.graphs import reachable
from reasoner.owl.vocabulary import OWL_BOTTOM_OBJECT_PROPERTY, OWL_TOP_OBJECT_PROPERTY

Role = int
Chain = tuple[Role, ...]

TOP_ROLE: Role = 0
BOTTOM_ROLE: Role = 2
# Leads from everything to one hub, so that out and back is the top property.
TO_HUB: Role = 4


class Unusable(Exception):
    """An axiom is outside what can be decided. The message says why, and names no term."""


class Roles:
    def __init__(self) -> None:
        self.ids = {OWL_TOP_OBJECT_PROPERTY: TOP_ROLE, OWL_BOTTOM_OBJECT_PROPERTY: BOTTOM_ROLE, "": TO_HUB}
        self.above: dict[Role, list[Role]] = defaultdict(list)
        self.below: dict[Role, list[Role]] = defaultdict(list)
        self.chains: dict[Role, list[Chain]] = defaultdict(list)
        self.composite: set[Role] = set()
        self.uses_top = False
        self._supers: dict[Role, set[Role]] = {}
        self._built_from: dict[Role, list[Role]] = defaultdict(list)
        self.include(TOP_ROLE, TOP_ROLE ^ 1)

    def of(self, expression: owl.ObjectPropertyExpression) -> Role:
        if isinstance(expression, owl.ObjectInverseOf):
            return self.of(expression.property) ^ 1
        role = self.ids.setdefault(expression.iri, 2 * len(self.ids))
        self.uses_top |= role == TOP_ROLE
        return role

    def include(self, sub: Role, sup: Role) -> None:
        for flip in (0, 1):
            self.above[sub ^ flip].append(sup ^ flip)
            self.below[sup ^ flip].append(sub ^ flip)
            self._built_from[sup ^ flip].append(sub ^ flip)

    def add_chain(self, chain: Chain, sup: Role) -> None:
        """Call after every `include`. A chain that makes the hierarchy irregular is refused."""
        inner = self.inner_part(chain, sup)
        mirrored = [role ^ 1 for role in inner]
        self._built_from[sup] += inner
        self._built_from[sup ^ 1] += mirrored
        if sup in reachable(inner, self._built_from):
            for role in (sup, sup ^ 1):
                del self._built_from[role][-len(inner) :]
            raise Unusable("its property chain defines a property in terms of itself, which OWL 2 DL forbids")
        self.chains[sup].append(chain)
        self.chains[sup ^ 1].append(tuple(role ^ 1 for role in reversed(chain)))
        self.composite |= self.supers(sup) | self.supers(sup ^ 1)

    def inner_part(self, chain: Chain, sup: Role) -> Chain:
        """The chain without the ends that are the property it implies."""
        return chain[self.equivalent(chain[0], sup) : len(chain) - self.equivalent(chain[-1], sup)]

    def supers(self, role: Role) -> set[Role]:
        found = self._supers.get(role)
        if found is None:
            found = self._supers[role] = reachable([role], self.above)
        return found

    def equivalent(self, one: Role, other: Role) -> bool:
        return other in self.supers(one) and one in self.supers(other)

    def require_simple(self, role: Role) -> None:
        if role in self.composite:
            raise Unusable(
                "it counts or restricts a property that is transitive or implied by a chain, which OWL 2 DL forbids"
            )

    def letters(self, edge_roles: Iterable[Role]) -> dict[Role, int]:
        """For each role, the bit set of those `edge_roles` that are it or lie below it."""
        masks: dict[Role, int] = defaultdict(int)
        for edge_role in edge_roles:
            for role in self.supers(edge_role):
                masks[role] |= 1 << edge_role
        return masks
