"""Entailment as inconsistency: an axiom follows when each of its counterexamples contradicts the ontology."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any, TypeGuard, cast

from msgspec.structs import replace

from reasoner import owl
from reasoner.clauses.concepts import DataAtLeast
from reasoner.clauses.roles import Unusable
from reasoner.datatypes import EVERYTHING, ValueSet
from reasoner.owl.traversal import distinct
from reasoner.owl.vocabulary import INTERNAL, OWL_TOP_DATA_PROPERTY

Counterexample = Sequence[owl.Axiom]

_NEW = INTERNAL + "new "
# These are anonymous, so that no key or rule binds them.
_X, _Y, _Z = (owl.AnonymousIndividual(_NEW + name) for name in "xyz")
_VALUE = owl.DataProperty(_NEW + "value")


def counterexamples(axiom: owl.Axiom) -> Iterator[Counterexample]:
    """For every logical axiom but keys and datatype definitions. Anonymous individuals must be rolled up first."""
    if (pairs := inclusions(axiom)) is not None:
        for sub, sup in pairs:
            yield member_of(sub, owl.ObjectComplementOf(sup))
    elif isinstance(axiom, owl.Assertion):
        yield from _against_assertion(axiom)
    elif isinstance(axiom, owl.DLSafeRule):
        yield from _against_rule(axiom)
    elif isinstance(axiom, owl.Constraint):
        fitting = owl.Class(_NEW + "fitting")
        for counterexample in counterexamples(owl.EquivalentClasses((axiom.subject, fitting))):
            yield [replace(axiom, subject=fitting), *counterexample]
    elif isinstance(axiom, owl.ConstraintAxiom):
        raise Unusable("finite sets can be asked about only by inclusion and disjointness")
    else:
        yield from _against_object_property_axiom(axiom)
        yield from _against_data_property_axiom(axiom)


def member_of(*expressions: owl.ClassExpression) -> Counterexample:
    return [owl.ClassAssertion(expression, _X) for expression in expressions]


def inclusions(axiom: owl.Axiom) -> list[tuple[owl.ClassExpression, owl.ClassExpression]] | None:
    """A class axiom as inclusions, the one with its first class on the left first. None for any other axiom."""
    match axiom:
        case owl.SubClassOf(sub, sup):
            return [(sub, sup)]
        case owl.EquivalentClasses(operands):
            return list(pairwise(operands + operands[:1]))
        case owl.DisjointClasses(operands):
            return [(one, owl.ObjectComplementOf(other)) for one, other in combinations(distinct(operands), 2)]
        case owl.DisjointUnion(union, operands):
            covering = owl.EquivalentClasses((union, owl.ObjectUnionOf(operands)))
            return [pair for part in (covering, owl.DisjointClasses(operands)) for pair in inclusions(part) or ()]
    return None


def _against_assertion(axiom: owl.Assertion) -> Iterator[Counterexample]:
    match axiom:
        case owl.ClassAssertion(expression, individual):
            yield [owl.ClassAssertion(owl.ObjectComplementOf(expression), individual)]
        case owl.ObjectPropertyAssertion(prop, source, target):
            yield [owl.NegativeObjectPropertyAssertion(prop, source, target)]
        case owl.NegativeObjectPropertyAssertion(prop, source, target):
            yield [owl.ObjectPropertyAssertion(prop, source, target)]
        case owl.DataPropertyAssertion(data_property, source, literal):
            yield [owl.NegativeDataPropertyAssertion(data_property, source, literal)]
        case owl.NegativeDataPropertyAssertion(data_property, source, literal):
            yield [owl.DataPropertyAssertion(data_property, source, literal)]
        case owl.SameIndividual(operands):
            yield from ([owl.DifferentIndividuals(pair)] for pair in pairwise(operands))
        case owl.DifferentIndividuals(operands):
            yield from ([owl.SameIndividual(pair)] for pair in combinations(distinct(operands), 2))


def _against_object_property_axiom(axiom: owl.Axiom) -> Iterator[Counterexample]:
    fact = owl.ObjectPropertyAssertion
    match axiom:
        case owl.SubObjectPropertyOf(sub, sup):
            yield _path_without_shortcut(sub.properties if isinstance(sub, owl.ObjectPropertyChain) else [sub], sup)
        case owl.EquivalentObjectProperties(operands):
            yield from (_path_without_shortcut([one], other) for one, other in pairwise(operands + operands[:1]))
        case owl.InverseObjectProperties(first, second):
            yield _path_without_shortcut([first], owl.inverse_of(second))
            yield _path_without_shortcut([owl.inverse_of(second)], first)
        case owl.SymmetricObjectProperty(prop):
            yield _path_without_shortcut([prop], owl.inverse_of(prop))
        case owl.TransitiveObjectProperty(prop):
            yield _path_without_shortcut([prop, prop], prop)
        case owl.ReflexiveObjectProperty(prop):
            yield _path_without_shortcut([], prop)
        case owl.IrreflexiveObjectProperty(prop):
            yield [fact(prop, _X, _X)]
        case owl.AsymmetricObjectProperty(prop):
            yield [fact(prop, _X, _Y), fact(prop, _Y, _X)]
        case owl.DisjointObjectProperties(operands):
            yield from ([fact(one, _X, _Y), fact(other, _X, _Y)] for one, other in combinations(distinct(operands), 2))
        case owl.FunctionalObjectProperty(prop):
            yield [fact(prop, _X, _Y), fact(prop, _X, _Z), owl.DifferentIndividuals((_Y, _Z))]
        case owl.InverseFunctionalObjectProperty(prop):
            yield [fact(prop, _Y, _X), fact(prop, _Z, _X), owl.DifferentIndividuals((_Y, _Z))]
        case owl.ObjectPropertyDomain(prop, domain):
            yield member_of(owl.ObjectSomeValuesFrom(prop, owl.THING), owl.ObjectComplementOf(domain))
        case owl.ObjectPropertyRange(prop, filler):
            yield member_of(owl.ObjectSomeValuesFrom(prop, owl.ObjectComplementOf(filler)))


def _path_without_shortcut(
    path: Sequence[owl.ObjectPropertyExpression], shortcut: owl.ObjectPropertyExpression
) -> Counterexample:
    stops = [owl.AnonymousIndividual(f"{_NEW}{number}") for number in range(len(path) + 1)]
    steps = [owl.ObjectPropertyAssertion(prop, *ends) for prop, ends in zip(path, pairwise(stops), strict=True)]
    return [*steps, owl.NegativeObjectPropertyAssertion(shortcut, stops[0], stops[-1])]


def _against_data_property_axiom(axiom: owl.Axiom) -> Iterator[Counterexample]:
    """A new sub-property gives a name to the one value that breaks the axiom."""
    has_value = member_of(owl.DataSomeValuesFrom(_VALUE, owl.ANY_LITERAL))
    match axiom:
        case owl.SubDataPropertyOf(sub, sup) if sup.iri != OWL_TOP_DATA_PROPERTY:
            yield [*has_value, owl.SubDataPropertyOf(_VALUE, sub), owl.DisjointDataProperties((_VALUE, sup))]
        case owl.EquivalentDataProperties(operands):
            for one, other in pairwise(operands + operands[:1]):
                yield from _against_data_property_axiom(owl.SubDataPropertyOf(one, other))
        case owl.DisjointDataProperties(operands):
            for pair in combinations(distinct(operands), 2):
                yield [*has_value, *(owl.SubDataPropertyOf(_VALUE, prop) for prop in pair)]
        case owl.FunctionalDataProperty(prop):
            yield member_of(owl.DataMinCardinality(2, prop))
        case owl.DataPropertyDomain(prop, domain):
            yield member_of(owl.DataSomeValuesFrom(prop, owl.ANY_LITERAL), owl.ObjectComplementOf(domain))
        case owl.DataPropertyRange(prop, data_range):
            yield member_of(owl.DataSomeValuesFrom(prop, owl.DataComplementOf(data_range)))


def _against_rule(rule: owl.DLSafeRule) -> Iterator[Counterexample]:
    """New named individuals in the place of the variables meet the body, and fail an atom of the head."""

    def ground(value: owl.Value) -> owl.Value:
        return owl.NamedIndividual(_NEW + value.iri) if isinstance(value, owl.Variable) else value

    def as_fact(atom: owl.Atom) -> owl.Assertion:
        match cast(Any, owl.rewrite(atom, ground)):
            case owl.ClassAtom(expression, owl.NamedIndividual() as individual):
                return owl.ClassAssertion(expression, individual)
            case owl.ObjectPropertyAtom(prop, owl.NamedIndividual() as source, owl.NamedIndividual() as target):
                return owl.ObjectPropertyAssertion(prop, source, target)
            case owl.DataPropertyAtom(data_property, owl.NamedIndividual() as source, owl.Literal() as literal):
                return owl.DataPropertyAssertion(data_property, source, literal)
            case owl.SameIndividualAtom(owl.NamedIndividual() as first, owl.NamedIndividual() as second):
                return owl.SameIndividual((first, second))
            case owl.DifferentIndividualsAtom(owl.NamedIndividual() as first, owl.NamedIndividual() as second):
                return owl.DifferentIndividuals((first, second))
        raise Unusable("it is a rule with a built-in or a variable for a data value")

    body = [as_fact(atom) for atom in rule.body]
    if not rule.head:
        yield body
    for atom in rule.head:
        yield from ([*body, *denial] for denial in _against_assertion(as_fact(atom)))


def against_key(key: owl.HasKey, value_sets: Sequence[ValueSet]) -> Counterexample:
    """Two named individuals that agree on the key and differ.

    Values that lie in the same `value_sets`, those of the ontology, are interchangeable. So a few examples
    of each such cell stand for all values that the two could share.
    """
    one, other = owl.NamedIndividual(_NEW + "one"), owl.NamedIndividual(_NEW + "other")
    twin = owl.ObjectProperty(_NEW + "twin")
    axioms: list[owl.Axiom] = [owl.DifferentIndividuals((one, other)), owl.ObjectPropertyAssertion(twin, one, other)]
    for individual in (one, other):
        axioms.append(owl.ClassAssertion(key.class_expression, individual))
        for number, prop in enumerate(key.object_properties):
            axioms.append(owl.ObjectPropertyAssertion(prop, individual, owl.NamedIndividual(f"{_NEW}{number}")))
    # `DataAtLeast` hides its property from whoever collects the terms for a module.
    axioms += map(owl.Declaration, key.data_properties)
    cells = [EVERYTHING]
    for values in value_sets if key.data_properties else ():
        cells = [part for cell in cells for part in (cell & values, cell & ~values) if not part.is_empty()]
    for number, data_property in enumerate(key.data_properties, start=1):
        examples = [value for cell in cells for _, value in zip(range(number), cell.values(), strict=False)]
        having = [cast(owl.ClassExpression, DataAtLeast(1, data_property.iri, ValueSet.of(v))) for v in examples]
        shared = [owl.ObjectIntersectionOf((has, owl.ObjectAllValuesFrom(twin, has))) for has in having]
        axioms.append(owl.ClassAssertion(owl.ObjectUnionOf(tuple(shared)), one))
    return axioms


def is_about_unnamed(axiom: owl.Axiom) -> bool:
    """Whether the axiom has an anonymous individual of its author's. Those of the reasoner act as names."""
    return any(is_unnamed(part) for part in owl.walk(owl.without_annotations(axiom)))


