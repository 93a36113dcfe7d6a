"""From OWL axioms to a program. An axiom is used whole or left out whole, with the reason."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from reasoner import owl
from reasoner.clauses import untyped_periods
from reasoner.clauses.clausify import Clausifier
from reasoner.clauses.concepts import BOTTOM, TOP, Concept, Concepts
from reasoner.clauses.data import DataSolver, same_values
from reasoner.clauses.program import Key, Program
from reasoner.clauses.roles import BOTTOM_ROLE, TO_HUB, TOP_ROLE, Role, Roles, Unusable
from reasoner.clauses.rule_clauses import RuleClauseWriter
from reasoner.clauses.unfolding import one_way_definitions, unfoldable
from reasoner.errors import Unsupported
from reasoner.limits import Budget
from reasoner.owl import vocabulary
from reasoner.owl.traversal import distinct

if TYPE_CHECKING:
    from reasoner.clauses.constraint_clauses import ConstraintWriter

_TOP_OBJECT_PROPERTY = owl.ObjectProperty(vocabulary.OWL_TOP_OBJECT_PROPERTY)
# No document can spell a blank node with a space in it.
_HUB = owl.AnonymousIndividual("the hub")
_ROLE_INCLUSIONS = (
    owl.SubObjectPropertyOf,
    owl.EquivalentObjectProperties,
    owl.InverseObjectProperties,
    owl.SymmetricObjectProperty,
    owl.TransitiveObjectProperty,
)


class Translation(NamedTuple):
    program: Program
    left_out: dict[owl.Axiom, str]
    datatype_definitions: dict[owl.Datatype, owl.DataRange]


def translate(
    axioms: Sequence[owl.Axiom], budget: Budget, *, unfold: bool = False, one_way: bool = False
) -> Translation:
    """With `unfold`, defined classes may be missing from the program, which is then good for consistency alone.

    With `one_way`, some defined classes are only recognised: see `Program.members`.
    """
    translator = _Translator(budget, one_way=one_way_definitions(axioms) if one_way else None)
    translation = translator.run(axioms, unfold)
    if (periods := translator.concepts.periods) and (doubted := untyped_periods.in_doubt(axioms, periods)):
        return _Translator(budget, doubted).run(axioms, unfold=False)
    return translation


class _Translator:
    def __init__(
        self,
        budget: Budget,
        doubted: Collection[owl.Axiom] = (),
        one_way: dict[owl.Class, owl.ClassExpression] | None = None,
    ) -> None:
        self.budget, self.doubted = budget, doubted
        self.one_way: dict[Any, owl.ClassExpression] = one_way or {}
        self.roles = Roles()
        self.definitions: dict[owl.Datatype, owl.DataRange] = {}
        self.concepts = Concepts(self.roles, self.definitions)
        self.program = Program(DataSolver(budget), self.roles)
        self.clauses = Clausifier(self.concepts, self.program, budget)
        self.rules = RuleClauseWriter(self.concepts, self.clauses)
        self.left_out: dict[owl.Axiom, str] = {}
        self.keys: list[tuple[Concept, list[Role], tuple[str, ...]]] = []

    def run(self, axioms: Sequence[owl.Axiom], unfold: bool) -> Translation:
        concepts, program, self.axioms = self.concepts, self.program, axioms
        # What is simple, and what a datatype means, must be settled before any expression is read.
        self.add_role_inclusions([axiom for axiom in axioms if isinstance(axiom, _ROLE_INCLUSIONS)])
        if definitions := [axiom for axiom in axioms if isinstance(axiom, owl.DatatypeDefinition)]:
            self.add_datatype_definitions(definitions)
        for name, meaning in unfoldable(axioms) if unfold else ():
            # The axiom that holds an unusable definition is left out below, with the reason.
            with suppress(Unusable, Unsupported):
                concepts.replace(name, meaning)
        for name, meaning in self.one_way.items():
            with suppress(Unusable, Unsupported):
                concepts.of(meaning)
                self.clauses.split(concepts.of(name))
        for axiom in axioms:
            self.budget.check()
            try:
                if self.doubted and axiom in self.doubted:
                    raise Unusable(untyped_periods.REASON)
                self.add(axiom)
            except (Unusable, Unsupported) as reason:
                self.leave_out(axiom, str(reason))
        self.clauses.include(concepts.at_least(1, BOTTOM_ROLE, TOP), BOTTOM)
        if concepts.has_data:
            self.clauses.include(concepts.has_values(1, vocabulary.OWL_BOTTOM_DATA_PROPERTY), BOTTOM)
        if self.roles.uses_top:
            self.clauses.include(TOP, concepts.at_least(1, TO_HUB, concepts.nominal(_HUB)))
        named = [atom for who, atom in concepts.individuals.items() if isinstance(who, owl.NamedIndividual)]
        self.add_keys(named)
        self.rules.write(named)
        self.clauses.finish()
        program.classes = {atom: named for named, atom in concepts.classes.items()}
        program.individuals = {atom: individual for individual, atom in concepts.individuals.items()}
        return Translation(program, self.left_out, self.definitions)

    @cached_property
    def constraints(self) -> "ConstraintWriter":
        from reasoner.clauses.constraint_clauses import ConstraintWriter

        return ConstraintWriter(self.concepts, self.clauses, self.axioms)

    def leave_out(self, axiom: owl.Axiom, reason: str) -> None:
        self.left_out[axiom] = reason
        for entity in owl.signature(owl.without_annotations(axiom)):
            self.declare(entity)

    def declare(self, entity: owl.Entity) -> None:
        if isinstance(entity, owl.Class):
            self.concepts.of(entity)
        elif isinstance(entity, owl.NamedIndividual):
            self.concepts.nominal(entity)

    def add_role_inclusions(self, axioms: Iterable[owl.Axiom]) -> None:
        roles = self.roles
        chains: list[tuple[owl.Axiom, Sequence[owl.ObjectPropertyExpression], owl.ObjectPropertyExpression]] = []
        for axiom in axioms:
            pairs: list[tuple[owl.ObjectPropertyExpression, owl.ObjectPropertyExpression]] = []
            match axiom:
                case owl.SubObjectPropertyOf(owl.ObjectPropertyChain(()), _):
                    self.leave_out(axiom, "its property chain is empty")
                case owl.SubObjectPropertyOf(owl.ObjectPropertyChain((only,)), sup):
                    pairs = [(only, sup)]
                case owl.SubObjectPropertyOf(sub, sup):
                    if isinstance(sub, owl.ObjectPropertyChain):
                        chains.append((axiom, sub.properties, sup))
                    else:
                        pairs = [(sub, sup)]
                case owl.TransitiveObjectProperty(prop):
                    chains.append((axiom, (prop, prop), prop))
                case owl.EquivalentObjectProperties(operands):
                    pairs = list(pairwise(operands + operands[:1]))
                case owl.InverseObjectProperties(first, second):
                    pairs = [(first, owl.inverse_of(second)), (second, owl.inverse_of(first))]
                case owl.SymmetricObjectProperty(prop):
                    pairs = [(prop, owl.inverse_of(prop))]
            for lower, upper in pairs:
                if not _is_top(upper):
                    roles.include(roles.of(lower), roles.of(upper))
        roles.add_chain((TO_HUB, TO_HUB ^ 1), TOP_ROLE)
        for axiom, chain, sup in chains:
            self.budget.check()
            try:
                if not _is_top(sup):
                    roles.add_chain(tuple(map(roles.of, chain)), roles.of(sup))
            except Unusable as reason:
                self.leave_out(axiom, str(reason))

    def add_datatype_definitions(self, axioms: list[owl.DatatypeDefinition]) -> None:
        from reasoner.datatypes import KNOWN_DATATYPES

        for axiom in axioms:
            if axiom.datatype.iri not in KNOWN_DATATYPES:
                self.definitions.setdefault(axiom.datatype, axiom.range)

    def add(self, axiom: owl.Axiom) -> None:
        """Each case reads every expression before it adds a clause, since reading may refuse the axiom."""
        of, include = self.concepts.of, self.clauses.include
        match axiom:
            case owl.SubClassOf(sub, sup):
                include(of(sub), of(sup))
            case owl.Declaration(entity):
                self.declare(entity)
            case owl.EquivalentClasses(operands):
                ordered = sorted(operands, key=lambda operand: type(operand) is not owl.Class)
                if self.one_way and len(ordered) == 2 and self.one_way.get(ordered[0]) == ordered[1]:
                    self.clauses.define_split(of(ordered[0]), of(ordered[1]))
                else:
                    self.equate([of(operand) for operand in ordered])
            case owl.Assertion():
                self.add_assertion(axiom)
            case owl.DisjointClasses(operands):
                self.clauses.separate([of(operand) for operand in distinct(operands)])
            case owl.DisjointUnion(union, operands):
                parts = [of(operand) for operand in distinct(operands)]
                self.equate([of(union), self.concepts.any_of(parts)])
                self.clauses.separate(parts)
            case owl.HasKey(expression, object_properties, data_properties):
                iris = self.data_properties(data_properties)
                self.keys.append((of(expression), [self.roles.of(prop) for prop in object_properties], iris))
            case owl.DatatypeDefinition(datatype, data_range):
                if not same_values(self.concepts.values(datatype), self.concepts.values(data_range)):
                    raise Unusable("it redefines a datatype, which OWL 2 DL forbids")
            case owl.DLSafeRule():
                if not owl.rules.is_off(axiom):
                    self.rules.read(axiom)
            case owl.Constraint():
                self.constraints.read(axiom)
            case owl.ConstraintAxiom():
                raise Unusable("finite sets are narrowed only where all global constraints are known together")
            case _:
                self.add_object_property_axiom(axiom)
                self.add_data_property_axiom(axiom)

    def equate(self, operands: list[Concept]) -> None:
        for other in operands[1:]:
            if other != operands[0]:
                self.clauses.include(operands[0], other)
                self.clauses.include(other, operands[0])

    def add_object_property_axiom(self, axiom: owl.Axiom) -> None:
        concepts, include, role_of = self.concepts, self.clauses.include, self.roles.of
        match axiom:
            case owl.ObjectPropertyDomain(prop, domain):
                include(TOP, concepts.only(role_of(prop) ^ 1, concepts.of(domain)))
            case owl.ObjectPropertyRange(prop, filler):
                include(TOP, concepts.only(role_of(prop), concepts.of(filler)))
            case owl.FunctionalObjectProperty(prop):
                include(concepts.at_least(2, role_of(prop), TOP), BOTTOM)
            case owl.InverseFunctionalObjectProperty(prop):
                include(concepts.at_least(2, role_of(prop) ^ 1, TOP), BOTTOM)
            case owl.ReflexiveObjectProperty(prop):
                include(TOP, concepts.loop(role_of(prop)))
            case owl.IrreflexiveObjectProperty(prop):
                include(concepts.of(owl.ObjectHasSelf(prop)), BOTTOM)
            case owl.AsymmetricObjectProperty(prop):
                self.separate_roles([role_of(prop), role_of(prop) ^ 1])
            case owl.DisjointObjectProperties(operands):
                self.separate_roles([role_of(operand) for operand in distinct(operands)])

    def separate_roles(self, roles: list[Role]) -> None:
        for role in roles:
            self.roles.require_simple(role)
        for one, other in combinations(roles, 2):
            self.clauses.role_rules.separate(one, other)

    def add_data_property_axiom(self, axiom: owl.Axiom) -> None:
        concepts, include, data = self.concepts, self.clauses.include, self.program.data
        match axiom:
            case owl.DataPropertyDomain(prop, domain):
                include(concepts.has_values(1, prop.iri), concepts.of(domain))
            case owl.DataPropertyRange(prop, data_range):
                include(concepts.data_at_least(1, prop.iri, ~concepts.values(data_range)), BOTTOM)
            case owl.FunctionalDataProperty(prop):
                too_many = concepts.has_values(2, prop.iri)
                include(concepts.has_values(1, prop.iri), too_many ^ 1)
            case owl.SubDataPropertyOf(sub, sup) if sup.iri != vocabulary.OWL_TOP_DATA_PROPERTY:
                lower, upper = self.data_properties([sub, sup])
                data.above.setdefault(lower, []).append(upper)
            case owl.EquivalentDataProperties(operands):
                for lower, upper in pairwise(self.data_properties(operands + operands[:1])):
                    data.above.setdefault(lower, []).append(upper)
            case owl.DisjointDataProperties(operands):
                for one, other in combinations(self.data_properties(distinct(operands)), 2):
                    data.disjoint.setdefault(one, set()).add(other)
                    data.disjoint.setdefault(other, set()).add(one)

    def data_properties(self, properties: Sequence[owl.DataProperty]) -> tuple[str, ...]:
        for prop in properties:
            self.concepts.has_values(0, prop.iri)
        return tuple(prop.iri for prop in properties)

    def add_assertion(self, axiom: owl.Assertion) -> None:
        program, of, nominal = self.program, self.concepts.of, self.concepts.nominal

        def state(individual: owl.Individual, concept: Concept) -> None:
            program.facts.append((nominal(individual), self.clauses.conclusion(concept)))

        match axiom:
            case owl.ClassAssertion(expression, individual):
                state(individual, of(expression))
            case owl.ObjectPropertyAssertion(prop, source, target):
                program.edges.append((nominal(source), self.roles.of(prop), nominal(target)))
            case owl.NegativeObjectPropertyAssertion(prop, source, target):
                state(source, of(owl.ObjectHasValue(prop, target)) ^ 1)
            case owl.DataPropertyAssertion(data_property, source, literal):
                state(source, of(owl.DataHasValue(data_property, literal)))
            case owl.NegativeDataPropertyAssertion(data_property, source, literal):
                state(source, of(owl.DataHasValue(data_property, literal)) ^ 1)
            case owl.SameIndividual(operands):
                program.facts += [(nominal(operands[0]), nominal(other)) for other in operands]
            case owl.DifferentIndividuals(operands):
                program.different.append([nominal(operand) for operand in distinct(operands)])

    def add_keys(self, named: list[Concept]) -> None:
        markers: dict[Role, frozenset[int]] = {}
        for concept, roles, data_properties in self.keys:
            guard, reveal = self.clauses.cover(concept)
            self.program.facts += [(atom, self.clauses.conclusion(reveal)) for atom in named if reveal != TOP]
            for role in roles:
                if role not in markers:
                    leads_to = [self.concepts.at_least(1, role, atom) for atom in named]
                    markers[role] = frozenset(self.clauses.cover(concept)[0] for concept in leads_to)
            self.program.keys.append(Key(guard, tuple(markers[role] for role in roles), data_properties))


def _is_top(expression: owl.ObjectPropertyExpression) -> bool:
    return _TOP_OBJECT_PROPERTY in (expression, owl.inverse_of(expression))
