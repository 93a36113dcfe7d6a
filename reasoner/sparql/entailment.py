"""The triples that a query "with inferences" sees beside the stated ones."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from reasoner import owl
from reasoner.datatypes import Unsupported, value_of
from reasoner.front import Reasoner
from reasoner.limits import Limits
from reasoner.owl.vocabulary import OWL, is_built_in
from reasoner.services.results import Gap, GapKind, Hierarchy, Result
from reasoner.services.spellings import Spellings
from reasoner.sparql.goals import ROW, Goal, InferenceKind, Regime
from reasoner.sparql.session import Session, typical_ancestors
from reasoner.sparql.solving import TemplateSolver
from reasoner.sparql.templates import name_of, templates_for
from reasoner.sparql.triples import n_triple
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.write_expressions import item

_Triple = tuple[Any, str, Any]
_NO_AXIOM = "a pattern with OWL's vocabulary spells no whole axiom, so it matches only what is stated"


class Entailed(Result, frozen=True):
    """Lines of N-Triples. An inconsistent ontology entails everything, so none is given."""

    consistent: bool
    lines: list[str]


class Entailer:
    """All its results together take no longer than the limits allow."""

    def __init__(self, reasoner: Reasoner, regime: Regime = Regime.PLAIN, limits: Limits | None = None) -> None:
        self._session = Session(reasoner, regime, limits)

    def closure(self, closure: InferenceKind, properties: Collection[str] | None = None) -> Entailed:
        """With `properties`, only the facts by those are sure to be there."""
        finders: dict[InferenceKind, Callable[[], Iterable[_Triple]]] = {
            InferenceKind.CLASSES: self._classes,
            InferenceKind.PROPERTIES: self._properties,
            InferenceKind.TYPES: self._types,
            InferenceKind.FACTS: partial(self._facts, properties),
            InferenceKind.DECLARATIONS: self._declarations,
        }
        return self._entailed(finders[closure])

    def answers(self, goal: Goal) -> Entailed:
        """For the default graph if the goal is one triple, and else for the graph of answers."""
        return self._entailed(partial(self._answers, goal))

    def _entailed(self, find: Callable[[], Iterable[_Triple]]) -> Entailed:
        session = self._session
        session.gaps = list(session.given_gaps)
        lines = dict.fromkeys(n_triple(*triple) for triple in find())
        session.settle_consistency()
        gaps = tuple(dict.fromkeys(session.gaps))
        return Entailed(session.consistent, list(lines) if session.consistent else [], gaps=gaps)

    def _classes(self) -> Iterator[_Triple]:
        hierarchy = self._session.noted(self._session.classes)
        return self._hierarchy(hierarchy, t.SUB_CLASS_OF, t.EQUIVALENT_CLASS, owl.THING.iri, owl.NOTHING.iri)

    def _properties(self) -> Iterator[_Triple]:
        both = self._session.noted(self._session.properties)
        for part, kind in ((both.objects, "ObjectProperty"), (both.data, "DataProperty")):
            ends = f"{OWL}top{kind}", f"{OWL}bottom{kind}"
            yield from self._hierarchy(part, t.SUB_PROPERTY_OF, t.EQUIVALENT_PROPERTY, *ends)

    def _hierarchy(self, found: Hierarchy[Any], below: str, equal: str, top: str, bottom: str) -> Iterator[_Triple]:
        terms = [term for term in found.ancestors if not is_built_in(term.iri)]
        for term in terms:
            above = typical_ancestors(found, term) if found.defaults else found.ancestors[term]
            yield from ((term.iri, below, other.iri) for other in above)
            if found.defaults:
                yield from ((term.iri, equal, other.iri) for other in above if term in typical_ancestors(found, other))
            else:
                yield from ((term.iri, equal, other.iri) for other in found.equivalents(term))
        empty, full = [term.iri for term in found.unsatisfiable], [term.iri for term in found.universal]
        yield from ((iri, link, bottom) for iri in empty for link in (below, equal))
        yield from (triple for iri in full for triple in ((top, below, iri), (top, equal, iri), (iri, equal, top)))
        if self._session.is_direct:
            empty.append(bottom)
            for iri in (*(term.iri for term in terms), top, *empty):
                yield from ((iri, below, iri), (iri, equal, iri), (iri, below, top))
                yield from ((other, below, iri) for other in empty)
            yield from ((one, equal, other) for one in empty for other in empty)

    def _types(self) -> Iterator[_Triple]:
        session = self._session
        for who, classes in session.types().items():
            yield from ((who.iri, t.TYPE, kind.iri) for kind in classes if kind != owl.THING)
        if session.is_direct:
            yield from ((who.iri, t.TYPE, owl.THING.iri) for who in session.vocabulary.of(owl.NamedIndividual))

    def _facts(self, properties: Collection[str] | None) -> Iterator[_Triple]:
        session = self._session
        if not session.has_individuals:
            return
        for subject, predicate, value in self._all_facts(properties):
            if not (session.is_direct and isinstance(value, owl.Literal) and not self._occurs(value)):
                yield subject, predicate, value
        if session.is_direct:
            yield from ((who.iri, t.SAME_AS, who.iri) for who in session.vocabulary.of(owl.NamedIndividual))

    def _all_facts(self, properties: Collection[str] | None) -> Iterator[_Triple]:
        session = self._session
        spellings = Spellings(session.axioms)
        for triple in session.triples_by_rules if session.rules_come_first else ():
            subject, iri, value = triple.subject, triple.predicate.iri, triple.object
            if (
                iri != t.TYPE
                and (properties is None or iri in properties)
                and not (subject == value and iri == t.SAME_AS)
            ):
                if isinstance(value, owl.Literal):
                    who = owl.NamedIndividual(subject.iri) if isinstance(subject, owl.IRI) else subject
                    value = spellings.respelled(value, iri, who)
                yield item(subject), iri, item(value)
        # What is stated follows too, and a viewer may see it even where they can't read the package that states it.
        facts: Iterable[owl.Axiom] = () if session.is_ranked else session.axioms
        if not session.rules_settle:
            wanted = None if properties is None else list(map(owl.ObjectProperty, properties))
            found = session.noted(session.by_models().facts(properties=wanted, limits=session.left()))
            session.consistent &= found.consistent
            facts = [*facts, *found.strict, *found.defaults]
        yield from (triple for triple in _as_triples(facts) if properties is None or triple[1] in properties)

    def _occurs(self, literal: owl.Literal) -> bool:
        """The W3C's regime gives only values that the ontology spells, so that no result is endless."""
        try:
            return value_of(literal) in self._values
        except Unsupported:
            return True

    @cached_property
    def _values(self) -> set[object]:
        values: set[object] = set()
        for literal in self._session.vocabulary.of(owl.Literal):
            with suppress(Unsupported):
                values.add(value_of(literal))
        return values

    def _declarations(self) -> Iterator[_Triple]:
        if self._session.is_direct:
            yield from ((term.iri, t.TYPE, t.CLASS) for term in (owl.THING, owl.NOTHING))
            for name, kind in t.DECLARATIONS.items():
                terms = (term.iri for term in self._session.vocabulary.of(kind))
                yield from ((iri, t.TYPE, name) for iri in terms if not is_built_in(iri) and not iri.startswith("_:"))

    def _answers(self, goal: Goal) -> Iterator[_Triple]:
        session = self._session
        session.settle_consistency()
        templates = templates_for(goal, session.vocabulary) if session.consistent else []
        if templates is None and not goal.is_one_triple:
            session.gaps.append(Gap(GapKind.LEFT_OUT, _NO_AXIOM))
        solvers = (TemplateSolver(session, template, dict(goal.choices)) for template in templates or ())
        bindings = (binding for solver in solvers for binding in solver.solutions())
        for number, binding in enumerate(bindings):
            values = {name_of(variable): item(value) for variable, value in binding.items()}
            if goal.is_one_triple:
                subject, predicate, value = goal.triples[0]
                yield values.get(str(subject), subject), predicate, values.get(str(value), value)
            else:
                row = f"{ROW}{goal.key}x{number}"
                cells = [values[variable] for variable in goal.variables] or [row]
                yield from ((row, goal.column(place), cell) for place, cell in enumerate(cells))


def _as_triples(axioms: Iterable[Any]) -> Iterator[_Triple]:
    for axiom in axioms:
        if type(axiom) is owl.SameIndividual:
            names = list(map(item, axiom.operands))
            yield from ((one, t.SAME_AS, other) for one in names for other in names if one != other)
        elif type(axiom) is owl.ObjectPropertyAssertion and type(axiom.property) is owl.ObjectInverseOf:
            yield item(axiom.target), axiom.property.property.iri, item(axiom.source)
        elif type(axiom) in (owl.ObjectPropertyAssertion, owl.DataPropertyAssertion):
            yield item(axiom.source), axiom.property.iri, item(axiom.target)
