"""The links, values and sameness of named individuals that hold in every model. `Reasoner.facts` is the way in.

One model gives the candidates, and proves those that rest on no decision. Each of the rest becomes a question about
membership of a new class, which `Engine.types` settles for many at once.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.clauses.concepts import TOP
from reasoner.clauses.graphs import reachable
from reasoner.clauses.program import Atom
from reasoner.clauses.roles import Role, Roles
from reasoner.datatypes import numbers
from reasoner.owl.vocabulary import INTERNAL, OWL, is_built_in
from reasoner.services.engine import Engine, NewEngine
from reasoner.services.results import Result
from reasoner.services.spellings import Spellings
from reasoner.tableau.named import possible_values

Fact = owl.ObjectPropertyAssertion | owl.DataPropertyAssertion | owl.SameIndividual
SAME_AS = OWL + "sameAs"


class InferredFacts(Result, frozen=True):
    """`strict` includes what is stated. Sameness is given for each pair of names, both ways.

    With ranked axioms, `defaults` has the further facts of all preferred models.
    """

    consistent: bool
    strict: frozenset[Fact] = frozenset()
    defaults: frozenset[Fact] = frozenset()


class FactScope(NamedTuple):
    """Which facts are wanted: those that name one of `about`, by one of the `properties`. None: any."""

    about: Collection[owl.NamedIndividual] | None = None
    properties: Collection[str] | None = None

    def has_property(self, iri: str) -> bool:
        return self.properties is None or iri in self.properties

    def has(self, fact: Fact) -> bool:
        prop: Any = None if isinstance(fact, owl.SameIndividual) else fact.property
        iri = prop.iri if prop else SAME_AS
        return self.has_property(iri) and (self.about is None or any(part in self.about for part in owl.walk(fact)))


class _Unsettled(NamedTuple):
    """The links from an individual by a property, or to it if `backwards`."""

    individual: owl.NamedIndividual
    property: owl.ObjectProperty
    backwards: bool

    def to(self, other: owl.NamedIndividual) -> Fact:
        ends = (other, self.individual) if self.backwards else (self.individual, other)
        return owl.ObjectPropertyAssertion(self.property, *ends)


class FactFinder:
    """`engine` is for the `axioms`, which must be consistent. `found` grows as facts are proved."""

    def __init__(self, axioms: Sequence[owl.Axiom], engine: Engine, scope: FactScope, spellings: Spellings) -> None:
        self.found: set[Fact] = set()
        self._axioms, self._engine, self._scope, self._spellings = axioms, engine, scope, spellings
        self._named = _named_in(engine)
        self._subjects = {atom: who for atom, who in self._named.items() if scope.about is None or who in scope.about}

    def run(self, new_engine: NewEngine) -> set[Fact]:
        if not self._subjects:
            return self.found
        self._engine.budget.report("Finding the facts of individuals")
        unsettled: list[_Unsettled | owl.DataPropertyAssertion] = [*self._links(), *self._values()]
        if self._scope.has_property(SAME_AS):
            self._sameness()
        if unsettled:
            self._settle(unsettled, new_engine)
        return self.found

    def _links(self) -> Iterator[_Unsettled]:
        program, nodes = self._engine.program, self._engine.model.individuals
        names: dict[object, list[tuple[owl.NamedIndividual, int]]] = {}
        for atom, who in self._named.items():
            node, reasons = nodes[atom].current()
            names.setdefault(node, []).append((who, reasons))
        for prop, backwards, role in self._roles():
            is_path = role in program.roles.composite
            letters = 0
            for step in _first_steps(program.roles, role) if is_path else [role]:
                letters |= program.letters.get(step, 0)
            for atom, who in self._subjects.items() if letters else ():
                self._engine.budget.check()
                node, merged = nodes[atom].current()
                links, neighbours = _Unsettled(who, prop, backwards), node.neighbours(letters, TOP)
                if is_path:
                    # A path may lead through parts of the model that were never built.
                    yield from [links] if neighbours else []
                    continue
                ends = [
                    (other, merged | why | more)
                    for end, why in neighbours.items()
                    for other, more in names.get(end, ())
                ]
                self.found.update(links.to(other) for other, reasons in ends if not reasons)
                if any(reasons for _, reasons in ends):
                    yield links

    def _roles(self) -> Iterator[tuple[owl.ObjectProperty, bool, Role]]:
        for iri, role in self._engine.program.roles.ids.items():
            if iri and not is_built_in(iri) and not iri.startswith(INTERNAL) and self._scope.has_property(iri):
                yield owl.ObjectProperty(iri), False, role
                if self._scope.about is not None:
                    yield owl.ObjectProperty(iri), True, role ^ 1

    def _values(self) -> Iterator[owl.DataPropertyAssertion]:
        engine, data = self._engine, self._engine.program.data
        nodes = engine.model.individuals
        candidates = self._candidate_values()
        for atom, who in self._subjects.items():
            engine.budget.check()
            node, merged = nodes[atom].current()
            proved = {
                (iri, need.values.example())
                for each in data.restrictions.keys() & node.label.keys()
                if not (merged or node.label[each] or (need := data.restrictions[each]).at_most)
                and need.values.count(2) == 1
                for iri in data.supers(need.property)
            }
            for iri, value in candidates.get(node, ()):
                if literal := self._spellings.of(value, iri, who):
                    fact = owl.DataPropertyAssertion(owl.DataProperty(iri), who, literal)
                    if (iri, value) in proved:
                        self.found.add(fact)
                    else:
                        yield fact

    def _candidate_values(self) -> dict[object, dict[tuple[str, Hashable], None]]:
        graph, program = self._engine.model, self._engine.program
        data = program.data
        used = {sup for each in data.restrictions.values() for sup in data.supers(each.property)}
        wanted = sorted(iri for iri in used if self._scope.has_property(iri) and not is_built_in(iri))
        nodes = list(dict.fromkeys(graph.individuals[atom].current()[0] for atom in self._subjects))
        groups, reserved = [[node] for node in nodes], 0
        if program.keys or program.rules:
            # Through these, the values of one individual can leave another no choice.
            groups = [[node for node in graph.nodes if node.is_root and node.alive]]
            literals = program.rules[0].terms.literals if program.rules else {}
            self._spellings.learn(literals)
            reserved = len(literals)
        found: dict[object, dict[tuple[str, Hashable], None]] = {}
        for group in groups if wanted else ():
            for node, iri, value in possible_values(graph, group, wanted, None, reserved):
                found.setdefault(node, {})[iri, value] = None
        for node in nodes:
            for index, number in node.numbers[0].items() if node.numbers and program.arithmetic else ():
                assert program.arithmetic
                if measured := program.arithmetic.measured.get(index):
                    for iri in data.supers(measured.data_property).intersection(wanted):
                        found.setdefault(node, {})[iri, (numbers.NUMBERS.name, number)] = None
        return found

    def _sameness(self) -> None:
        names: dict[Atom, frozenset[Atom]] = {}
        self._engine.types(frozenset(self._named), names)
        for atom, who in self._subjects.items():
            for other in map(self._named.__getitem__, names[atom] - {atom}):
                self.found |= {owl.SameIndividual((who, other)), owl.SameIndividual((other, who))}

    def _settle(self, unsettled: Iterable[_Unsettled | owl.DataPropertyAssertion], new_engine: NewEngine) -> None:
        markers = dict(zip((owl.Class(f"{INTERNAL}fact {number}") for number in count()), unsettled, strict=False))
        engine = new_engine([*self._axioms, *(_marking(each, marker) for marker, each in markers.items())])
        meanings = {atom: markers[named] for atom, named in engine.program.classes.items() if named in markers}
        members: dict[Atom, frozenset[Atom]] = {}
        engine.types(frozenset(meanings), members)
        for atom, who in _named_in(engine).items():
            for each in map(meanings.__getitem__, members[atom]):
                self.found.add(each.to(who) if isinstance(each, _Unsettled) else each)


def _marking(unsettled: _Unsettled | owl.DataPropertyAssertion, marker: owl.Class) -> owl.Axiom:
    """It says nothing of the ontology's own terms, since the marker may hold everything."""
    if isinstance(unsettled, _Unsettled):
        prop = owl.ObjectInverseOf(unsettled.property) if unsettled.backwards else unsettled.property
        return owl.ClassAssertion(owl.ObjectAllValuesFrom(prop, marker), unsettled.individual)
    lacks = owl.ObjectComplementOf(owl.DataHasValue(unsettled.property, unsettled.target))
    return owl.ClassAssertion(owl.ObjectUnionOf((lacks, marker)), unsettled.source)


def _named_in(engine: Engine) -> dict[Atom, owl.NamedIndividual]:
    return {atom: who for atom, who in engine.program.individuals.items() if isinstance(who, owl.NamedIndividual)}


def _first_steps(roles: Roles, role: Role) -> set[Role]:
    """The roles with which a path that implies the role can begin."""
    starts = {sup: [*roles.below.get(sup, ()), *(c[0] for c in roles.chains.get(sup, ()))] for sup in roles.composite}
    return reachable([role], starts)
