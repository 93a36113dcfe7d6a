"""Questions that are answered by adding axioms to the ontology and seeing whether it stays consistent."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from reasoner import owl
from reasoner.clauses.concepts import Concepts
from reasoner.clauses.data import same_values
from reasoner.clauses.roles import Roles, Unusable
from reasoner.datatypes import Unsupported
from reasoner.modules import ModuleIndex
from reasoner.owl.vocabulary import OWL_TOP_OBJECT_PROPERTY
from reasoner.services import refutation
from reasoner.services.engine import NewEngine
from reasoner.services.results import Answer

_FEWEST_AXIOMS_FOR_MODULES = 200


class Entailment:
    """`axioms` are logical axioms that the engine can use. A question that it can't use raises `Unusable`."""

    def __init__(self, axioms: Sequence[owl.Axiom], new_engine: NewEngine, *, use_modules: bool = True) -> None:
        self.use_modules = use_modules and len(axioms) >= _FEWEST_AXIOMS_FOR_MODULES
        self.axioms = axioms
        self.new_engine = new_engine
        # May be set once the axioms are known to be consistent and to have no nominal.
        self.individuals_are_apart = False
        self.declarations: Sequence[owl.Declaration] = ()

    @cached_property
    def modules(self) -> ModuleIndex:
        return ModuleIndex(self.axioms)

    def module(self, terms: Sequence[owl.Entity]) -> Sequence[owl.Axiom]:
        return self.modules.bottom(terms) if self.use_modules else self.axioms

    def entails(self, *axioms: owl.Axiom) -> bool:
        return not any(self.allows(counterexample) for counterexample in self._counterexamples(axioms))

    def allows(self, extra: Sequence[owl.Axiom]) -> bool:
        engine = self.new_engine([*self._relevant_to(extra), *extra, *self.declarations], unfold=True)
        if engine.left_out:
            raise Unusable(next(iter(engine.left_out.values())))
        return engine.consistent

    def ask(self, axiom: owl.Axiom) -> Answer:
        """The axioms must be consistent."""
        pairs = refutation.inclusions(axiom) or []
        if pairs and not self.allows(refutation.member_of(pairs[0][0])):
            return Answer.CONFLICT
        if self.entails(axiom):
            return Answer.YES
        if isinstance(axiom, owl.DisjointClasses):
            pairs += refutation.inclusions(owl.DisjointClasses(axiom.operands[::-1])) or []
        for sub, sup in pairs:
            if not self.allows(refutation.member_of(sub, sup)) and self.allows(refutation.member_of(sub)):
                return Answer.NO
        if isinstance(axiom, owl.SubClassOf):
            return Answer.UNKNOWN
        return Answer.UNKNOWN if self.allows([owl.rewrite(axiom, _set_apart)]) else Answer.NO

    def _counterexamples(self, axioms: Sequence[owl.Axiom]) -> Iterator[refutation.Counterexample]:
        unnamed = []
        for axiom in map(owl.without_annotations, axioms):
            if not isinstance(axiom, owl.LogicalAxiom) or axiom in self._stated:
                continue
            if refutation.is_about_unnamed(axiom):
                unnamed.append(axiom)
            elif isinstance(axiom, owl.HasKey):
                engine = self.new_engine([*self.axioms, *refutation.member_of(axiom.class_expression)])
                value_sets = dict.fromkeys(each.values for each in engine.program.data.restrictions.values())
                yield refutation.against_key(axiom, list(value_sets))
            elif isinstance(axiom, owl.DatatypeDefinition):
                if not self._defines(axiom):
                    yield []
            else:
                yield from refutation.counterexamples(axiom)
        yield from refutation.against_unnamed(unnamed)

    @cached_property
    def _stated(self) -> frozenset[owl.Axiom]:
        stated = (owl.without_annotations(axiom) for axiom in self.axioms)
        return frozenset(axiom for axiom in stated if not isinstance(axiom, owl.Assertion))

    def _defines(self, axiom: owl.DatatypeDefinition) -> bool:
        definitions = {each.datatype: each.range for each in self.axioms if isinstance(each, owl.DatatypeDefinition)}
        values = Concepts(Roles(), definitions).values
        try:
            return same_values(values(axiom.datatype), values(axiom.range))
        except Unsupported as reason:
            raise Unusable(str(reason)) from None

    def _relevant_to(self, extra: Sequence[owl.Axiom]) -> Sequence[owl.Axiom]:
        if not self.use_modules:
            return self.axioms
        terms = [entity for axiom in extra for entity in owl.signature(axiom)]
        module = self.module(terms)
        if (
            self.individuals_are_apart
            and all(isinstance(axiom, owl.Assertion) for axiom in extra)
            and not any(isinstance(term, owl.NamedIndividual) or term.iri == OWL_TOP_OBJECT_PROPERTY for term in terms)
        ):
            return [axiom for axiom in module if not isinstance(axiom, owl.Assertion)]
        return module


def _set_apart(value: owl.Value) -> owl.Value:
    """A question's anonymous individuals are not those of the ontology."""
    return owl.AnonymousIndividual(f"asked {value.node_id}") if refutation.is_unnamed(value) else value
