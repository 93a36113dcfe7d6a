"""How to spell a value that an individual is inferred to have: as the axiom does from which it comes."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import permutations
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.datatypes import Unsupported, numbers, value_of
from reasoner.datatypes.strings import STRINGS
from reasoner.swrl.builtins.values import write

_RESTRICTIONS = (owl.DataHasValue, owl.DataSomeValuesFrom, owl.DataAllValuesFrom, owl.DataCardinality)


class _Uses(NamedTuple):
    """By property, a value's spellings in the facts of each individual, and in statements about classes."""

    of_individual: dict[tuple[str, owl.Individual], owl.Literal]
    general: dict[str, owl.Literal]
    of_anyone: dict[str, owl.Literal]


class Spellings:
    """To OWL, `2`, `2.00` and `"2"^^xsd:int` are one value. To readers and their queries they are not."""

    def __init__(self, axioms: Iterable[owl.Axiom]) -> None:
        self._axioms = axioms
        self._any: dict[Hashable, owl.Literal] = {}
        self._sources: dict[str, list[str]] = defaultdict(list)
        self._computed: set[str] = set()

    def learn(self, literals: Mapping[Hashable, owl.Literal]) -> None:
        """Values that rules have worked out."""
        self._any.update(literals)

    def respelled(self, literal: owl.Literal, property_iri: str, subject: owl.Individual) -> owl.Literal:
        try:
            value = value_of(literal)
        except Unsupported:
            return literal
        self._any.setdefault(value, literal)
        return self.of(value, property_iri, subject) or literal

    def of(self, value: Hashable, property_iri: str, subject: owl.Individual) -> owl.Literal | None:
        """None for a value that has no spelling."""
        uses = self._uses.get(value)
        if uses:
            sources = [property_iri]
            for each in sources:
                sources += [source for source in self._sources.get(each, ()) if source not in sources]
            found = [uses.of_individual.get((source, subject)) for source in sources]
            found += map(uses.general.get, sources)
            if self._computed.isdisjoint(sources):
                found += map(uses.of_anyone.get, sources)
            if literal := next(filter(None, found), None):
                return literal
        return _plainest(value) or self._any.get(value)

    @cached_property
    def _uses(self) -> dict[Hashable, _Uses]:
        uses: dict[Hashable, _Uses] = defaultdict(lambda: _Uses({}, {}, {}))
        for axiom in self._axioms:
            if isinstance(axiom, owl.DataPropertyAssertion):
                with suppress(Unsupported):
                    of_individual, _, of_anyone = uses[value_of(axiom.target)]
                    of_individual.setdefault((axiom.property.iri, axiom.source), axiom.target)
                    of_anyone.setdefault(axiom.property.iri, axiom.target)
            elif isinstance(axiom, owl.LogicalAxiom) and not isinstance(axiom, owl.ObjectPropertyAssertion):
                self._note_sources(axiom)
                part: Any
                for part in owl.walk(owl.without_annotations(axiom)):
                    if isinstance(part, (*_RESTRICTIONS, owl.DataPropertyAtom, owl.DataPropertyRange)):
                        self._note_general(part, uses)
        return dict(uses)

    def _note_general(self, part: Any, uses: dict[Hashable, _Uses]) -> None:
        for literal in owl.walk(part):
            if isinstance(literal, owl.Literal):
                with suppress(Unsupported):
                    uses[value_of(literal)].general.setdefault(part.property.iri, literal)
                    self._any.setdefault(value_of(literal), literal)

    def _note_sources(self, axiom: owl.Axiom) -> None:
        """From which properties a property gets values as they are."""
        match axiom:
            case owl.SubDataPropertyOf(sub, sup):
                self._sources[sup.iri].append(sub.iri)
            case owl.EquivalentDataProperties(operands):
                for one, other in permutations(operands, 2):
                    self._sources[one.iri].append(other.iri)
            case owl.DLSafeRule():
                read = [atom for atom in axiom.body if isinstance(atom, owl.DataPropertyAtom)]
                for atom in axiom.head:
                    if isinstance(atom, owl.DataPropertyAtom) and isinstance(atom.target, owl.Variable):
                        copied = [each.property.iri for each in read if each.target == atom.target]
                        self._sources[atom.property.iri] += copied
                        if not copied:
                            self._computed.add(atom.property.iri)


def _plainest(value: Any) -> owl.Literal | None:
    space, key = value
    if space == numbers.NUMBERS.name:
        return write(key) if numbers.kind_of(key) & numbers.RATIONAL else None
    if space == "boolean":
        return write(bool(key))
    return owl.Literal(key) if space == STRINGS.name and isinstance(key, str) else None
