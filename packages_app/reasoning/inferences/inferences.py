"""Stored inferences, as a viewer may see them. They are given out only while they are current."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import Any, TypeVar
from uuid import UUID

import msgspec
from django.db.models import QuerySet

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change
from packages_app.jobs.parties import party_of
from packages_app.models import Classification, Inference, Job, Kind, Origin, Package, generation, key_of
from packages_app.models.prepared import Prepared, read_together
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.listing import Listing, cut
from packages_app.reading.terms.terms import Term, describe, in_order, is_bare_id
from packages_app.reading.terms.tree import LEVEL_SIZE, Node
from packages_app.reasoning.inferences.automatic import is_left_to_a_person, start_unasked
from packages_app.reasoning.inferences.classification import TOP
from packages_app.reasoning.inferences.classify_jobs import CLASSIFY
from packages_app.reasoning.loading.loader import Source, StoredGap, newest_classification
from packages_app.reasoning.questions.result_filter import ResultFilter, ShownGap

T = TypeVar("T")
Relation = Inference.Relation
MAX_LISTED = 500
_HIERARCHIES = (Kind.CLASS, Kind.OBJECT_PROPERTY, Kind.DATA_PROPERTY)
_under_way = CLASSIFY.jobs(state__in=Job.UNFINISHED).order_by("-created").values_list("pk")
_classifying_package = Prepared(lambda pk: _under_way.filter(package=pk)[:1])
_classifying_ontology = Prepared(lambda pk: _under_way.filter(ontology=pk)[:1])


@dataclass(frozen=True)
class Status:
    """Of the newest classification. `consistent` and `gaps` describe it, whether or not it is `current`."""

    exists: bool = False
    current: bool = False
    at: int | None = None
    time: datetime | None = None
    consistent: bool = True
    gaps: list[ShownGap] = field(default_factory=list)
    # The job that is bringing it up to date.
    job: UUID | None = None

    @property
    def complete(self) -> bool:
        return self.exists and not self.gaps


@dataclass(frozen=True)
class Neighbours:
    """A term's nearest neighbours, asserted or not. `more`: the children or the instances were cut short."""

    parents: list[Term]
    children: list[Term]
    equivalents: list[Term]
    types: list[Term]
    instances: list[Term]
    unsatisfiable: bool
    more: bool = False
    # The nearest classes that it is in, or below, only by default.
    defaults: list[Term] = field(default_factory=list)


@dataclass(frozen=True)
class Unsatisfiable:
    """`causes` are the root causes that a derived one depends on."""

    term: Term
    is_root: bool
    causes: list[Term]


def status(gate: Gate, origin: Origin) -> Status:
    under_way = _classifying_package if isinstance(origin, Package) else _classifying_ontology
    read_together(generation.current, lambda: newest_classification(origin), lambda: under_way(origin.pk))
    result_filter = ResultFilter(gate, origin)
    newest = newest_classification(origin)
    changed, job = last_logic_change(gate.graph, origin), None
    if (newest is None or newest.at < changed) and (job := next(iter(under_way.flat(origin.pk)), None)) is None:
        # It may have ended just now.
        newest = newest_classification(origin)
    current = newest is not None and newest.at >= changed
    if newest is None:
        return Status(job=job)
    gaps = result_filter.gaps(msgspec.convert(newest.gaps, list[StoredGap]))
    return Status(True, current, newest.at, newest.time, newest.consistent, gaps, job)


def is_due(gate: Gate, origin: Origin, found: Status) -> bool:
    """Whether `status_for_reader` would ask a worker. This only reads."""
    return not (found.current or found.job or is_left_to_a_person(gate.graph, origin))


def status_for_reader(gate: Gate, origin: Origin) -> Status:
    """For a page that shows inferences. If they are missing, and nobody is at work on them, a worker is asked."""
    found = status(gate, origin)
    if found.current or found.job or not start_unasked(origin, party_of(gate)):
        return found
    return status(gate, origin)


def with_status(gate: Gate, origin: Origin, read: Callable[[], T]) -> tuple[Status, T]:
    """Reads inferences, with a status that is `current` only if they were there to be read.

    A classification can end, and an edit can outdate one, between any two queries.
    """
    while True:
        before, found = status_for_reader(gate, origin), read()
        if not before.current or (before.at or 0) >= last_logic_change(gate.graph, origin):
            return before, found


