"""Axioms and SWRL rules as Datalog rules: OWL 2 RL, with stand-ins for what must exist."""

from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise, permutations
from typing import Any

from reasoner import owl
from reasoner.datatypes import Unsupported
from reasoner.owl.rules import is_off
from reasoner.rules.datalog.program import Call, DatalogAtom, DatalogRule
from reasoner.rules.horn.expressions import Body, RuleWriter, X, Y, Z, edge, named, touched_by
from reasoner.rules.horn.vocabulary import (
    DIFFERENT,
    DISTINCT,
    SAME,
    SAME_OR_IDENTICAL,
    BuiltInOperation,
    Helper,
    members_of,
)
from reasoner.swrl.errors import UnsafeRule
from reasoner.swrl.safety import plan, variables

_FEW_DISJOINT_CLASSES = 12


def translate(
    axiom: owl.Axiom, definitions: Mapping[owl.Datatype, owl.DataRange], as_written: bool
) -> list[DatalogRule]:
    if is_off(axiom):
        return []
    writer = AxiomWriter(axiom, definitions, as_written)
    try:
        writer.write(axiom)
    except (Unsupported, UnsafeRule) as reason:
        writer.rules.clear()
        writer.leave_open(str(reason), touched_by(axiom))
    for individual in dict.fromkeys(part for part in owl.walk(axiom) if isinstance(part, owl.NamedIndividual)):
        writer.add(DatalogAtom(owl.THING, (individual,)), ())
    return writer.rules


