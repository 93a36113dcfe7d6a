"""The work behind `Reasoner.facts`: rules first, since they often settle everything, then models, then defaults."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from reasoner import owl
from reasoner.limits import Limits
from reasoner.owl.vocabulary import RDF_TYPE, is_built_in
from reasoner.ranking.defaults import Defaults
from reasoner.ranking.order import is_ranking
from reasoner.rules.horn.axioms import translate
from reasoner.rules.horn.vocabulary import Open
from reasoner.rules.materialisation import materialise
from reasoner.services.engine import Engine, NewEngine
from reasoner.services.facts import SAME_AS, Fact, FactFinder, FactScope, InferredFacts
from reasoner.services.results import Gap, GapKind
from reasoner.services.spellings import Spellings

_OFTEN_BY_CASES = (owl.ObjectAllValuesFrom, owl.ObjectComplementOf, owl.ObjectCardinality)
# These can force a value, or a link to a name, that no rule spells out.
_BEYOND_RULES = (owl.DataSomeValuesFrom, owl.DataMinCardinality, owl.DataExactCardinality, owl.ConstraintAxiom)


def rules_may_settle(axioms: Collection[owl.Axiom]) -> bool:
    """If so, a materialisation that `settles_consistency` has all types and facts. If not, it may be wasted work."""
    for axiom in axioms:
        if is_ranking(axiom):
            return False
        if isinstance(axiom, owl.LogicalAxiom) and not _is_plain_fact(axiom):
            kinds = set(map(type, owl.walk(axiom)))
            if any(issubclass(kind, _BEYOND_RULES) for kind in kinds):
                return False
            rules = translate(axiom, {}, False) if any(issubclass(kind, _OFTEN_BY_CASES) for kind in kinds) else ()
            if any(isinstance(rule.head.predicate, Open) and not rule.body for rule in rules):
                return False
    return True


def rules_may_add(gaps: Iterable[Gap]) -> bool:
    """Whether they can go on where models can't: with an axiom outside OWL 2 DL, or in less memory."""
    return any(gap.axiom or gap.kind is GapKind.OUT_OF_MEMORY for gap in gaps)


def _is_plain_fact(axiom: owl.Axiom) -> bool:
    if type(axiom) is owl.ClassAssertion:
        return type(axiom.class_expression) is owl.Class
    return type(axiom) in (owl.ObjectPropertyAssertion, owl.DataPropertyAssertion)


class FactSearch:
    """What has been proved stays here when a limit ends a step."""

    def __init__(self, stated: Collection[owl.Axiom], scope: FactScope) -> None:
        self.consistent = True
        self._stated, self._scope, self._spellings = stated, scope, Spellings(stated)
        self._strict: list[set[Fact]] = []
        self._defaults: set[Fact] = set()

    def by_rules(self, limits: Limits) -> bool:
        """Whether that is all, given that `rules_may_settle`."""
        by_rules = materialise(self._stated, limits=limits)
        self.consistent &= by_rules.consistent
        found = [*filter(None, map(self._as_fact, by_rules.triples()))]
        found += _stated_facts(self._stated)
        self._strict.append(set(filter(self._scope.has, found)))
        return by_rules.settles_consistency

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
        """Drops the facts that some weaker axioms don't give, strictly or by default."""
        other = FactSearch(self._stated, self._scope)
        other.by_models(weaker.engine, weaker.questions.axioms, weaker.new_engine)
        other.by_default(weaker)
        kept = other._defaults.union(*other._strict)
        self._strict = [facts & kept for facts in self._strict]
        self._defaults &= kept

    def result(self, gaps: Iterable[Gap]) -> InferredFacts:
        if not self.consistent:
            return InferredFacts(False, gaps=tuple(gaps))
        strict = frozenset[Fact]().union(*self._strict)
        return InferredFacts(True, strict, frozenset(self._defaults - strict), gaps=tuple(gaps))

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
