"""From pages to a reasoner. Hidden axioms take part, so nothing here may be shown before it has passed the gate."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import msgspec

from packages_app.access.graph import PackageGraph
from packages_app.models import Change, Import, Ontology, Origin, Package, PageVersion
from packages_app.reading import store
from packages_app.reading.export import apart
from packages_app.reading.lines import Imports, Line, read_line, write_line
from reasoner import Reasoner, owl
from reasoner.limits import Budget, Limits
from reasoner.owl.vocabulary import WIKINT
from reasoner.services.results import Gap, gaps_for_triples
from reasoner.syntax.documents import without_collection
from reasoner.syntax.rdf.unread import only_annotating, unread_logic

_WITHOUT_MEANING = ("AnnotationAssertion(", "Annotation(", "Prefix(", "Import(", "Ontology(")


class Edit(Protocol):
    """Lines to add to a page and to take from it, as in `actions.changes.PageEdit`."""

    @property
    def package(self) -> Package: ...
    @property
    def term(self) -> str: ...
    @property
    def add(self) -> Sequence[Line]: ...
    @property
    def remove(self) -> Sequence[Line]: ...


class Source(msgspec.Struct, frozen=True):
    """A line in its stored form, with the id of its package and the subject of its page."""

    line: str
    package: int
    page: str


class StoredGap(msgspec.Struct, frozen=True):
    kind: str
    reason: str
    source: Source | None = None


@dataclass
class Knowledge:
    """The axioms that hold in a package or an ontology as of change `at`."""

    at: int
    pages_loaded: int = 0
    missing_imports: list[str] = field(default_factory=list)
    unread: list[StoredGap] = field(default_factory=list)
    # Each axiom as the reasoner has it, with the package and page that state it, and the axiom as it stands there.
    axioms: dict[owl.Axiom, tuple[int, str, owl.Axiom]] = field(default_factory=dict)

    @cached_property
    def reasoner(self) -> Reasoner:
        return Reasoner(self.axioms, missing_imports=self.missing_imports)

    def source(self, axiom: owl.Axiom) -> Source:
        package, page, stated = self.axioms[axiom]
        return Source(write_line(stated), package, page)

    def gaps(self, gaps: Iterable[Gap]) -> list[StoredGap]:
        """A result's gaps, and those of the loading."""
        found = [
            StoredGap(gap.kind, gap.reason, self.source(gap.axiom) if gap.axiom in self.axioms else None)
            for gap in gaps
        ]
        return list(dict.fromkeys([*found, *self.unread]))


# A worker keeps what it loaded last, since questions come in runs.
_kept: dict[object, Knowledge] = {}


def roots_of(origin: Origin) -> list[int]:
    return list(origin.package_ids) if isinstance(origin, Ontology) else [origin.pk]


def last_logic_change(graph: PackageGraph, origin: Origin) -> int:
    """Whatever was worked out as of this change, or a later one, still holds."""
    numbers = [graph.packages[pk].logic_changed for pk in graph.closure(roots_of(origin))]
    return max([*numbers, origin.logic_changed if isinstance(origin, Ontology) else 0])


def knowledge_of(origin: Origin, limits: Limits) -> Knowledge:
    """The logical axioms of the origin and all that it imports. Raises `Stopped` at a limit."""
    while True:
        at = store.newest_change()
        origin.refresh_from_db()
        graph = PackageGraph()
        if (changed := last_logic_change(graph, origin)) <= at:
            break
    packages = graph.closure(roots_of(origin))
    # The time tells this change from one with the same number in a database that was restored or replaced.
    key = tuple(packages), changed, Change.objects.filter(number=changed).values_list("revision__date_created").first()
    if key not in _kept:
        _kept.clear()
        with without_collection():
            _kept[key] = _load(graph, packages, at, Budget(limits))
    _kept[key].at = at
    return _kept[key]


def knowledge_for(
    origin: Origin,
    about: Iterable[owl.Value] | None,
    limits: Limits,
    edits: Sequence[Edit] = (),
    links: Iterable[Import] = (),
) -> Knowledge:
    """Enough to decide and explain the statements in `about`, were the edits saved. Raises `Stopped` at a limit."""
    graph = PackageGraph()
    graph.foresee((), links)
    gone = {(edit.package.pk, line.iri) for edit in edits for line in edit.remove if isinstance(line, Imports)}
    packages = roots_of(origin)
    for package in packages:
        targets = {link.iri: link.target_id for link in graph.links(package) if (package, link.iri) not in gone}
        packages += [target for target in set(targets.values()) if target and target not in packages]
    knowledge = _load(graph, packages, store.newest_change(), Budget(limits))
    for edit in edits:
        if edit.package.pk in packages:
            going = {(edit.package.pk, owl.identity(line)) for line in edit.remove}
            for axiom, (package, page, stated) in list(knowledge.axioms.items()) if going else ():
                if page == edit.term and (package, owl.identity(stated)) in going:
                    del knowledge.axioms[axiom]
            for line in edit.add:
                if isinstance(line, owl.Axiom):
                    knowledge.axioms.setdefault(apart(line, edit.package.pk), (edit.package.pk, edit.term, line))
    return knowledge


def forget() -> None:
    _kept.clear()


def _load(graph: PackageGraph, packages: list[int], at: int, budget: Budget) -> Knowledge:
    knowledge = Knowledge(at)
    links = [link for pk in packages for link in graph.links(pk)]
    knowledge.missing_imports = sorted({link.iri for link in links if link.target_id is None})
    total = sum(graph.packages[pk].page_count for pk in packages)
    triples: dict[int, dict[owl.Triple, str]] = {pk: {} for pk in packages}
    for package in packages:
        pages: dict[str, list[tuple[Line, bool]]] = {}
        for stored in store.stream(PageVersion.objects.live(at).filter(package=package)):
            knowledge.pages_loaded += 1
            budget.report("Loading pages", knowledge.pages_loaded, total)
            texts = [
                text for text in stored.text.split("\n") if WIKINT in text or not text.startswith(_WITHOUT_MEANING)
            ]
            pages[stored.iri] = [(read_line(text), "_:" in text) for text in texts]
        for page in sorted(pages):
            for line, has_blanks in pages[page]:
                if isinstance(line, owl.Axiom):
                    knowledge.axioms.setdefault(apart(line, package) if has_blanks else line, (package, page, line))
                elif isinstance(line, owl.Triple):
                    triples[package][line] = page
    if any(triples.values()):
        annotating = only_annotating(axiom.entity for axiom in knowledge.axioms if isinstance(axiom, owl.Declaration))
        knowledge.unread = [
            StoredGap(gap.kind, gap.reason, Source(write_line(triple), package, pages_of[triple]))
            for package, pages_of in triples.items()
            for triple in unread_logic(pages_of, annotating)
            for gap in gaps_for_triples([triple])
        ]
    return knowledge
