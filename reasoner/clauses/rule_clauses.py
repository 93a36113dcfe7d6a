"""SWRL rules, with the parts of the program that their atoms stand for."""

from typing import NamedTuple

from reasoner import owl
from reasoner.clauses.clausify import Clausifier
from reasoner.clauses.concepts import TOP, Concepts
from reasoner.clauses.program import ClauseRule, RuleTerms
from reasoner.clauses.roles import Unusable


class _Read(NamedTuple):
    axiom: owl.DLSafeRule
    body: list[owl.Atom]


class RuleClauseWriter:
    def __init__(self, concepts: Concepts, clauses: Clausifier) -> None:
        self.concepts = concepts
        self.clauses = clauses
        self._rules: list[_Read] = []

    def read(self, rule: owl.DLSafeRule) -> None:
        """Refuses a rule that can't be used, and adds no clause yet."""
        from reasoner.swrl.errors import UnsafeRule
        from reasoner.swrl.safety import plan

        try:
            body = plan(rule)
        except UnsafeRule as reason:
            raise Unusable(str(reason)) from None
        for atom in (*body, *rule.head):
            self._read_atom(atom)
        self._rules.append(_Read(rule, body))

    def _read_atom(self, atom: owl.Atom) -> None:
        concepts = self.concepts
        match atom:
            case owl.ClassAtom(expression, _):
                concepts.of(expression)
            case owl.ObjectPropertyAtom(prop, _, _):
                concepts.roles.of(prop)
            case owl.DataPropertyAtom(data_property, _, target):
                concepts.has_values(1, data_property.iri)
                if isinstance(target, owl.Literal):
                    concepts.value(target)
            case owl.DataRangeAtom(data_range, argument):
                concepts.values(data_range)
                if isinstance(argument, owl.Literal):
                    concepts.value(argument)
        for part in owl.walk(atom):
            if isinstance(part, owl.Individual):
                concepts.nominal(part)

    def write(self, named: list[int]) -> None:
        """`named` are the atoms of the named individuals, the only ones that a variable can stand for."""
        concepts, clauses, program = self.concepts, self.clauses, self.clauses.program
        terms = RuleTerms({}, {}, {}, {}, {}, {}, {}, concepts.literals)
        everyone = [*named, *(concepts.individuals[who] for who in _constants(self._rules))]
        for axiom, body in self._rules:
            for atom in body:
                if isinstance(atom, owl.ClassAtom) and atom.class_expression not in terms.recognised:
                    guard, reveal = clauses.cover(concepts.of(atom.class_expression))
                    terms.recognised[atom.class_expression] = guard
                    if reveal != TOP:
                        program.facts += [(individual, clauses.conclusion(reveal)) for individual in everyone]
                elif isinstance(atom, owl.ObjectPropertyAtom):
                    role = terms.roles[atom.property] = concepts.roles.of(atom.property)
                    if role in concepts.roles.composite and role not in terms.leads_to:
                        markers = [clauses.cover(concepts.at_least(1, role, target))[0] for target in everyone]
                        terms.leads_to[role] = dict(zip(markers, everyone, strict=True))
            for atom in axiom.head:
                if isinstance(atom, owl.ClassAtom):
                    terms.concluded[atom.class_expression] = clauses.conclusion(concepts.of(atom.class_expression))
                elif isinstance(atom, owl.ObjectPropertyAtom):
                    terms.roles[atom.property] = concepts.roles.of(atom.property)
                    clauses.role_rules.allow_edges(terms.roles[atom.property])
                elif isinstance(atom, owl.DataPropertyAtom):
                    has_any = concepts.has_values(1, atom.property.iri)
                    terms.has_any_value[atom.property] = clauses.conclusion(has_any)
            for atom in (*body, *axiom.head):
                if isinstance(atom, owl.DataRangeAtom):
                    terms.value_sets[atom.range] = concepts.values(atom.range)
            program.rules.append(ClauseRule(axiom, tuple(body), terms))
        terms.individuals.update(concepts.individuals if self._rules else {})


def _constants(rules: list[_Read]) -> list[owl.AnonymousIndividual]:
    """The anonymous individuals that rules name. No variable stands for them, but atoms are asked of them."""
    return [part for rule in rules for part in owl.walk(rule.axiom) if isinstance(part, owl.AnonymousIndividual)]
