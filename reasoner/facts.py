"""The work behind `Reasoner.facts`: rules first, since they often settle everything, then models, then defaults."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from reasoner import owl
from reasoner.limits import Limits
from reasoner.owl.vocabulary import RDF_TYPE, is_built_in
from reasoner.ranking.defaults import Defaults
from reasoner.ranking.order import is_ranking
from reasoner.rules.materialisation import Materialisation, materialise
from reasoner.services.engine import Engine, NewEngine
from reasoner.services.facts import SAME_AS, Fact, FactFinder, Facts, Scope
from reasoner.services.results import Gap
from reasoner.services.spellings import Spellings

_PLAIN = (owl.ObjectPropertyAssertion, owl.DataPropertyAssertion, owl.Declaration, owl.AnnotationAssertion)
# These can force a value, or a link to a name, that no rule spells out.
_BEYOND_RULES = (owl.DataSomeValuesFrom, owl.DataMinCardinality, owl.DataExactCardinality, owl.ConstraintAxiom)


def scope_of(about: Iterable[owl.NamedIndividual] | None, properties: Iterable[owl.Entity | str] | None) -> Scope:
    iris = None if properties is None else {each if isinstance(each, str) else each.iri for each in properties}
    return Scope(None if about is None else frozenset(about), iris)


def rules_settle(axioms: Collection[owl.Axiom], by_rules: Materialisation) -> bool:
    """Whether the materialisation of the axioms has all their types and facts."""
    if not by_rules.settles_consistency or any(map(is_ranking, axioms)):
        return False
    general = (axiom for axiom in axioms if type(axiom) not in _PLAIN)
    return not any(isinstance(part, _BEYOND_RULES) for axiom in general for part in owl.walk(axiom))


class FactSearch:
    """What has been proved stays here when a limit ends a step."""

    def __init__(self, stated: Collection[owl.Axiom], scope: Scope) -> None:
        self.consistent = True
        self._stated, self._scope, self._spellings = stated, scope, Spellings(stated)
        self._strict: list[set[Fact]] = []
        self._defaults: set[Fact] = set()

    def by_rules(self, limits: Limits) -> bool:
        """Whether that is all."""
        by_rules = materialise(self._stated, limits=limits)
        self.consistent = by_rules.consistent
        found = [*filter(None, map(self._as_fact, by_rules.triples()))]
        if not any(map(is_ranking, self._stated)):
            found += _stated_facts(self._stated)
        self._strict.append(set(filter(self._scope.has, found)))
        return rules_settle(self._stated, by_rules)

    def by_models(self, engine: Engine, axioms: Sequence[owl.Axiom], new_engine: NewEngine) -> None:
        if self.consistent:
            finder = FactFinder(axioms, engine, self._scope, self._spellings)
            self._strict.append(finder.found)
            finder.run(new_engine)

    def by_default(self, defaults: Defaults) -> None:
        new_engine, found = defaults.new_engine, set[Fact]()
        for members, scenarios in defaults.groups():
            if self._scope.about is None or not members.isdisjoint(self._scope.about):
                finders = (FactFinder(s.axioms, new_engine(s.axioms), self._scope, self._spellings) for s in scenarios)
                found |= set.intersection(*(finder.run(new_engine) for finder in finders))
        self._defaults = found

    def keep_those_of(self, weaker: Defaults) -> None:
        """Drops the facts that some weaker axioms don't give, strictly or by default. Those of the rules stay."""
        other = FactSearch(self._stated, self._scope)
        other.by_models(weaker.engine, weaker.questions.axioms, weaker.new_engine)
        other.by_default(weaker)
        kept = other._defaults.union(*other._strict)
        self._strict[1:] = [facts & kept for facts in self._strict[1:]]
        self._defaults &= kept

    def result(self, gaps: Iterable[Gap]) -> Facts:
        if not self.consistent:
            return Facts(False, gaps=tuple(gaps))
        strict = frozenset[Fact]().union(*self._strict)
        return Facts(True, strict, frozenset(self._defaults - strict), gaps=tuple(gaps))

    def _as_fact(self, triple: owl.Triple) -> Fact | None:
        iri, value = triple.predicate.iri, triple.object
        if iri == RDF_TYPE or not isinstance(triple.subject, owl.IRI) or isinstance(value, owl.AnonymousIndividual):
            return None
        source = owl.NamedIndividual(triple.subject.iri)
        if isinstance(value, owl.Literal):
            literal = self._spellings.respelled(value, iri, source)
            return None if is_built_in(iri) else owl.DataPropertyAssertion(owl.DataProperty(iri), source, literal)
        target = owl.NamedIndividual(value.iri)
        if iri == SAME_AS:
            return None if source == target else owl.SameIndividual((source, target))
        return None if is_built_in(iri) else owl.ObjectPropertyAssertion(owl.ObjectProperty(iri), source, target)


def _stated_facts(axioms: Iterable[Any]) -> Iterator[Fact]:
    named = owl.NamedIndividual
    for axiom in axioms:
        if isinstance(axiom, owl.SameIndividual):
            names = [each for each in axiom.operands if isinstance(each, named)]
            yield from (owl.SameIndividual((one, other)) for one in names for other in names if one != other)
        elif isinstance(axiom, owl.ObjectPropertyAssertion | owl.DataPropertyAssertion):
            fact: Any = owl.without_annotations(axiom)
            if isinstance(fact.property, owl.ObjectInverseOf):
                fact = owl.ObjectPropertyAssertion(fact.property.property, fact.target, fact.source)
            has_names = isinstance(fact.source, named) and not isinstance(fact.target, owl.AnonymousIndividual)
            if has_names and not is_built_in(fact.property.iri):
                yield fact
