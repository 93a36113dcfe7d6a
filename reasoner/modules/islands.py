"""The assertions that can matter to some individuals, where there is no nominal, top property, key or rule.

An island is closed under the links that can't be cut. A model of its assertions and a model of all other islands can
be laid side by side and joined along the cut links. So the whole is consistent if each island is, and then all that
follows about an island's members follows from its assertions.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from reasoner import owl
from reasoner.modules.crossing import Crossing, Role, traits_of_question

_BINDING = (owl.SameIndividual, owl.NegativeObjectPropertyAssertion)


class IslandLink(NamedTuple):
    source: owl.Individual
    property: owl.ObjectProperty
    target: owl.Individual


class DataSource(Protocol):
    """Each method may give more than it has to."""

    def about(self, individuals: Collection[owl.Individual]) -> Iterable[owl.Axiom]:
        """The axioms that have one of these among their `subjects`."""

    def some_links_to(self, individuals: Collection[owl.Individual]) -> Iterable[owl.Axiom]:
        """For each individual, one link for each property that leads to it."""

    def links_to(self, ends: Collection[tuple[owl.ObjectProperty, owl.Individual]]) -> Iterable[owl.Axiom]: ...

    def across(self, link: owl.ObjectProperty) -> Iterable[owl.Axiom]:
        """The axioms with `crossing.traits` of the property."""

    def stated_of(self, term: owl.Class) -> Iterable[owl.Axiom]:
        """The axioms that the class alone brings into a ⊥-module."""


class Island(NamedTuple):
    members: list[owl.Individual]
    assertions: list[owl.Axiom]


def link_of(axiom: owl.Axiom) -> IslandLink | None:
    if not isinstance(axiom, owl.ObjectPropertyAssertion):
        return None
    source, role, target = axiom.source, axiom.property, axiom.target
    while isinstance(role, owl.ObjectInverseOf):
        source, role, target = target, role.property, source
    return IslandLink(source, role, target)


def individuals_of(axiom: owl.Axiom) -> list[owl.Individual]:
    return [part for part in owl.walk(owl.without_annotations(axiom)) if isinstance(part, owl.Individual)]


def subjects(axiom: owl.Axiom) -> Sequence[owl.Individual]:
    """The individuals that an assertion or a declaration is about. A link is about its source."""
    if link := link_of(axiom):
        return [link.source]
    if isinstance(axiom, owl.DataPropertyAssertion):
        return [axiom.source]
    return individuals_of(axiom) if isinstance(axiom, owl.Assertion | owl.Declaration) else []


class Islands:
    """`questions` are inclusions and assertions that will be asked. With `uncut`, every link joins its ends."""

    def __init__(self, data: DataSource, questions: Iterable[owl.Axiom] = (), *, uncut: bool = False) -> None:
        self._data, self._uncut = data, uncut
        self._crossing = Crossing(data.across, [trait for each in questions for trait in traits_of_question(each)])
        self._above: dict[owl.Class, set[owl.Class]] = {}
        self._own: dict[owl.Individual, list[owl.Axiom]] = {}

    def around(self, individuals: Iterable[owl.Individual]) -> Island:
        """The islands of the individuals, as one."""
        self._own = {}
        members: dict[owl.Individual, None] = {}
        assertions: dict[owl.Axiom, None] = {}
        new = dict.fromkeys(individuals)
        while new:
            members |= new
            self._read(new)
            found = dict.fromkeys([*(axiom for each in new for axiom in self._own[each]), *self._arriving(new)])
            assertions |= found
            joining = [each for axiom in found if isinstance(axiom, _BINDING) for each in individuals_of(axiom)]
            links = [link for axiom in found if (link := link_of(axiom))]
            self._read(end for link in links for role, end in _ends(link) if self._asked(role))
            for link in links:
                if not all(self._is_settled(role, end) for role, end in _ends(link)):
                    joining += link.source, link.target
                for role, end in _ends(link):
                    assertions |= dict.fromkeys(self._types(end) if self._asked(role) else ())
            new = {each: None for each in joining if each not in members}
        return Island(list(members), list(assertions))

    def neighbours(self, individuals: Collection[owl.Individual]) -> set[owl.Individual]:
        """Those with a link along which the classes of one of the individuals are asked."""
        arriving = filter(None, map(link_of, self._data.some_links_to(individuals)))
        ends = {(role, end) for _, role, end in arriving if end in individuals and self._asked(role)}
        links = filter(None, map(link_of, [*self._data.about(individuals), *self._data.links_to(ends)]))
        return {
            each
            for link in links
            if any(end in individuals and self._asked(role) for role, end in _ends(link))
            for each in (link.source, link.target)
        }

    def _arriving(self, targets: Collection[owl.Individual]) -> list[owl.Axiom]:
        """Where nothing is asked of their sources, one link stands for all along its property."""
        links = ((link_of(axiom), axiom) for axiom in self._data.some_links_to(targets))
        samples = {link[1:]: axiom for link, axiom in links if link and link.target in targets}
        wanted = {
            (role, end)
            for role, end in samples
            if self._asked(owl.inverse_of(role)) != frozenset() or not self._is_settled(role, end)
        }
        others = (axiom for axiom in self._data.links_to(wanted) if (link := link_of(axiom)) and link[1:] in wanted)
        return [*samples.values(), *others]

    def _asked(self, role: Role) -> frozenset[owl.Class] | None:
        return None if self._uncut else self._crossing.asked(role)

    def _is_settled(self, role: Role, end: owl.Individual) -> bool:
        asked = self._asked(role)
        if not asked:
            return asked is not None
        stated = [term for axiom in self._types(end) for term in _conjuncts(axiom.class_expression)]
        return all(any(term in self._told_above(each) for each in stated) for term in asked)

    def _types(self, individual: owl.Individual) -> list[owl.ClassAssertion]:
        return [axiom for axiom in self._own[individual] if isinstance(axiom, owl.ClassAssertion)]

    def _told_above(self, term: owl.Class) -> set[owl.Class]:
        if term not in self._above:
            found = [term]
            for each in found:
                for axiom in self._data.stated_of(each):
                    found += [other for other in _told(each, axiom) if other not in found]
            self._above[term] = set(found)
        return self._above[term]

    def _read(self, individuals: Iterable[owl.Individual]) -> None:
        unread = {each: None for each in individuals if each not in self._own}
        found: dict[owl.Individual, list[owl.Axiom]] = defaultdict(list)
        for axiom in self._data.about(unread):
            for subject in subjects(axiom):
                found[subject].append(axiom)
        self._own.update({each: found[each] for each in unread})


def _ends(link: IslandLink) -> tuple[tuple[Role, owl.Individual], ...]:
    """Each end of a link, with the role that leads to it."""
    return (link.property, link.target), (owl.inverse_of(link.property), link.source)


def _told(term: owl.Class, axiom: owl.Axiom) -> Iterator[owl.Class]:
    if isinstance(axiom, owl.SubClassOf) and axiom.sub == term:
        yield from _conjuncts(axiom.sup)
    elif isinstance(axiom, owl.EquivalentClasses) and term in axiom.operands:
        yield from (each for operand in axiom.operands for each in _conjuncts(operand))


def _conjuncts(expression: owl.ClassExpression) -> list[owl.Class]:
    parts = expression.operands if isinstance(expression, owl.ObjectIntersectionOf) else (expression,)
    return [part for part in parts if isinstance(part, owl.Class)]