def inferred(gate: Gate, origin: Origin, term: str) -> Neighbours | None:
    stored = _current(gate, origin)
    if stored is None:
        return None
    if not stored.result_filter.visible([term]):
        return Neighbours([], [], [], [], [], unsatisfiable=False)
    # Most terms are classes.
    read_together(
        lambda: _about(stored.pk, key_of(term)),
        lambda: stored.above([term], Kind.CLASS),
        lambda: stored.below([term], Kind.CLASS),
        lambda: _first_members(MAX_LISTED + 1)(stored.pk, key_of(term)),
    )
    facts: dict[int, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for relation, kind, other in _about(stored.pk, key_of(term)):
        facts[relation][kind].append(other)
    kinds = [kind for kind in _HIERARCHIES if kind in facts[Relation.PARENT]]
    children = sorted(child for kind in kinds for child in stored.below([term], kind)[term])
    instances = sorted(stored.below([term], Kind.INDIVIDUAL, MAX_LISTED + 1)[term]) if Kind.CLASS in kinds else []
    groups = [
        {parent for kind in kinds for parent in stored.above([term], kind)[term]},
        children[:MAX_LISTED],
        stored.result_filter.visible(other for others in facts[Relation.EQUIVALENT].values() for other in others),
        stored.above([term], Kind.INDIVIDUAL)[term] if facts[Relation.TYPE] else [],
        instances[:MAX_LISTED],
    ]
    terms = describe(gate, origin, {iri for group in groups for iri in group} - {TOP})
    above, below, equal, types, members = (in_order(terms[iri] for iri in group if iri != TOP) for group in groups)
    more = max(len(children), len(instances)) > MAX_LISTED
    defaults = stored.result_filter.terms(other for others in facts[Relation.BY_DEFAULT].values() for other in others)
    return Neighbours(above, below, equal, types, members, bool(facts[Relation.UNSATISFIABLE]), more, defaults)


def inferred_level(
    gate: Gate, origin: Origin, parent: str | None, kind: Kind = Kind.CLASS, offset: int = 0, limit: int = LEVEL_SIZE
) -> Listing[Node]:
    """Like `reading.tree.level`, without the classes that can have no member. Empty unless there is a current one."""
    stored = _current(gate, origin)
    if stored is None or (parent is not None and not stored.result_filter.visible([parent])):
        return Listing([])
    terms = in_order(describe(gate, origin, stored.below([parent or TOP], kind)[parent or TOP]).values())
    if parent is None:
        terms.sort(key=lambda term: is_bare_id(term.iri, term.labelled))
    listed = cut([term for term in terms if parent is not None or not term.deprecated], offset, limit)
    children = stored.below([term.iri for term in listed], kind)
    return Listing([Node(term, bool(children[term.iri])) for term in listed], listed.more)


def inferred_parents(gate: Gate, origin: Origin, iris: Collection[str], steps: int = 1) -> dict[str, list[str]]:
    """The nearest parents of the classes, and with more `steps` of those above them. Empty unless they are current."""
    found: dict[str, list[str]] = {}
    if stored := _current(gate, origin):
        level = stored.result_filter.visible(iris)
        for _ in range(steps):
            above = stored.above(level, Kind.CLASS)
            found |= {iri: sorted(above[iri] - {TOP}) for iri in level}
            level = {parent for iri in level for parent in found[iri]} - found.keys()
    return found


def unsatisfiable(gate: Gate, origin: Origin) -> list[Unsatisfiable]:
    """The classes that can have no member, root causes first."""
    stored = _current(gate, origin)
    if stored is None:
        return []
    causes = defaultdict(set)
    for iri, cause in _empty_classes(stored.pk):
        causes[iri].add(cause)
    terms = {term.iri: term for term in stored.result_filter.terms(causes)}
    found = []
    for iri, term in terms.items():
        roots = in_order(terms[cause] for cause in causes[iri] if cause != iri and cause in terms)
        found.append(Unsatisfiable(term, not roots and TOP not in causes[iri], roots))
    return sorted(found, key=lambda each: not each.is_root)


def unsatisfiable_among(gate: Gate, origin: Origin, iris: Iterable[str]) -> set[str]:
    stored = _current(gate, origin)
    if stored is None:
        return set()
    rows = stored.rows.filter(relation=Relation.UNSATISFIABLE, key__among=map(key_of, iris))
    return stored.result_filter.visible(rows.values_list("term", flat=True))


def unranked(gate: Gate, origin: Origin) -> list[Term]:
    """The classes and individuals that are unranked exceptions."""
    stored = _current(gate, origin)
    if stored is None:
        return []
    return stored.result_filter.terms(stored.rows.filter(relation=Relation.UNRANKED).values_list("term", flat=True))


def overridden(gate: Gate, origin: Origin, term: str) -> list[Stated]:
    """The weaker axioms that are known to fail for the individual, or for the class's typical member."""
    stored = _current(gate, origin)
    if stored is None or not stored.result_filter.visible([term]):
        return []
    rows = stored.rows.filter(relation=Relation.OVERRIDDEN, key=key_of(term)).order_by("other")
    sources = (msgspec.json.decode(other, type=Source) for other in rows.values_list("other", flat=True))
    return [each for each in map(stored.result_filter.stated, sources) if isinstance(each, Stated)]


def _current(gate: Gate, origin: Origin) -> "_Hierarchies | None":
    result_filter = ResultFilter(gate, origin)
    newest = newest_classification(origin)
    if newest is None or newest.at < last_logic_change(gate.graph, origin):
        return None
    return _Hierarchies(newest, result_filter)


def _links(classification: int, relation: int, kind: int) -> QuerySet[Inference]:
    return Inference.objects.filter(classification=classification, relation=relation, kind=kind)


_about = Prepared(
    lambda pk, key: Inference.objects.filter(classification=pk, relation__in=Relation.values, key=key).values_list(
        "relation", "kind", "other"
    )
)
_empty_classes = Prepared(lambda pk: _links(pk, Relation.UNSATISFIABLE, Kind.CLASS.value).values_list("term", "other"))
_up = Prepared(
    lambda pk, relation, kind, keys: _links(pk, relation, kind).filter(key__among=keys).values_list("term", "other")
)
_down = Prepared(
    lambda pk, relation, kind, keys: (
        _links(pk, relation, kind).filter(other_key__among=keys).values_list("other", "term")
    )
)


@lru_cache(maxsize=8)
def _first_members(most: int) -> Prepared:
    def members(pk: int, key: int) -> QuerySet[Inference, Any]:
        rows = _links(pk, Relation.TYPE, Kind.INDIVIDUAL.value).filter(other_key=key)
        return rows.order_by("pk").values_list("term")[:most]

    return Prepared(members)


class _Hierarchies:
    """The stored hierarchies as they would be without the terms that the viewer can't see.

    For individuals, "above" means their types, and "below" a class its instances.
    """

    def __init__(self, classification: Classification, result_filter: ResultFilter) -> None:
        self.result_filter = result_filter
        self.pk = classification.pk

    @property
    def rows(self) -> QuerySet[Inference]:
        return Inference.objects.filter(classification=self.pk)

    def above(self, terms: Collection[str], kind: Kind) -> dict[str, set[str]]:
        direct = self._step(terms, kind, upward=True)
        seen = self._visible(direct)
        blurred = {term for term in terms if not direct[term] <= seen}
        if blurred:
            links = self._all_above({parent for term in blurred for parent in direct[term]}, kind)
            seen |= self._visible(links)
            for term in blurred:
                ancestors = _reach(direct[term], links) & seen
                direct[term] = ancestors - _reach({parent for each in ancestors for parent in links[each]}, links)
        return direct

    def below(self, terms: Collection[str], kind: Kind, most: int | None = None) -> dict[str, set[str]]:
        """With `most`, a class's direct members are read only until so many are visible."""
        direct = (
            self._step(terms, kind, upward=False)
            if most is None
            else {term: self._members(term, most) for term in terms}
        )
        classes = self._step(terms, Kind.CLASS, upward=False) if kind is Kind.INDIVIDUAL else direct
        seen = self._visible(direct) | (self._visible(classes) if classes is not direct else set())
        unseen = {child for children in classes.values() for child in children} - seen
        candidates: set[str] = set()
        passed: set[str] = set()
        while unseen:
            passed |= unseen
            step = self._step(unseen, Kind.CLASS if kind is Kind.INDIVIDUAL else kind, upward=False)
            visible = self._visible(step)
            candidates |= self._visible(self._step(unseen, kind, upward=False)) if kind is Kind.INDIVIDUAL else visible
            unseen = {child for children in step.values() for child in children} - visible - passed
        found = defaultdict(set, {term: children & seen for term, children in direct.items()})
        for candidate, parents in self.above(candidates - {TOP}, kind).items():
            for parent in parents:
                found[parent].add(candidate)
        return found

    def _members(self, term: str, most: int) -> set[str]:
        wanted = most
        while True:
            found = _first_members(wanted).flat(self.pk, key_of(term))
            seen = self.result_filter.visible(found)
            if len(seen) >= most or len(found) < wanted:
                return set([iri for iri in found if iri in seen][:most])
            wanted *= 4

    def _visible(self, links: dict[str, set[str]]) -> set[str]:
        return self.result_filter.visible({iri for others in links.values() for iri in others} - {TOP}) | {TOP}

    def _step(self, terms: Collection[str], kind: Kind, *, upward: bool) -> defaultdict[str, set[str]]:
        links = defaultdict(set)
        if terms:
            relation = Relation.TYPE if kind is Kind.INDIVIDUAL else Relation.PARENT
            pairs = (_up if upward else _down)(self.pk, int(relation), int(kind), set(map(key_of, terms)))
            for start, end in pairs:
                links[start].add(end)
        return links

    def _all_above(self, terms: set[str], kind: Kind) -> defaultdict[str, set[str]]:
        links: defaultdict[str, set[str]] = defaultdict(set)
        done: set[str] = set()
        while terms:
            step = self._step(terms, Kind.CLASS if kind is Kind.INDIVIDUAL else kind, upward=True)
            links.update(step)
            done |= terms
            terms = {other for others in step.values() for other in others} - done
        return links


def _reach(start: set[str], links: dict[str, set[str]]) -> set[str]:
    found, stack = set(start), list(start)
    while stack:
        fresh = links.get(stack.pop(), set()) - found
        found |= fresh
        stack += fresh
    return found
