"""What the reasoner finds about some terms, as the rows that are stored."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

import msgspec

from packages_app.content.triggers import ROLE_INCLUSIONS, PageFeature
from packages_app.models import Inference, Kind
from packages_app.reasoning.loading.loader import STOPS, Knowledge, Loader, StoredGap
from reasoner import owl
from reasoner.errors import Cancelled
from reasoner.limits import Limits
from reasoner.modules import logical_terms
from reasoner.modules.islands import Island
from reasoner.owl.vocabulary import is_built_in
from reasoner.services.results import GapKind, Hierarchy, Realisation, Result

# The `other` of a term that has nothing above it.
TOP = ""

Relation = Inference.Relation
KINDS: dict[type, Kind] = {
    owl.Class: Kind.CLASS,
    owl.ObjectProperty: Kind.OBJECT_PROPERTY,
    owl.DataProperty: Kind.DATA_PROPERTY,
    owl.NamedIndividual: Kind.INDIVIDUAL,
}
Terms = Collection[owl.Value] | None


class InferenceRow(NamedTuple):
    relation: int
    kind: int
    term: str
    other: str


class Findings(msgspec.Struct):
    """Fit for JSON. Each `add_…` takes the given terms that are of its kind, or for None, all of that kind."""

    consistent: bool = True
    rows: list[InferenceRow] = []
    gaps: list[StoredGap] = []

    @property
    def stopped(self) -> bool:
        return any(gap.kind in (*STOPS, GapKind.RUNAWAY) for gap in self.gaps)

    @property
    def is_over(self) -> bool:
        return self.stopped or not self.consistent

    def add_classes(self, knowledge: Knowledge, terms: Terms, limits: Limits) -> None:
        only = None if terms is None else [term for term in terms if isinstance(term, owl.Class)]
        self.add_hierarchy(knowledge, knowledge.reasoner.classify(only=only, limits=limits), only, limits)

    def add_hierarchy(self, knowledge: Knowledge, found: Hierarchy[owl.Class], terms: Terms, limits: Limits) -> None:
        self._note(knowledge, found, consistent=found.consistent)
        self._add_places(found, terms)
        wanted = None if terms is None else set(terms)
        for term in found.universal:
            if wanted is None or term in wanted:
                self._add(Relation.EQUIVALENT, term, [owl.THING.iri])
        if found.defaults and terms is not None:
            self._add_defaults(knowledge, found, wanted, _hierarchy_of(knowledge, found.defaults.values(), limits))
        else:
            self._add_defaults(knowledge, found, wanted, found)

    def add_properties(self, knowledge: Knowledge, terms: Terms, limits: Limits) -> None:
        if not self.is_over and _any(terms, owl.ObjectProperty, owl.DataProperty):
            found = knowledge.reasoner.classify_properties(limits=limits)
            self._note(knowledge, found, consistent=found.objects.consistent)
            self._add_places(found.objects, terms)
            self._add_places(found.data, terms)

    def add_individuals(self, knowledge: Knowledge, terms: Terms, limits: Limits) -> None:
        if self.is_over:
            return
        found = knowledge.reasoner.realise(limits=limits)
        self._note(knowledge, found, consistent=found.consistent)
        wanted = None if terms is None else set(terms)
        classes = _hierarchy_of(knowledge, [*found.types.values(), *found.defaults.values()], limits)
        self._note(knowledge, classes, consistent=classes.consistent)
        nearest: dict[frozenset[owl.Class], list[str]] = {}
        for individual, types in found.types.items():
            if wanted is None or individual in wanted:
                if types not in nearest:
                    nearest[types] = [each.iri for each in classes.most_specific(types)]
                self._add(Relation.TYPE, individual, nearest[types])
        self._add_defaults(knowledge, found, wanted, classes)

    def add_island(self, loader: Loader, island: Island, lacking: Iterable[StoredGap] = ()) -> None:
        """With the classes and properties of its assertions, which nothing else may name."""
        knowledge = part_of(loader, [], island.assertions, lacking)
        self.add_individuals(knowledge, island.members, loader.limits())
        if not self.is_over:
            terms = {term for axiom in island.assertions for term in logical_terms(axiom) if type(term) in KINDS}
            terms -= {term for term in terms if isinstance(term, owl.NamedIndividual)}
            general = part_of(loader, terms, [], lacking)
            self.add_classes(general, terms, loader.limits())
            self.add_properties(general, terms, loader.limits())

    def _add_places(self, hierarchy: Hierarchy[Any], terms: Terms) -> None:
        for term in [*hierarchy.ancestors, *hierarchy.unsatisfiable] if terms is None else terms:
            if term in hierarchy.unsatisfiable:
                self._add(Relation.UNSATISFIABLE, term, [TOP])
            elif term in hierarchy.ancestors:
                parents = [parent.iri for parent in hierarchy.parents(term) if not is_built_in(parent.iri)]
                self._add(Relation.PARENT, term, parents or [TOP])
                self._add(Relation.EQUIVALENT, term, [other.iri for other in hierarchy.equivalents(term) - {term}])

    def _add_defaults(
        self,
        knowledge: Knowledge,
        found: Hierarchy[owl.Class] | Realisation,
        terms: Terms,
        classes: Hierarchy[owl.Class],
    ) -> None:
        defaults: Mapping[Any, frozenset[owl.Class]] = found.defaults
        for term, above in defaults.items():
            if terms is None or term in terms:
                self._add(Relation.BY_DEFAULT, term, [each.iri for each in classes.most_specific(above)])
        for term, axioms in found.overridden.items():
            if terms is None or term in terms:
                sources = [msgspec.json.encode(knowledge.source(axiom)).decode() for axiom in axioms]
                self._add(Relation.OVERRIDDEN, term, sources)
        for subject in dict.fromkeys(each.subject for each in found.unranked):
            if isinstance(subject, owl.Entity) and (terms is None or subject in terms):
                self._add(Relation.UNRANKED, subject, [TOP])

    def _add(self, relation: Relation, term: Any, others: Iterable[str]) -> None:
        if not is_built_in(term.iri):
            kind = KINDS[type(term)].value
            self.rows += [InferenceRow(relation.value, kind, term.iri, other) for other in others]

    def _note(self, knowledge: Knowledge, result: Result, *, consistent: bool) -> None:
        if any(gap.kind is GapKind.CANCELLED for gap in result.gaps):
            raise Cancelled("the work was cancelled")
        self.consistent &= consistent
        self.gaps = distinct([*self.gaps, *knowledge.gaps(result.gaps)])


def distinct(gaps: Iterable[StoredGap]) -> list[StoredGap]:
    """Each step reports the same limit in its own words."""
    found: dict[object, StoredGap] = {}
    for gap in gaps:
        found.setdefault(gap.kind if gap.kind in STOPS else gap, gap)
    return list(found.values())


def part_of(
    loader: Loader,
    terms: Collection[owl.Entity],
    data: list[owl.Axiom] | None,
    lacking: Iterable[StoredGap] = (),
    besides: Iterable[owl.Axiom] = (),
) -> Knowledge:
    """A module that leaves out the same axioms as the whole would, which takes all of the property hierarchy."""
    inclusions = [axiom for axiom in loader.pages.on(PageFeature.ROLE_INCLUSIONS) if isinstance(axiom, ROLE_INCLUSIONS)]
    knowledge = loader.module(terms, data, [*inclusions, *besides])
    knowledge.terms = [*knowledge.terms, *terms]
    knowledge.lacking = list(dict.fromkeys([*knowledge.lacking, *lacking]))
    return knowledge


def _hierarchy_of(knowledge: Knowledge, groups: Iterable[frozenset[owl.Class]], limits: Limits) -> Hierarchy[owl.Class]:
    return knowledge.reasoner.classify(only=frozenset().union(*set(groups)), limits=limits)


def _any(terms: Terms, *kinds: type) -> bool:
    return terms is None or any(isinstance(term, kinds) for term in terms)
