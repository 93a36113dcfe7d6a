"""From pages to a reasoner. Hidden axioms take part, so nothing here may be shown before it has passed the gate."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import msgspec
from django.db.models import QuerySet

from packages_app.access.graph import PackageGraph
from packages_app.access.origins import last_logic_change, owner, roots_of
from packages_app.access.snapshot import current_graph
from packages_app.content.lines import Imports, write_line
from packages_app.content.triggers import PageFeature, about_key, is_data
from packages_app.jobs.worker import WorkerHook
from packages_app.models import Classification, Import, Origin, Package, key_of
from packages_app.models.prepared import Prepared
from packages_app.reasoning.federation import outside_packages
from packages_app.reasoning.loading.logic import Place, cache
from packages_app.reasoning.loading.source import Edit, ModuleSource, PageSource
from packages_app.storage.pages import store
from packages_app.storage.rankings.rankings import axioms_named
from reasoner import Reasoner, owl
from reasoner.errors import Cancelled, OutOfMemory, OutOfTime, Stopped
from reasoner.limits import Budget, Limits
from reasoner.modules import bottom_module, extraction, logical_terms
from reasoner.modules.islands import Island, Islands, individuals_of, subjects
from reasoner.owl.vocabulary import OWL_TOP_OBJECT_PROPERTY
from reasoner.ranking import Above, AxiomNames, ends_of, is_ranking
from reasoner.services.refutation import is_about_unnamed
from reasoner.services.results import Gap, GapKind, Result, gaps_for_triples
from reasoner.syntax.documents import without_collection
from reasoner.syntax.rdf.unread import only_annotating, unread_logic

# How many individuals, or pages of them, are reasoned about at a time.
BATCH = 1000
STOPS: dict[str, type[Stopped]] = {
    GapKind.OUT_OF_TIME: OutOfTime,
    GapKind.OUT_OF_MEMORY: OutOfMemory,
    GapKind.CANCELLED: Cancelled,
}


class Source(msgspec.Struct, frozen=True):
    """A line in its stored form, with the id of its package and the subject of its page.

    Without a line, it stands for what the owner of a sealed package contributed.
    """

    line: str
    package: int
    page: str


class StoredGap(msgspec.Struct, frozen=True):
    kind: str
    reason: str
    source: Source | None = None


@dataclass
class Knowledge:
    """Some or all of the axioms that hold in a package or an ontology as of change `at`."""

    at: int
    pages_loaded: int = 0
    packages_loaded: list[int] = field(default_factory=list)
    # What is known to be lacking before any reasoning, such as a missing import.
    lacking: list[StoredGap] = field(default_factory=list)
    # Each axiom as the reasoner has it.
    axioms: dict[owl.Axiom, Place] = field(default_factory=dict)
    # Terms to reason about even if no axiom here names them.
    terms: Collection[owl.Entity] = ()
    owners: outside_packages.Owners | None = None

    @cached_property
    def reasoner(self) -> Reasoner:
        axioms = [*self.axioms, *map(owl.Declaration, self.terms)]
        return self.owners.reasoner(axioms, self._given) if self.owners else Reasoner(axioms, gaps=self._given)

    @cached_property
    def _given(self) -> list[Gap]:
        return list(dict.fromkeys(Gap(GapKind(gap.kind), gap.reason) for gap in self.lacking))

    def source(self, axiom: owl.Axiom) -> Source:
        if self.owners and axiom in self.owners.markers:
            return Source("", self.owners.markers[axiom], "")
        package, page, stated = self.axioms[axiom]
        return Source(write_line(stated), package, page)

    def gaps(self, gaps: Iterable[Gap]) -> list[StoredGap]:
        """A result's gaps, and those of the loading."""
        found = [
            StoredGap(gap.kind, gap.reason, self.source(gap.axiom) if gap.axiom in self.axioms else None)
            for gap in gaps
            if gap not in self._given
        ]
        return list(dict.fromkeys([*found, *self.lacking]))


_ready = Classification.objects.filter(ready=True).order_by("-at", "-pk")
_newest_of_package = Prepared(lambda pk: _ready.filter(package=pk)[:1])
_newest_of_ontology = Prepared(lambda pk: _ready.filter(ontology=pk)[:1])


def classifications_of(origin: Origin) -> QuerySet[Classification]:
    return Classification.objects.filter(**owner(origin))


def newest_classification(origin: Origin) -> Classification | None:
    newest = _newest_of_package if isinstance(origin, Package) else _newest_of_ontology
    return next(iter(newest(origin.pk)), None)


