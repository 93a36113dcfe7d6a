"""The direct semantics over a finite interpretation. It shares only datatypes and built-ins with the tableau."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from reasoner import owl
from reasoner.datatypes import Unsupported, value_of, value_set
from reasoner.owl import vocabulary
from reasoner.owl.rules import is_off
from reasoner.owl.traversal import distinct
from reasoner.swrl import builtins, safety

Thing = int
Pairs = set[tuple[Thing, Any]]
_Binding = dict[owl.Variable, Any]


@dataclass
class Interpretation:
    """Things are the numbers below `size`. A class or a property that isn't listed is empty."""

    size: int
    individuals: dict[owl.Individual, Thing] = field(default_factory=dict)
    classes: dict[owl.Class, set[Thing]] = field(default_factory=dict)
    links: dict[owl.ObjectProperty, set[tuple[Thing, Thing]]] = field(default_factory=dict)
    values: dict[owl.DataProperty, set[tuple[Thing, owl.Literal]]] = field(default_factory=dict)


def composed(relations: Sequence[Pairs]) -> Pairs:
    pairs = relations[0]
    for relation in relations[1:]:
        onward = _by_source(relation)
        pairs = {(source, end) for source, middle in pairs for end in onward.get(middle, ())}
    return pairs


def _by_source(pairs: Pairs) -> dict[Thing, set[Any]]:
    targets = defaultdict(set)
    for source, target in pairs:
        targets[source].add(target)
    return targets


def _flipped(pairs: Pairs) -> Pairs:
    return {(target, source) for source, target in pairs}


