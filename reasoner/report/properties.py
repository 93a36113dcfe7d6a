"""What the global restrictions of OWL 2 need to know of object properties and defined datatypes."""

from collections import defaultdict
from collections.abc import Sequence

from reasoner import owl
from reasoner.clauses.roles import BOTTOM_ROLE, TOP_ROLE, Role, Roles, Unusable

BEARING = frozenset(
    {
        owl.SubObjectPropertyOf,
        owl.EquivalentObjectProperties,
        owl.InverseObjectProperties,
        owl.SymmetricObjectProperty,
        owl.TransitiveObjectProperty,
        owl.ObjectPropertyRange,
        owl.DatatypeDefinition,
    }
)


class Properties:
    """`irregular` has the chains, without annotations, that close a circle. Their order in a file doesn't matter."""

    def __init__(self, axioms: Sequence[owl.Axiom]) -> None:
        self._roles = roles = Roles()
        self._ranges: dict[Role, set[str]] = defaultdict(set)
        self.definitions: dict[str, list[owl.DataRange]] = defaultdict(list)
        self.irregular: set[owl.Axiom] = set()
        plain = sorted(set(map(owl.without_annotations, axioms)), key=owl.identity)
        for axiom in plain:
            self._note(axiom)
        implied = [TOP_ROLE, BOTTOM_ROLE]
        for axiom in plain:
            match axiom:
                case owl.TransitiveObjectProperty(prop):
                    implied.append(roles.of(prop))
                case owl.SubObjectPropertyOf(owl.ObjectPropertyChain(chain), sup) if len(chain) > 1:
                    implied.append(roles.of(sup))
                    try:
                        if roles.of(sup) != TOP_ROLE:
                            roles.add_chain(tuple(map(roles.of, chain)), roles.of(sup))
                    except Unusable:
                        self.irregular.add(axiom)
        composite = {above >> 1 for role in implied for above in roles.supers(role)}
        self.not_simple = frozenset(iri for iri, role in roles.ids.items() if role >> 1 in composite)

    def _note(self, axiom: owl.Axiom) -> None:
        roles = self._roles
        same: Sequence[Role] = ()
        match axiom:
            case owl.SubObjectPropertyOf(sub, sup) if not isinstance(sub, owl.ObjectPropertyChain):
                roles.include(roles.of(sub), roles.of(sup))
            case owl.EquivalentObjectProperties(operands):
                same = [roles.of(each) for each in operands]
            case owl.InverseObjectProperties(first, second):
                same = roles.of(first), roles.of(second) ^ 1
            case owl.SymmetricObjectProperty(prop):
                same = roles.of(prop), roles.of(prop) ^ 1
            case owl.ObjectPropertyRange(prop, filler) if filler != owl.THING:
                self._ranges[roles.of(prop)].add(owl.identity(filler))
            case owl.DatatypeDefinition(datatype, definition):
                self.definitions[datatype.iri].append(definition)
        for other in same[1:]:
            roles.include(same[0], other)
            roles.include(other, same[0])

    def ranges(self, prop: owl.ObjectPropertyExpression) -> set[str]:
        """The identities of those stated for it or for a property above it."""
        return {each for role in self._roles.supers(self._roles.of(prop)) for each in self._ranges.get(role, ())}

    def is_circular(self, datatype: str) -> bool:
        seen, waiting = set[str](), [datatype]
        while waiting:
            used = {term.iri for each in self.definitions.get(waiting.pop(), ()) for term in owl.signature(each)}
            waiting += used - seen
            seen |= used
        return datatype in seen