def was_stopped(classification: Classification) -> bool:
    return any(gap["kind"] in (*STOPS, GapKind.RUNAWAY) for gap in classification.gaps)


def gap_of(stop: Stopped) -> StoredGap:
    return StoredGap(next(kind for kind, error in STOPS.items() if isinstance(stop, error)), str(stop))


def raise_if_stopped(*results: Result) -> None:
    for gap in (gap for result in results for gap in result.gaps):
        if gap.kind in STOPS:
            raise STOPS[gap.kind](gap.reason)


class Loader:
    """Loads parts of one state of some packages. Its methods raise `Stopped` at a limit.

    `settled` is a finished classification of this very state, if there is one.
    """

    def __init__(
        self, graph: PackageGraph, pages: PageSource, missing_imports: Iterable[str], sealed: Sequence[int] = ()
    ) -> None:
        self.graph, self.pages, self.at, self.packages = graph, pages, pages.at, list(pages.packages)
        self.missing_imports = sorted(set(missing_imports))
        self.settled: Classification | None = None
        # Set where no part can be reasoned about without the rest.
        self.in_one_piece = bool(sealed)
        self.sealed = sealed

    @classmethod
    def of(cls, origin: Origin, limits: Limits) -> "Loader":
        """The origin and all that it imports, as they are now."""
        while True:
            at = store.newest_change()
            if not isinstance(origin, Package):
                origin.refresh_from_db()
            graph = current_graph()
            if (changed := last_logic_change(graph, origin)) <= at:
                break
        packages = graph.closure(roots_of(origin))
        loader = cls.as_of(at, packages, Budget(limits), graph, outside_packages.sealed_in(graph, origin, packages))
        newest = newest_classification(origin)
        if newest and changed <= newest.at <= at and not was_stopped(newest):
            loader.settled = newest
        return loader

    @classmethod
    def as_of(
        cls,
        at: int,
        packages: Sequence[int],
        budget: Budget,
        graph: PackageGraph | None = None,
        sealed: Sequence[int] = (),
    ) -> "Loader":
        """Just these packages, whatever they import. Those in `sealed` are consulted, and not read."""
        graph = graph or current_graph()
        missing = [link.iri for pk in packages for link in graph.links(pk, at) if link.target_id is None]
        return cls(graph, PageSource([pk for pk in packages if pk not in sealed], at, budget), missing, sealed)

    def edited(self, origin: Origin, edits: Sequence[Edit], links: Iterable[Import] = ()) -> "Loader":
        """The same, were the edits saved. `links` are the imports that they add."""
        gone = {(edit.package.pk, line.iri) for edit in edits for line in edit.remove if isinstance(line, Imports)}
        links, packages, missing = list(links), roots_of(origin), []
        for package in packages:
            targets = {
                link.iri: link.target_id for link in self.graph.links(package) if (package, link.iri) not in gone
            }
            targets |= {link.iri: link.target_id for link in links if link.package_id == package}
            packages += [target for target in dict.fromkeys(targets.values()) if target and target not in packages]
            missing += [iri for iri, target in targets.items() if target is None]
        sealed = outside_packages.sealed_in(self.graph, origin, packages)
        pages = PageSource(
            [pk for pk in packages if pk not in sealed], self.at, self.pages.budget, edits, self.pages.reads
        )
        return type(self)(self.graph, pages, missing, sealed)

    def limits(self) -> Limits:
        return self.pages.budget.left()

    def packages_loaded(self) -> list[int]:
        loaded = set(self.pages.loaded.values())
        return [pk for pk in self.packages if pk in loaded]

    @cached_property
    def size(self) -> int:
        return sum(self.graph.packages[pk].page_count for pk in self.packages)

    @cached_property
    def classes_are_apart(self) -> bool:
        """Whether assertions, if they are consistent, have no bearing on classes and properties."""
        ranks_facts = any(isinstance(axiom, owl.Assertion) for axiom in self.ranked)
        return not (self.in_one_piece or self.pages.has(PageFeature.NOMINALS) or ranks_facts)

    @cached_property
    def individuals_are_apart(self) -> bool:
        """Whether individuals bear on each other only along links."""
        return self.classes_are_apart and not self.pages.has(PageFeature.KEYS_OR_RULES)

    @cached_property
    def has_much_data(self) -> bool:
        """Whether there is more than one batch of individuals to go through."""
        return self.individuals_are_apart and len(self.pages.versions(PageFeature.INDIVIDUALS)) > BATCH

    @cached_property
    def ranked(self) -> dict[owl.Axiom, Place]:
        """The rankings, and the axioms that they name."""
        rankings = list(filter(is_ranking, self.pages.on(PageFeature.RANKINGS)))
        if not rankings:
            return {}
        iris = {iri for ranking in rankings for iri in ends_of(ranking)}
        stated = (each for found in axioms_named(self.packages, iris, self.at).values() for each in found)
        nearby = self.pages.axioms(self.pages.of_subjects({key_of(each.page) for each in stated}))
        names = AxiomNames(iris)
        return {axiom: self.pages.places[axiom] for axiom in [*rankings, *filter(names.of, nearby)]}

    @cached_property
    def lacking(self) -> list[StoredGap]:
        gaps = [StoredGap(GapKind.MISSING_IMPORT, f"the import <{iri}> is missing") for iri in self.missing_imports]
        pages = self.pages.load(self.pages.versions(PageFeature.UNREAD_TRIPLES))
        if pages:
            about = {getattr(triple.subject, "iri", "") for logic in pages for triple in logic.triples}
            nearby = self.pages.axioms(self.pages.of_subjects(set(map(key_of, about))))
            annotating = only_annotating(axiom.entity for axiom in nearby if isinstance(axiom, owl.Declaration))
            gaps += [
                StoredGap(gap.kind, gap.reason, Source(write_line(triple), logic.package, logic.page))
                for logic in sorted(pages, key=self.pages.rank)
                for triple in unread_logic(logic.triples, annotating)
                for gap in gaps_for_triples([triple])
            ]
        return gaps

    def everything(self, *, with_data: bool = True) -> Knowledge:
        axioms: dict[owl.Axiom, Place] = {}
        with without_collection():
            for logic in self.pages.everything(with_data=with_data):
                for axiom, place in logic.axioms.items():
                    if with_data or not is_data(axiom):
                        axioms.setdefault(axiom, place)
        return self._knowledge(axioms, None)

    def module(
        self, terms: Iterable[owl.Entity], data: Sequence[owl.Axiom] | None, besides: Iterable[owl.Axiom] = ()
    ) -> Knowledge:
        """The ⊥-module of the terms and the assertions in `data`; for None, all assertions.

        `besides` are loaded axioms to put in without what their terms would bring.
        """
        if self.in_one_piece:
            return self.everything()
        named: list[owl.Entity] = []
        if data is None:
            found = self.pages.on(PageFeature.INDIVIDUALS)
            data = list(filter(is_data, found))
            # Rules, keys and rankings bind every name, also one that only an axiom outside the module has.
            others = (who for axiom in found if not is_data(axiom) for who in individuals_of(axiom))
            named += [who for who in others if isinstance(who, owl.NamedIndividual)]
        signature = dict.fromkeys([*terms, *(term for axiom in data for term in logical_terms(axiom))])
        seeds = [term for term in signature if not isinstance(term, owl.NamedIndividual)]
        while True:
            module = [*bottom_module(ModuleSource(self.pages), seeds), *data]
            stronger = self._above(module)
            more = {term: None for axiom in stronger for term in logical_terms(axiom) if term not in signature}
            if not more:
                break
            signature |= more
            seeds += more
        places = self.pages.places | self.ranked if self.ranked else self.pages.places
        axioms = sorted(dict.fromkeys([*module, *stronger, *besides]), key=lambda each: self.pages.rank(places[each]))
        return self._knowledge({axiom: places[axiom] for axiom in axioms}, signature, list(dict.fromkeys(named)))

    def about(self, statements: Iterable[owl.Value]) -> Knowledge:
        """Enough to decide and explain the statements, and to tell whether the whole is consistent."""
        asked = list(statements)
        terms = [term for statement in asked for term in owl.signature(statement)]
        if not self.pages.has(PageFeature.INDIVIDUALS):
            return self.module(terms, [])
        questions = [each for each in asked if isinstance(each, owl.Axiom)]
        individuals: list[owl.Individual] = [term for term in terms if isinstance(term, owl.NamedIndividual)]
        are_apart = self.individuals_are_apart if individuals else self.classes_are_apart
        if not are_apart or not all(map(_is_local, asked)):
            return self.module(terms, None)
        if self.data_check is None:
            return self.module(terms, None)
        clash, gaps = self.data_check
        individuals += clash
        knowledge = self.module(terms, self.islands(questions).around(individuals).assertions)
        # The assertions that were passed over are consistent only as far as they could be used.
        knowledge.lacking = list(dict.fromkeys([*knowledge.lacking, *gaps]))
        return knowledge

    def islands(self, questions: Iterable[owl.Axiom] = ()) -> Islands:
        return Islands(self.pages, questions, uncut=bool(self.ranked))

    def individuals_on(self, versions: Sequence[int]) -> list[owl.Individual]:
        """Those that the pages are about, and those that they lead to and that no page is about."""
        data = list(filter(is_data, self.pages.axioms(versions)))
        own = {who: None for axiom in data for who in subjects(axiom)}
        others = {about_key(who): who for axiom in data for who in individuals_of(axiom) if who not in own}
        for key, _, _ in self.pages.rows(others):
            others.pop(key, None)
        return [*own, *others.values()]

    def batches(
        self, individuals: Iterable[owl.Individual] | None, questions: Iterable[owl.Axiom] = ()
    ) -> Iterator[Island]:
        """The islands of the individuals, or of all, some at a time. Each batch ends the life of the one before."""
        islands, done = self.islands(questions), set[int]()
        versions = self.pages.versions(PageFeature.INDIVIDUALS) if individuals is None else []
        wanted = list(individuals or ())
        for start in range(0, len(versions or wanted), BATCH):
            self.pages.budget.report("Going through the individuals", start, len(versions or wanted))
            self.pages.release()
            some = wanted[start : start + BATCH] or self.individuals_on(versions[start : start + BATCH])
            island = islands.around(who for who in some if about_key(who) not in done)
            done.update(map(about_key, island.members))
            if island.members:
                yield island

    @cached_property
    def data_check(self) -> tuple[list[owl.Individual], list[StoredGap]] | None:
        """Individuals whose islands are inconsistent, if there are any, and what couldn't be used on the way.

        None if only loading all assertions can tell, or if that is as quick.
        """
        if self.settled and self.settled.consistent:
            return [], msgspec.convert(self.settled.gaps, list[StoredGap])
        if not self.has_much_data:
            return None
        gaps: dict[StoredGap, None] = {}
        for island in self.batches(None):
            knowledge = self.module([], island.assertions)
            decision = knowledge.reasoner.consistent(limits=self.limits())
            raise_if_stopped(decision)
            gaps |= dict.fromkeys(knowledge.gaps(decision.gaps))
            if not decision.holds:
                return island.members, list(gaps)
        return [], list(gaps)

    @cached_property
    def _above(self) -> Above:
        return Above(self.ranked)

    def lacking_for(self, about: Iterable[owl.Entity] | None) -> list[StoredGap]:
        unfetched = outside_packages.gaps(self.graph, [*self.packages, *self.sealed], about)
        return [*self.lacking, *(StoredGap(gap.kind, gap.reason) for gap in unfetched)]

    def _knowledge(
        self, axioms: dict[owl.Axiom, Place], about: Iterable[owl.Entity] | None, terms: Sequence[owl.Entity] = ()
    ) -> Knowledge:
        lacking = self.lacking_for(about)
        owners = outside_packages.Owners(self.graph, self.sealed, self.pages.budget) if self.sealed else None
        return Knowledge(self.at, len(self.pages.loaded), self.packages_loaded(), lacking, axioms, terms, owners)


