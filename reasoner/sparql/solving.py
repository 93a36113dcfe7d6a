"""The bindings for which a template is entailed.

Asking for each binding in turn is always right, and slow. So the expressions of a template get names, and one
classification or realisation settles all the bindings (after Kollia and Glimm 2013).
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, product
from math import prod
from typing import Any

from reasoner import owl
from reasoner.owl.vocabulary import OWL, WIKINT
from reasoner.services.results import Gap, GapKind, Hierarchy
from reasoner.sparql.session import Session, typical_ancestors
from reasoner.sparql.templates import Binding, filled, name_of, variables_of

MOST_NAMED = 100_000
MOST_ASKED = 10_000
_PROBE = WIKINT + "probe-"
_BUILT_IN: dict[type, list[Any]] = {
    owl.Class: [owl.THING, owl.NOTHING],
    owl.ObjectProperty: [owl.ObjectProperty(f"{OWL}{end}ObjectProperty") for end in ("top", "bottom")],
    owl.DataProperty: [owl.DataProperty(f"{OWL}bottomDataProperty")],
    owl.Datatype: [owl.ANY_LITERAL],
}

Named = list[tuple[Binding, owl.Class]]


class _TooMany(Exception):
    pass


class TemplateSolver:
    """For one template."""

    def __init__(self, session: Session, template: owl.Axiom, choices: Mapping[str, Iterable[str]]) -> None:
        self._session, self._template = session, template
        self._choices = {name: frozenset(iris) for name, iris in choices.items()}
        self._definitions: list[owl.Axiom] = []
        self._settled: set[frozenset[owl.Value]] = set()
        self._probes = (owl.Class(f"{_PROBE}{number}") for number in count())

    def solutions(self) -> list[Binding]:
        found = list(self._listed_together())
        try:
            found += self._solutions()
        except _TooMany as limit:
            reason = (
                f"a pattern has more than {limit.args[0]:,} ways to fill in its variables, so it matches only what "
                "is stated; put a term in the place of one of them"
            )
            self._session.gaps.append(Gap(GapKind.LEFT_OUT, reason))
        return list({frozenset(binding.items()): binding for binding in found}.values())

    def _listed_together(self) -> Iterator[Binding]:
        """The pairs of a stated list of disjoint or different things. They need no reasoning, and so no limit."""
        template, session = self._template, self._session
        if session.is_ranked or not isinstance(template, owl.DisjointClasses | owl.DifferentIndividuals):
            return
        if len(template.operands) != 2 or not all(isinstance(each, owl.Entity) for each in template.operands):
            return
        usable = set(self._candidates(type(template.operands[0])))
        for axiom in session.reasoner.axioms:
            if isinstance(axiom, type(template)) and isinstance(axiom, owl.DisjointClasses | owl.DifferentIndividuals):
                listed = usable.intersection(axiom.operands)
                for pair in product(*(listed if name_of(each) else listed & {each} for each in template.operands)):
                    places = zip(template.operands, pair, strict=True)
                    binding: Binding = {each: term for each, term in places if name_of(each)}
                    if pair[0] != pair[1] and filled(template, binding).operands == pair:
                        self._settled.add(frozenset(pair))
                        yield binding

    def _solutions(self) -> Iterable[Binding]:
        is_strict = not self._session.is_ranked
        match self._template:
            case owl.SubClassOf(sub, sup):
                return self._inclusions(sub, sup)
            case owl.EquivalentClasses((one, other)):
                return self._inclusions(one, other, both_ways=True)
            case owl.ObjectPropertyDomain(prop, domain) if is_strict:
                return self._inclusions(owl.ObjectSomeValuesFrom(prop, owl.THING), domain)
            case owl.ObjectPropertyRange(prop, filler) if is_strict:
                return self._inclusions(owl.ObjectSomeValuesFrom(owl.inverse_of(prop), owl.THING), filler)
            case owl.DataPropertyDomain(data_property, domain) if is_strict:
                return self._inclusions(owl.DataSomeValuesFrom(data_property, owl.ANY_LITERAL), domain)
            case owl.ClassAssertion(expression, individual):
                return self._members(expression, individual)
            case owl.DisjointClasses((one, other)) if is_strict:
                return self._empty((one, other))
            case owl.DifferentIndividuals((first, second)) if is_strict:
                return self._empty((owl.ObjectOneOf((first,)), owl.ObjectOneOf((second,))))
            case owl.InverseObjectProperties(owl.ObjectProperty() as forth, owl.ObjectProperty() as back):
                return self._inverses(forth, back)
        return self._one_by_one()

    def _one_by_one(self) -> Iterator[Binding]:
        session = self._session
        for binding in self._bindings(self._template, MOST_ASKED):
            decision = session.noted(session.reasoner.entails(filled(self._template, binding), limits=session.left()))
            if decision.stopped:
                return
            if decision.holds and not decision.unranked:
                yield binding

    def _inclusions(
        self, sub: owl.ClassExpression, sup: owl.ClassExpression, *, both_ways: bool = False
    ) -> Iterator[Binding]:
        lower, upper = self._named(sub, True, both_ways), self._named(sup, both_ways, True)
        hierarchy = self._classified([name for _, name in (*lower, *(upper if both_ways else ()))])
        bindings_of = _by_name(upper)
        for binding, name in lower:
            if name in hierarchy.ancestors:
                above = typical_ancestors(hierarchy, name) | {name}
                if both_ways:
                    above = {each for each in above if each == name or name in typical_ancestors(hierarchy, each)}
            elif name in hierarchy.unsatisfiable and self._session.is_direct:
                above = set(hierarchy.unsatisfiable if both_ways else bindings_of)
            else:
                continue
            yield from _joined(binding, (each for term in above for each in bindings_of.get(term, ())))

    def _members(self, expression: owl.ClassExpression, individual: owl.Individual) -> Iterator[Binding]:
        bindings_of = _by_name(self._named(expression, False, True))
        if not name_of(individual):
            self._definitions.append(owl.Declaration(owl.NamedIndividual(getattr(individual, "iri", ""))))
        with self._session.extended(self._definitions) as session:
            types = session.types()
        for binding in self._bindings(individual, None):
            classes = types.get(filled(individual, binding), ())
            yield from _joined(binding, (each for term in classes for each in bindings_of.get(term, ())))

    def _empty(self, operands: tuple[owl.ClassExpression, ...]) -> Iterator[Binding]:
        both = owl.ObjectIntersectionOf(operands)
        probes: dict[frozenset[owl.ClassExpression], owl.Class] = {}
        named = []
        for binding in self._bindings(both, 2 * MOST_NAMED if len(variables_of(both)) > 1 else MOST_NAMED):
            instance = filled(both, binding)
            if self._settled and frozenset(getattr(filled(self._template, binding), "operands", ())) in self._settled:
                continue
            if (key := frozenset(instance.operands)) not in probes:
                probes[key] = next(self._probes)
                self._definitions.append(owl.SubClassOf(probes[key], instance))
            named.append((binding, probes[key]))
        unsatisfiable = self._classified(probes.values()).unsatisfiable
        return (binding for binding, name in named if name in unsatisfiable)

    def _inverses(self, forth: owl.ObjectProperty, back: owl.ObjectProperty) -> Iterator[Binding]:
        inverses = [(binding, owl.ObjectProperty(next(self._probes).iri)) for binding in self._bindings(forth, None)]
        self._definitions += [owl.InverseObjectProperties(filled(forth, binding), name) for binding, name in inverses]
        bindings_of = _by_name([(binding, filled(back, binding)) for binding in self._bindings(back, None)])
        with self._session.extended(self._definitions) as session:
            hierarchy = session.noted(session.reasoner.classify_properties(limits=session.left())).objects
        top, bottom = _BUILT_IN[owl.ObjectProperty]
        for binding, name in inverses:
            if name in hierarchy.unsatisfiable:
                same = {*hierarchy.unsatisfiable, bottom}
            elif name in hierarchy.ancestors:
                same = {*hierarchy.equivalents(name), *[top] * (name in hierarchy.universal)}
            else:
                continue
            yield from _joined(binding, (each for term in same for each in bindings_of.get(term, ())))

    def _named(self, expression: owl.ClassExpression, as_sub: bool, as_sup: bool) -> Named:
        """A class for each instance of the expression, defined only in the directions that are needed."""
        found: Named = []
        for binding in self._bindings(expression, None if name_of(expression) else MOST_NAMED):
            instance = filled(expression, binding)
            if isinstance(instance, owl.Class) and instance not in _BUILT_IN[owl.Class]:
                self._definitions += [] if binding else [owl.Declaration(instance)]
                found.append((binding, instance))
                continue
            found.append((binding, name := next(self._probes)))
            self._definitions += [owl.SubClassOf(name, instance)] * as_sub + [owl.SubClassOf(instance, name)] * as_sup
        return found

    def _classified(self, wanted: Iterable[owl.Class]) -> Hierarchy[owl.Class]:
        with self._session.extended(self._definitions) as session:
            return session.noted(session.reasoner.classify(only=wanted, limits=session.left()))

    def _bindings(self, value: owl.Value, most: int | None) -> list[Binding]:
        variables = variables_of(value)
        choices = list(map(self._chosen, variables))
        if most is not None and prod(map(len, choices)) > most:
            raise _TooMany(most)
        return [dict(zip(variables, choice, strict=True)) for choice in product(*choices)]

    def _chosen(self, variable: owl.Value) -> list[Any]:
        terms, iris = self._candidates(type(variable)), self._choices.get(name_of(variable))
        return terms if iris is None else [term for term in terms if getattr(term, "iri", None) in iris]

    def _candidates(self, kind: type) -> list[Any]:
        """Anything follows of what is empty, so plain inferences leave that out."""
        session, trivial = self._session, _BUILT_IN.get(kind, [])
        terms = [term for term in session.vocabulary.of(kind) if term not in trivial]
        if session.is_direct:
            return [*terms, *trivial]
        empty = session.empty_terms(kind)
        return [term for term in terms if term not in empty]


def _by_name(named: Iterable[tuple[Binding, Any]]) -> dict[Any, list[Binding]]:
    found = defaultdict(list)
    for binding, name in named:
        found[name].append(binding)
    return found


def _joined(binding: Binding, others: Iterable[Binding]) -> Iterator[Binding]:
    for other in others:
        if all(binding.get(variable, value) == value for variable, value in other.items()):
            yield {**binding, **other}