class AxiomWriter(RuleWriter):
    def write(self, axiom: Any) -> None:
        match axiom:
            case owl.SubClassOf(sub, sup):
                self._include(sub, sup)
            case owl.EquivalentClasses(operands):
                for one, other in pairwise(operands):
                    self._include(one, other)
                    self._include(other, one)
            case owl.DisjointClasses(operands):
                self._keep_apart(operands)
            case owl.DisjointUnion(union, operands):
                self.write(owl.EquivalentClasses((union, owl.ObjectUnionOf(operands))))
                self._keep_apart(operands)
            case owl.ClassAssertion(expression, individual):
                self.conclude(expression, individual, ())
            case owl.NegativeObjectPropertyAssertion() | owl.NegativeDataPropertyAssertion():
                self.conflict((edge(axiom.property, axiom.source, axiom.target),), axiom.source)
            case owl.DifferentIndividuals():
                self.conflict(())  # it lists an individual twice, or it would be a fact
            case owl.HasKey(expression, object_properties, data_properties):
                body = self.condition(expression, X) + self.condition(expression, Y)
                for prop in (*object_properties, *data_properties):
                    body += (edge(prop, X, key := self.fresh()), edge(prop, Y, key), *named(key))
                self.add(DatalogAtom(SAME, (X, Y)), (*body, *named(X, Y), Call(DISTINCT, (X, Y))))
            case owl.DLSafeRule():
                self._write_rule(axiom)
            case owl.DatatypeDefinition():
                pass
            case _:
                self._write_property_axiom(axiom)

    def _write_property_axiom(self, axiom: Any) -> None:
        match axiom:
            case owl.SubObjectPropertyOf(owl.ObjectPropertyChain(links), sup):
                stops = [self.fresh() for _ in range(len(links) + 1)]
                self.add(edge(sup, stops[0], stops[-1]), tuple(map(edge, links, stops, stops[1:])))
            case owl.SubObjectPropertyOf() | owl.SubDataPropertyOf():
                sub: Any = axiom.sub
                self.add(edge(axiom.sup, X, Y), (edge(sub, X, Y),))
            case owl.EquivalentObjectProperties() | owl.EquivalentDataProperties():
                for one, other in permutations(axiom.operands, 2):
                    self.add(edge(one, X, Y), (edge(other, X, Y),))
            case owl.DisjointObjectProperties() | owl.DisjointDataProperties():
                for one, other in combinations(axiom.operands, 2):
                    self.conflict((edge(one, X, Y), edge(other, X, Y)), X)
            case owl.InverseObjectProperties(first, second):
                self.write(owl.EquivalentObjectProperties((first, owl.inverse_of(second))))
            case owl.ObjectPropertyDomain() | owl.DataPropertyDomain():
                self.conclude(axiom.domain, X, (edge(axiom.property, X, Z),))
            case owl.ObjectPropertyRange(prop, expression):
                self.conclude(expression, X, (edge(prop, Z, X),))
            case owl.DataPropertyRange(data_property, data_range):
                self.conflict((edge(data_property, X, Y), *self.in_range(data_range, Y, inside=False)), X)
            case owl.FunctionalObjectProperty() | owl.FunctionalDataProperty():
                self._at_most_one(axiom.property)
            case owl.InverseFunctionalObjectProperty(prop):
                self._at_most_one(owl.inverse_of(prop))
            case owl.ReflexiveObjectProperty(prop):
                self.add(edge(prop, X, X), (DatalogAtom(owl.THING, (X,)),))
            case owl.IrreflexiveObjectProperty(prop):
                self.conflict((edge(prop, X, X),), X)
            case owl.SymmetricObjectProperty(prop):
                self.add(edge(prop, Y, X), (edge(prop, X, Y),))
            case owl.AsymmetricObjectProperty(prop):
                self.conflict((edge(prop, X, Y), edge(prop, Y, X)), X)
            case owl.TransitiveObjectProperty(prop):
                self.add(edge(prop, X, Z), (edge(prop, X, Y), edge(prop, Y, Z)))
            case _:
                self.leave_open("Datalog has no form for it", touched_by(axiom))

    def _at_most_one(self, prop: Any) -> None:
        self.count(prop, None, 0, 1, X, (edge(prop, X, Z),) if self.as_written else ())

    def _include(self, sub: owl.ClassExpression, sup: owl.ClassExpression) -> None:
        self.conclude(sup, X, self.condition(sub, X))

    def _keep_apart(self, operands: Sequence[owl.ClassExpression]) -> None:
        outside = [DatalogAtom(members_of(owl.ObjectComplementOf(operand)), (X,)) for operand in operands]
        inside = [self.condition(operand, X) for operand in operands]
        if len(operands) <= _FEW_DISJOINT_CLASSES:
            for one, other in combinations(range(len(operands)), 2):
                self.conflict(inside[one] + inside[other], X)
                self.add(outside[one], inside[other])
                self.add(outside[other], inside[one])
            return
        # Numbering the classes takes rules in proportion to them, and not to their pairs.
        which = Helper("which", self.origin)
        for place, condition in enumerate(inside):
            self.add(DatalogAtom(which, (X, place)), condition)
            self.add(outside[place], (DatalogAtom(which, (X, Y)), Call(DISTINCT, (Y, place))))
        self.conflict((DatalogAtom(which, (X, Y)), DatalogAtom(which, (X, Z)), Call(DISTINCT, (Y, Z))), X)

    def _write_rule(self, rule: owl.DLSafeRule) -> None:
        body: Body = ()
        bound: dict[owl.Value, None] = {}
        for atom in plan(rule):
            body += self._matched(atom, bound)
            bound.update(dict.fromkeys(variables(atom)))
        body += named(*bound)
        if not rule.head:
            self.conflict(body)
        for atom in rule.head:
            self._derive(atom, body)

    def _matched(self, atom: Any, bound: Mapping[owl.Value, None]) -> Body:
        match atom:
            case owl.ClassAtom(expression, argument):
                return self.condition(expression, argument)
            case owl.DataRangeAtom(data_range, value):
                return self.in_range(data_range, value)
            case owl.BuiltInAtom(iri, arguments):
                given = tuple(each in bound or isinstance(each, owl.Literal) for each in arguments)
                inputs = tuple(each for each, known in zip(arguments, given, strict=True) if known)
                return (
                    Call(BuiltInOperation(iri, given), inputs, tuple(each for each in arguments if each not in inputs)),
                )
            case owl.SameIndividualAtom(first, second):
                return (DatalogAtom(SAME_OR_IDENTICAL, (first, second)),)
            case owl.DifferentIndividualsAtom(first, second):
                return (DatalogAtom(DIFFERENT, (first, second)),)
        return (edge(atom.property, atom.source, atom.target),)

    def _derive(self, atom: Any, body: Body) -> None:
        match atom:
            case owl.ClassAtom(expression, argument):
                self.conclude(expression, argument, body)
            case owl.DataRangeAtom(data_range, value):
                self.conflict(body + self.in_range(data_range, value, inside=False))
            case owl.BuiltInAtom(iri, arguments):
                self.conflict((*body, Call(BuiltInOperation(iri, (True,) * len(arguments), holds=False), arguments)))
            case owl.SameIndividualAtom(first, second):
                self.add(DatalogAtom(SAME, (first, second)), body)
            case owl.DifferentIndividualsAtom(first, second):
                self.add(DatalogAtom(DIFFERENT, (first, second)), body)
                self.add(DatalogAtom(DIFFERENT, (second, first)), body)
                self.conflict((*body, DatalogAtom(SAME_OR_IDENTICAL, (first, second))), first)
            case _:
                self.add(edge(atom.property, atom.source, atom.target), body)