def _is_local(asked: owl.Value) -> bool:
    """Whether only the individuals that it names can bear on it. Any may refute an axiom of another kind."""
    if not isinstance(asked, owl.Axiom):
        return isinstance(asked, owl.Entity)
    if is_about_unnamed(asked) or any(term.iri == OWL_TOP_OBJECT_PROPERTY for term in owl.signature(asked)):
        return False
    return isinstance(asked, owl.SubClassOf | owl.Assertion)


def knowledge_of(origin: Origin, limits: Limits) -> Knowledge:
    """All logical axioms of the origin and of what it imports. Raises `Stopped` at a limit."""
    return Loader.of(origin, limits).everything()


def knowledge_for(
    origin: Origin,
    about: Iterable[owl.Value] | None,
    limits: Limits,
    edits: Sequence[Edit] = (),
    links: Iterable[Import] = (),
) -> Knowledge:
    """Enough to decide and explain the statements in `about`, were the edits saved. Raises `Stopped` at a limit."""
    loader, links = Loader.of(origin, limits), list(links)
    if edits or links:
        loader = loader.edited(origin, edits, links)
    return loader.everything() if about is None else loader.about(about)


def forget() -> None:
    cache.clear()
    extraction.forget()


FORGET_AFTER_FAULT = WorkerHook(after_fault=forget)
