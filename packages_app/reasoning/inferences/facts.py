"""Working out the facts that follow about an individual, or by a property, and that no page states."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import permutations, product

import msgspec
from django.db import transaction

from packages_app.content.triggers import PageFeature
from packages_app.models import InferredFact, Job, Kind
from packages_app.models.bulk import insert
from packages_app.reasoning.inferences.findings import distinct, part_of
from packages_app.reasoning.loading.loader import STOPS, Knowledge, Loader, StoredGap, gap_of
from packages_app.reasoning.loading.reach import reach_of_expression
from reasoner import owl
from reasoner.errors import Cancelled, OutOfMemory, OutOfTime
from reasoner.modules.islands import link_of
from reasoner.owl.vocabulary import INTERNAL, RDFS_LITERAL
from reasoner.services.facts import SAME_AS, Fact
from reasoner.services.results import GapKind
from reasoner.syntax.functional import write_axiom

KINDS_WITH_FACTS = Kind.INDIVIDUAL | Kind.OBJECT_PROPERTY | Kind.DATA_PROPERTY
_ANYONE = owl.NamedIndividual(INTERNAL + "anyone")
_BATCH = 5000


class FactsResult(msgspec.Struct):
    """The facts themselves are rows of `InferredFact`."""

    consistent: bool = True
    gaps: list[StoredGap] = []


def work_out(job: Job, loader: Loader) -> FactsResult:
    """Stores what was proved, also if a limit ends the work."""
    iri, kinds, search = job.parameters["term"], Kind(job.parameters["kinds"]), _Search(loader)
    try:
        if Kind.INDIVIDUAL in kinds:
            search.about(owl.NamedIndividual(iri))
        if Kind.OBJECT_PROPERTY in kinds:
            search.by(iri, owl.ObjectSomeValuesFrom(owl.ObjectProperty(iri), owl.THING))
        if Kind.DATA_PROPERTY in kinds:
            search.by(iri, owl.DataSomeValuesFrom(owl.DataProperty(iri), owl.Datatype(RDFS_LITERAL)))
    except (OutOfTime, OutOfMemory) as stop:
        search.gaps = distinct([*search.gaps, gap_of(stop)])
    _store(job, search.unstated(iri) if search.consistent else [])
    return FactsResult(search.consistent, search.gaps)


def parts_of(fact: Fact) -> tuple[owl.Individual, str, owl.Individual | owl.Literal]:
    """Its subject, the IRI of its property, and its object."""
    if isinstance(fact, owl.SameIndividual):
        return fact.operands[0], SAME_AS, fact.operands[1]
    assert isinstance(fact.property, owl.Entity)
    return fact.source, fact.property.iri, fact.target


class _Search:
    """Among many individuals it takes islands, in which a link that was cut still gives its own facts."""

    def __init__(self, loader: Loader) -> None:
        self._loader = loader
        self.consistent = True
        self.gaps: list[StoredGap] = []
        self._strict: set[Fact] = set()
        self._defaults: set[Fact] = set()
        self._stated: set[Fact] = set()

    def about(self, who: owl.NamedIndividual) -> None:
        loader = self._loader
        if not self._goes_by_islands():
            self._take(part_of(loader, [who], None), [who], None)
            return
        islands, names = loader.islands(self._paths()), [who]
        if len((own := islands.around(names)).members) > 1:
            same = self._take(part_of(loader, [who], own.assertions), [who], [SAME_AS])
            names = list({who, *(each for fact in same for each in owl.walk(fact) if type(each) is type(who))})
        pages = loader.pages
        ends = {link[1:] for link in filter(None, map(link_of, pages.some_links_to(names))) if link.target in names}
        links = filter(None, map(link_of, [*pages.about(names), *pages.links_to(ends)]))
        near = [
            end for link in links if link.source in names or link.target in names for end in (link.source, link.target)
        ]
        self._take(part_of(loader, [who], islands.around([*names, *near]).assertions), [who], None)

    def by(self, iri: str, having: owl.ClassExpression) -> None:
        """`having` is the class of the things that have the property."""
        loader, terms = self._loader, [term for term in owl.signature(having) if term.iri == iri]
        if not self._goes_by_islands():
            self._take(part_of(loader, terms, None), None, [iri])
            return
        paths, found = self._paths(), set[Fact]()
        reach = reach_of_expression(loader, having, paths)
        for island in loader.batches(reach and reach.individuals, paths):
            found |= self._take(part_of(loader, terms, island.assertions), None, [iri, SAME_AS])
            if not self.consistent or any(gap.kind in STOPS for gap in self.gaps):
                break
        self._strict.update(_under_other_names(found))

    def unstated(self, iri: str) -> list[tuple[Fact, bool]]:
        """Each with whether it holds only by default. An individual's own come before those that only name it."""
        # What one part lacks could undo a default of another.
        facts = (self._strict if self.gaps else self._strict | self._defaults) - self._stated
        keyed = []
        for fact in facts:
            subject, prop, target = parts_of(fact)
            source, end = getattr(subject, "iri", ""), getattr(target, "iri", "")
            if iri in (source, prop) or (prop != SAME_AS and target == owl.NamedIndividual(iri)):
                keyed.append(((source != iri, prop != SAME_AS, prop, source, end, write_axiom(fact)), fact))
        return [(fact, fact not in self._strict) for _, fact in sorted(keyed, key=lambda pair: pair[0])]

    def _goes_by_islands(self) -> bool:
        loader = self._loader
        if not loader.has_much_data or loader.data_check is None:
            return False
        clash, gaps = loader.data_check
        self.consistent &= not clash
        self.gaps = distinct([*self.gaps, *gaps])
        return True

    def _paths(self) -> list[owl.Axiom]:
        """Questions that keep the links of transitive properties from being cut."""
        axioms = self._loader.pages.on(PageFeature.ROLE_INCLUSIONS)
        transitive = (each.property for each in axioms if isinstance(each, owl.TransitiveObjectProperty))
        return [owl.ObjectPropertyAssertion(each, _ANYONE, _ANYONE) for each in transitive]

    def _take(
        self, knowledge: Knowledge, about: list[owl.NamedIndividual] | None, properties: list[str] | None
    ) -> frozenset[Fact]:
        """Gives the strict facts."""
        found = knowledge.reasoner.facts(about=about, properties=properties, limits=self._loader.limits())
        if any(gap.kind is GapKind.CANCELLED for gap in found.gaps):
            raise Cancelled("the work was cancelled")
        sealed = [StoredGap(GapKind.LEFT_OUT, "sealed packages aren't asked about individuals")]
        self.gaps = distinct([*self.gaps, *knowledge.gaps(found.gaps), *(sealed if knowledge.owners else ())])
        self.consistent &= found.consistent
        self._strict |= found.strict
        self._defaults |= found.defaults
        self._stated.update(
            each for each in _stated_in(knowledge.axioms) if each in found.strict or each in found.defaults
        )
        return found.strict


