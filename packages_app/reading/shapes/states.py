"""A package at one moment, or as edits would leave it: the shapes that apply to it, and its data."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Self

from packages_app.access.gate import Gate, Scope
from packages_app.access.restrict import restrict
from packages_app.content.conventions import conventions_of
from packages_app.content.edits import Edit
from packages_app.content.lines import Line, by_identity, read_text, write_text
from packages_app.content.mentions import terms_in
from packages_app.models import Change, Mention, Package, PageVersion, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.shapes.page_triples import ChangedPages, PageTriples, triples_of_page
from packages_app.reading.terms.names import WikiNames
from packages_app.storage.pages.store import Stored, newest_change, pages_at
from reasoner.limits import Budget
from reasoner.shapes import Shapes, TripleIndex
from reasoner.shapes.graphs import RdfTriple
from reasoner.shapes.vocabulary import OF_SHAPES
from reasoner.shapes.words import ShapeWords

MOST_REMEMBERED = 8
_KEYS = list(map(key_of, OF_SHAPES))
_with_shapes = Prepared(
    lambda at, packages, keys: (
        PageVersion.objects.live(at)
        .filter(package__within=packages, pk__in=Mention.objects.filter(key__among=keys).values("version"))
        .values_list("key")
    )
)
_of_terms = Prepared(
    lambda at, packages, keys: (
        PageVersion.objects.live(at).filter(package__within=packages, key__among=keys).values_list("pk")
    )
)
# By package id and term, the text of each page.
_Texts = dict[tuple[int, str], str]
_remembered: dict[object, _Texts] = {}


@dataclass(frozen=True)
class PackageState:
    """As the viewer may see it."""

    gate: Gate
    package: Package
    at: int
    changed: ChangedPages = field(default_factory=dict)

    @classmethod
    def live(cls, gate: Gate, package: Package) -> Self:
        return cls(gate, gate.readable(package), newest_change())

    @classmethod
    def in_workspace(cls, gate: Gate, package: Package) -> Self:
        """With the steps of the gate's proposal."""
        state, overlay = cls.live(gate, package), overlay_of(gate)
        pages = overlay.stored(page for page in overlay.pages if page[0] in state.shape_scope.shown)
        seen = restrict(gate, pages, state.shape_scope)
        return replace(state, changed={(page.package, page.iri): page.lines for page in seen})

    def edited(self, edits: Iterable[Edit]) -> Self:
        scope = self.shape_scope
        edits = [edit for edit in edits if edit.package.pk in scope.shown and edit.term not in scope.hidden]
        pages = self.pages([(edit.package.pk, edit.term) for edit in edits])
        for edit in edits:
            page, going = (edit.package.pk, edit.term), by_identity(edit.remove)
            staying = [line for key, line in by_identity(pages[page]).items() if key not in going]
            pages[page] = scope.hidden.visible(by_identity([*staying, *edit.add]).values())
        return replace(self, changed={**self.changed, **pages})

    def may_have_shapes(self, edits: Iterable[Edit] = ()) -> bool:
        """Now, or after the edits."""
        added = terms_in(*(line for edit in edits for line in edit.add))
        return bool(self._shape_keys) or not OF_SHAPES.isdisjoint(added)

    def pages(self, wanted: Sequence[tuple[int, str]]) -> dict[tuple[int, str], Sequence[Line]]:
        stored = pages_at((page for page in wanted if page not in self.changed), self.at).values()
        found = {(page.package, page.iri): page.lines for page in restrict(self.gate, stored, self.shape_scope)}
        return {page: self.changed.get(page, found.get(page, ())) for page in wanted}

    @cached_property
    def source(self) -> Package | None:
        """The package that is named for its shapes, if the viewer may read it."""
        named = self.gate.graph.packages.get(conventions_of(self.package).shapes_from)
        return named if named and self.gate.may_read(named) else None

    @property
    def lacks_source(self) -> bool:
        return bool(conventions_of(self.package).shapes_from) and self.source is None

    @cached_property
    def shape_scope(self) -> Scope:
        own = self.gate.scope(self.package)
        if self.source is None:
            return own
        other = self.gate.scope(self.source)
        return replace(own, shown=list(dict.fromkeys([*own.shown, *other.shown])), hidden=own.hidden | other.hidden)

    @cached_property
    def stamp(self) -> str:
        """The time of its change, since numbers are given out again after a backup is restored."""
        return str(Change.objects.filter(number=self.at).values_list("revision__date_created", flat=True).first())

    @cached_property
    def shapes(self) -> Shapes:
        """From all pages of the terms that have one with a word of SHACL's."""
        texts = dict(self._stored_texts())
        terms = {term for _, term in texts}
        for (package, term), lines in self.changed.items():
            if term in terms or not OF_SHAPES.isdisjoint(terms_in(*lines)):
                others = [] if term in terms else [(pk, term) for pk in self.shape_scope.shown]
                texts |= {page: write_text(said) for page, said in self.pages([(package, term), *others]).items()}
        return _compiled(tuple(sorted((page, text) for page, text in texts.items() if text)))

    def data(self, budget: Budget) -> PageTriples:
        scope = replace(self.gate.scope(self.package), hidden=self.shape_scope.hidden)
        return PageTriples(self.gate, scope, self.at, self.changed, budget)

    @cached_property
    def names(self) -> WikiNames:
        names = WikiNames(self.gate, self.package)
        packages = self.gate.graph.packages
        names.foresee((packages[pk], term, lines) for (pk, term), lines in self.changed.items() if term and lines)
        return names

    @cached_property
    def words(self) -> ShapeWords:
        def name(iri: str) -> str:
            # The package that is named for the shapes needn't be imported.
            term = self.names.term(iri)
            return term.label if term.labelled else self.words.label_in(self.shapes.graph, iri) or term.label

        return ShapeWords(self.shapes, name, [*self.gate.viewer.languages, conventions_of(self.package).language][0])

    @cached_property
    def _shape_keys(self) -> list[int]:
        return _with_shapes.flat(self.at, self.shape_scope.shown, _KEYS)

    def _stored_texts(self) -> _Texts:
        scope = self.shape_scope
        if not (keys := self._shape_keys):
            return {}
        key = self.at, self.stamp, *scope.shown, scope.hidden, *map(self.gate.hidden, scope.shown)
        if (texts := _remembered.get(key)) is None:
            pages = restrict(self.gate, Stored.stream_ids(_of_terms.flat(self.at, scope.shown, set(keys))), scope)
            texts = {(page.package, page.iri): page.text for page in pages}
            if len(_remembered) >= MOST_REMEMBERED:
                _remembered.clear()
            _remembered[key] = texts
        return texts


@lru_cache(maxsize=MOST_REMEMBERED)
def _compiled(pages: tuple[tuple[tuple[int, str], str], ...]) -> Shapes:
    return Shapes(TripleIndex(triple for page, text in pages for triple in _triples(*page, text)))


@lru_cache(maxsize=10_000)
def _triples(package: int, term: str, text: str) -> list[RdfTriple]:
    return triples_of_page(package, term, read_text(text))