def is_unnamed(value: owl.Value) -> TypeGuard[owl.AnonymousIndividual]:
    return isinstance(value, owl.AnonymousIndividual) and not value.node_id.startswith(INTERNAL)


def against_unnamed(axioms: Sequence[owl.Axiom]) -> Iterator[Counterexample]:
    """Assertions about anonymous individuals say that such things exist. Each tree of them is one class expression."""
    facts: dict[owl.Individual, list[owl.ClassExpression]] = defaultdict(list)
    edges: dict[owl.Individual, list[tuple[owl.ObjectPropertyExpression, owl.Individual]]] = defaultdict(list)
    for axiom in dict.fromkeys(map(owl.without_annotations, axioms)):
        match axiom:
            case owl.ClassAssertion(expression, individual):
                facts[individual].append(expression)
            case owl.DataPropertyAssertion(data_property, source, literal):
                facts[source].append(owl.DataHasValue(data_property, literal))
            case owl.ObjectPropertyAssertion(prop, source, owl.NamedIndividual() as target):
                facts[source].append(owl.ObjectHasValue(prop, target))
            case owl.ObjectPropertyAssertion(prop, owl.NamedIndividual() as source, target):
                facts[target].append(owl.ObjectHasValue(owl.inverse_of(prop), source))
            case owl.ObjectPropertyAssertion(prop, source, target):
                edges[source].append((prop, target))
                edges[target].append((owl.inverse_of(prop), source))
            case _:
                raise Unusable("OWL 2 DL allows no anonymous individual in this kind of axiom")
    seen: set[owl.Individual] = set()

    def rolled_up(node: owl.Individual, parent: owl.Individual | None, depth: int) -> owl.ClassExpression:
        if node in seen or depth > owl.MAX_NESTING // 2:
            raise Unusable("its anonymous individuals form a cycle or too long a chain")
        seen.add(node)
        onward = [(prop, child) for prop, child in edges[node] if child != parent]
        below = [owl.ObjectSomeValuesFrom(prop, rolled_up(child, node, depth + 1)) for prop, child in onward]
        return owl.ObjectIntersectionOf((*facts[node], *below))

    for start in [*facts, *edges]:
        if start not in seen:
            denial = owl.SubClassOf(rolled_up(start, None, 0), owl.NOTHING)
            if is_about_unnamed(denial):
                raise Unusable("OWL 2 DL allows no anonymous individual in a class expression")
            yield [denial]