def _stated_in(axioms: Iterable[owl.Axiom]) -> Iterator[Fact]:
    for axiom in axioms:
        if link := link_of(axiom):
            yield owl.ObjectPropertyAssertion(link.property, link.source, link.target)
        elif isinstance(axiom, owl.DataPropertyAssertion):
            yield owl.DataPropertyAssertion(axiom.property, axiom.source, axiom.target)
        elif isinstance(axiom, owl.SameIndividual):
            yield from map(owl.SameIndividual, permutations(axiom.operands, 2))


def _under_other_names(facts: Collection[Fact]) -> Iterator[Fact]:
    """The island of one end of a link doesn't know the other end's other names."""
    names = defaultdict(set)
    for fact in facts:
        if isinstance(fact, owl.SameIndividual):
            names[fact.operands[0]].add(fact.operands[1])
    for fact in facts if names else ():
        if isinstance(fact, owl.ObjectPropertyAssertion):
            for ends in product(*({end, *names.get(end, ())} for end in (fact.source, fact.target))):
                yield owl.ObjectPropertyAssertion(fact.property, *ends)


def _store(job: Job, facts: list[tuple[Fact, bool]]) -> None:
    InferredFact.objects.filter(job=job).delete()
    key = Job._meta.pk.get_db_prep_value(job.pk, transaction.get_connection())
    for start in range(0, len(facts), _BATCH):
        rows = [
            (key, position, write_axiom(fact), "\n".join(owl.mentioned_iris(fact)), by_default)
            for position, (fact, by_default) in enumerate(facts[start : start + _BATCH], start)
        ]
        with transaction.atomic():
            insert(InferredFact, "job_id position line terms by_default", rows)
