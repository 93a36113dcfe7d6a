"""The direct semantics read literally, over a small finite interpretation."""

from dataclasses import dataclass
from itertools import combinations, product

from reasoner import owl
from reasoner.datatypes import value_of, value_set
from tests.generators.random_dl import BOTTOM, BOTTOM_DATA, TOP, TOP_DATA


@dataclass
class Interpretation:
    """`meaning` maps classes to sets, properties to sets of pairs, individuals to elements, datatypes to ranges."""

    domain: set
    values: set
    meaning: dict

    def full(self, term):
        if isinstance(term, owl.Class):
            return set(self.domain)
        return set(product(self.domain, self.values if isinstance(term, owl.DataProperty) else self.domain))

    def of(self, part):
        match part:
            case _ if part in (owl.THING, TOP, TOP_DATA):
                return self.full(part)
            case _ if part in (owl.NOTHING, BOTTOM, BOTTOM_DATA):
                return set()
            case _ if isinstance(part, owl.DataRange):
                inside = value_set(part, self.meaning)
                return {value for value in self.values if inside.contains(value)}
            case owl.Literal():
                return value_of(part)
            case owl.Entity() | owl.AnonymousIndividual():
                return self.meaning[part]
            case owl.ObjectInverseOf(role):
                return {(y, x) for x, y in self.of(role)}
            case owl.ObjectPropertyChain(links):
                pairs = self.of(links[0])
                for link in links[1:]:
                    pairs = {(x, z) for x, y in pairs for middle, z in self.of(link) if y == middle}
                return pairs
            case owl.ObjectIntersectionOf(operands):
                return self.domain.intersection(*map(self.of, operands))
            case owl.ObjectUnionOf(operands):
                return set().union(*map(self.of, operands))
            case owl.ObjectComplementOf(operand):
                return self.domain - self.of(operand)
            case owl.ObjectOneOf(individuals):
                return set(map(self.of, individuals))
            case owl.ObjectHasSelf(role):
                return {x for x, y in self.of(role) if x == y}
            case owl.ObjectHasValue(role, value) | owl.DataHasValue(role, value):
                return {x for x, y in self.of(role) if y == self.of(value)}
        pairs = self.of(part.property)
        filler = self.of(part.filler) if part.filler else self.domain | self.values
        if isinstance(part, owl.ObjectAllValuesFrom | owl.DataAllValuesFrom):
            return self.domain - {x for x, y in pairs if y not in filler}
        number = getattr(part, "cardinality", 1)
        least = 0 if isinstance(part, owl.ObjectMaxCardinality | owl.DataMaxCardinality) else number
        most = number if "Max" in type(part).__name__ or "Exact" in type(part).__name__ else len(pairs)
        return {x for x in self.domain if least <= sum((x, y) in pairs for y in filler) <= most}

    def satisfies(self, axiom):
        of = self.of
        match axiom:
            case owl.SubClassOf() | owl.SubObjectPropertyOf() | owl.SubDataPropertyOf():
                return of(axiom.sub) <= of(axiom.sup)
            case (
                owl.EquivalentClasses()
                | owl.EquivalentObjectProperties()
                | owl.EquivalentDataProperties()
                | owl.SameIndividual()
            ):
                return all(of(one) == of(other) for one, other in combinations(axiom.operands, 2))
            case owl.DisjointClasses() | owl.DisjointObjectProperties() | owl.DisjointDataProperties():
                return not any(of(one) & of(other) for one, other in combinations(axiom.operands, 2))
            case owl.DisjointUnion(union, operands):
                return of(union) == of(owl.ObjectUnionOf(operands)) and self.satisfies(owl.DisjointClasses(operands))
            case owl.DifferentIndividuals(operands):
                return len(set(map(of, operands))) == len(operands)
            case owl.InverseObjectProperties(first, second):
                return of(first) == of(owl.inverse_of(second))
            case owl.ObjectPropertyDomain(role, domain) | owl.DataPropertyDomain(role, domain):
                return {x for x, _ in of(role)} <= of(domain)
            case owl.ObjectPropertyRange(role, filler) | owl.DataPropertyRange(role, filler):
                return {y for _, y in of(role)} <= of(filler)
            case owl.FunctionalObjectProperty(role) | owl.FunctionalDataProperty(role):
                return len({x for x, _ in of(role)}) == len(of(role))
            case owl.InverseFunctionalObjectProperty(role):
                return len({y for _, y in of(role)}) == len(of(role))
            case owl.ReflexiveObjectProperty(role):
                return of(owl.ObjectHasSelf(role)) == self.domain
            case owl.IrreflexiveObjectProperty(role):
                return not of(owl.ObjectHasSelf(role))
            case owl.SymmetricObjectProperty(role):
                return of(role) == of(owl.inverse_of(role))
            case owl.AsymmetricObjectProperty(role):
                return not of(role) & of(owl.inverse_of(role))
            case owl.TransitiveObjectProperty(role):
                return of(owl.ObjectPropertyChain((role, role))) <= of(role)
            case owl.ClassAssertion(expression, individual):
                return of(individual) in of(expression)
            case owl.ObjectPropertyAssertion() | owl.DataPropertyAssertion():
                return (of(axiom.source), of(axiom.target)) in of(axiom.property)
            case owl.NegativeObjectPropertyAssertion() | owl.NegativeDataPropertyAssertion():
                return (of(axiom.source), of(axiom.target)) not in of(axiom.property)
            case owl.DatatypeDefinition(name, data_range):
                return of(name) == of(data_range)
            case owl.HasKey(expression, roles, attributes):
                named = {x for term, x in self.meaning.items() if isinstance(term, owl.NamedIndividual)}
                keys = [of(key) for key in (*roles, *attributes)]
                return not any(
                    all(any((x, z) in key and (y, z) in key for z in named | self.values) for key in keys)
                    for x, y in combinations(named & of(expression), 2)
                )
        raise ValueError(axiom)