class ModelChecker:
    """`holds` raises `Unsupported` for what it can't evaluate, such as a numeric constraint."""

    def __init__(self, world: Interpretation, datatypes: Mapping[owl.Datatype, owl.DataRange]) -> None:
        self._world, self._datatypes = world, datatypes
        self._all = set(range(world.size))
        self._named = {thing for who, thing in world.individuals.items() if isinstance(who, owl.NamedIndividual)}
        self._members: dict[owl.ClassExpression, set[Thing]] = {owl.THING: self._all, owl.NOTHING: set()}
        self._relations: dict[owl.Value, Pairs] = {}

    def holds(self, axiom: owl.Axiom) -> bool:
        if isinstance(axiom, owl.Assertion):
            return self._is_true(axiom)
        members, pairs = self.members, self.pairs
        match axiom:
            case owl.SubClassOf(sub, sup):
                return members(sub) <= members(sup)
            case owl.EquivalentClasses(operands):
                return _are_equal(map(members, operands))
            case owl.DisjointClasses(operands):
                return _are_apart(map(members, distinct(operands)))
            case owl.DisjointUnion(union, operands):
                return members(union) == members(owl.ObjectUnionOf(operands)) and self.holds(
                    owl.DisjointClasses(operands)
                )
            case owl.SubDataPropertyOf(_, attribute) if attribute.iri == vocabulary.OWL_TOP_DATA_PROPERTY:
                return True
            case owl.SubObjectPropertyOf() | owl.SubDataPropertyOf():
                return pairs(axiom.sub) <= pairs(axiom.sup)
            case owl.EquivalentObjectProperties() | owl.EquivalentDataProperties():
                return _are_equal(map(pairs, axiom.operands))
            case owl.DisjointObjectProperties() | owl.DisjointDataProperties():
                return _are_apart(map(pairs, distinct(axiom.operands)))
            case owl.InverseObjectProperties(first, second):
                return pairs(first) == _flipped(pairs(second))
            case owl.ObjectPropertyDomain() | owl.DataPropertyDomain():
                return {source for source, _ in pairs(axiom.property)} <= members(axiom.domain)
            case owl.ObjectPropertyRange() | owl.DataPropertyRange():
                fits = self._test(axiom.range)
                return all(fits(target) for _, target in pairs(axiom.property))
            case owl.ObjectPropertyCharacteristic() | owl.FunctionalDataProperty():
                return self._has_characteristic(axiom, pairs(axiom.property))
            case owl.HasKey():
                return self._is_key(axiom)
            case owl.DLSafeRule():
                return is_off(axiom) or self._is_obeyed(axiom)
            case owl.DatatypeDefinition(datatype, values):
                one, other = value_set(datatype, self._datatypes), value_set(values, self._datatypes)
                return (one & ~other).is_empty() and (other & ~one).is_empty()
            case owl.LogicalAxiom():
                raise Unsupported("it has a numeric constraint")
        return True

    def _is_true(self, fact: owl.Assertion) -> bool:
        thing = self._world.individuals
        match fact:
            case owl.ClassAssertion(expression, who):
                return thing[who] in self.members(expression)
            case owl.SameIndividual(operands):
                return len({thing[who] for who in operands}) == 1
            case owl.DifferentIndividuals(operands):
                return _are_apart({thing[who]} for who in distinct(operands))
            case owl.ObjectPropertyAssertion() | owl.NegativeObjectPropertyAssertion():
                is_linked = (thing[fact.source], thing[fact.target]) in self.pairs(fact.property)
                return is_linked == isinstance(fact, owl.ObjectPropertyAssertion)
        assert isinstance(fact, owl.DataPropertyAssertion | owl.NegativeDataPropertyAssertion)
        has_it = (thing[fact.source], value_of(fact.target)) in self.pairs(fact.property)
        return has_it == isinstance(fact, owl.DataPropertyAssertion)

    def _has_characteristic(self, axiom: owl.Axiom, pairs: Pairs) -> bool:
        match axiom:
            case owl.InverseFunctionalObjectProperty():
                return len({target for _, target in pairs}) == len(pairs)
            case owl.ReflexiveObjectProperty():
                return all((thing, thing) in pairs for thing in self._all)
            case owl.IrreflexiveObjectProperty():
                return all(source != target for source, target in pairs)
            case owl.SymmetricObjectProperty():
                return pairs == _flipped(pairs)
            case owl.AsymmetricObjectProperty():
                return pairs.isdisjoint(_flipped(pairs))
            case owl.TransitiveObjectProperty():
                return composed([pairs, pairs]) <= pairs
        return len({source for source, _ in pairs}) == len(pairs)

    def _is_key(self, key: owl.HasKey) -> bool:
        links = [{pair for pair in self.pairs(prop) if pair[1] in self._named} for prop in key.object_properties]
        tables = [_by_source(pairs) for pairs in (*links, *map(self.pairs, key.data_properties))]
        rivals = combinations(self.members(key.class_expression) & self._named, 2)
        return not any(all(table[one] & table[other] for table in tables) for one, other in rivals)

    def pairs(self, prop: Any) -> Pairs:
        """Of a property, its inverse or a chain. For a data property, the second of each is a value."""
        if prop not in self._relations:
            self._relations[prop] = self._pairs(prop)
        return self._relations[prop]

    def _pairs(self, prop: Any) -> Pairs:
        match prop:
            case owl.ObjectInverseOf(named):
                return _flipped(self.pairs(named))
            case owl.ObjectPropertyChain(properties):
                return composed(list(map(self.pairs, properties)))
            case owl.Entity(vocabulary.OWL_BOTTOM_OBJECT_PROPERTY | vocabulary.OWL_BOTTOM_DATA_PROPERTY):
                return set()
            case owl.Entity(vocabulary.OWL_TOP_OBJECT_PROPERTY):
                return {(one, other) for one in self._all for other in self._all}
            case owl.Entity(vocabulary.OWL_TOP_DATA_PROPERTY):
                raise Unsupported("it uses the top data property")
            case owl.DataProperty():
                return {(thing, value_of(literal)) for thing, literal in self._world.values.get(prop, ())}
        return self._world.links.get(prop, set())

    def members(self, expression: owl.ClassExpression) -> set[Thing]:
        if expression not in self._members:
            self._members[expression] = self._members_of(expression)
        return self._members[expression]

    def _members_of(self, expression: Any) -> set[Thing]:
        match expression:
            case owl.Class():
                return self._world.classes.get(expression, set())
            case owl.ObjectIntersectionOf(operands):
                return self._all.intersection(*map(self.members, operands))
            case owl.ObjectUnionOf(operands):
                return set[Thing]().union(*map(self.members, operands))
            case owl.ObjectComplementOf(operand):
                return self._all - self.members(operand)
            case owl.ObjectOneOf(individuals):
                return {self._world.individuals[who] for who in individuals}
            case owl.ObjectHasSelf(prop):
                return {source for source, target in self.pairs(prop) if source == target}
            case owl.ObjectHasValue(prop, who):
                return self.members(owl.ObjectSomeValuesFrom(prop, owl.ObjectOneOf((who,))))
            case owl.DataHasValue(attribute, literal):
                return self.members(owl.DataSomeValuesFrom(attribute, owl.DataOneOf((literal,))))
        fits, pairs = self._test(expression.filler), self.pairs(expression.property)
        if isinstance(expression, owl.ObjectAllValuesFrom | owl.DataAllValuesFrom):
            return self._all - {source for source, target in pairs if not fits(target)}
        found = _by_source({pair for pair in pairs if fits(pair[1])})
        if isinstance(expression, owl.ObjectSomeValuesFrom | owl.DataSomeValuesFrom):
            return set(found)
        least = (
            0 if isinstance(expression, owl.ObjectMaxCardinality | owl.DataMaxCardinality) else expression.cardinality
        )
        is_open = isinstance(expression, owl.ObjectMinCardinality | owl.DataMinCardinality)
        counts = ((thing, len(found.get(thing, ()))) for thing in self._all)
        return {thing for thing, count in counts if least <= count and (is_open or count <= expression.cardinality)}

    def _test(self, filler: owl.ClassExpression | owl.DataRange | None) -> Callable[[Any], bool]:
        if filler is None:
            return lambda _: True
        if isinstance(filler, owl.ClassExpression):
            return self.members(filler).__contains__
        return value_set(filler, self._datatypes).contains

    def _is_obeyed(self, rule: owl.DLSafeRule) -> bool:
        """Its variables range over named things, and over the literals that the body binds them to."""
        bindings: list[_Binding] = [{}]
        for atom in safety.plan(rule):
            bindings = [wider for binding in bindings for wider in self._matches(atom, binding)]
        return all(
            rule.head and all(any(True for _ in self._matches(atom, each)) for atom in rule.head) for each in bindings
        )

    def _matches(self, atom: Any, binding: _Binding) -> Iterator[_Binding]:
        arguments = (*safety.individual_arguments(atom), *safety.data_arguments(atom))
        individuals: Mapping[Any, Thing] = self._world.individuals
        given: list[Any] = [
            binding.get(each) if isinstance(each, owl.Variable) else individuals.get(each, each) for each in arguments
        ]
        for row in self._rows(atom, given):
            wider = dict(binding)
            for argument, known, found in zip(arguments, given, row, strict=True):
                if known is None and (isinstance(found, owl.Literal) or found in self._named):
                    known = wider.setdefault(argument, found)  # type: ignore[arg-type]
                if known is None or _meaning(known) != _meaning(found):
                    break
            else:
                yield wider

    def _rows(self, atom: owl.Atom, given: list[Any]) -> Iterable[tuple[Any, ...]]:
        match atom:
            case owl.ClassAtom(expression):
                return [(thing,) for thing in self.members(expression)]
            case owl.ObjectPropertyAtom(prop):
                return self.pairs(prop)
            case owl.DataPropertyAtom(attribute):
                return self._world.values.get(attribute, ())
            case owl.DataRangeAtom(values):
                return [tuple(given)] * self._test(values)(value_of(given[0]))
            case owl.BuiltInAtom(built_in):
                return builtins.solve(built_in, given)
            case owl.SameIndividualAtom():
                return [(thing, thing) for thing in self._all]
        return [(one, other) for one in self._all for other in self._all if one != other]


def _meaning(item: Thing | owl.Literal) -> Hashable:
    return value_of(item) if isinstance(item, owl.Literal) else item


def _are_equal(sets: Iterable[set[Any]]) -> bool:
    first, *others = sets
    return all(first == other for other in others)


def _are_apart(sets: Iterable[set[Any]]) -> bool:
    listed = list(sets)
    return sum(map(len, listed)) == len(set().union(*listed))
