"""A mapping set's header and rows, and the terms that they name.

A set imports nothing, so its terms are looked for by their IRIs: in its own project or ontology, and then on the whole
site.
"""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import chain

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.lines import Line, difference, ontology_of
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE, OntologyPackage, Package, PageVersion, key_of
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.terms import Term, describe_in
from packages_app.storage.mappings.sets import set_ids, versions_naming
from packages_app.storage.pages.store import Stored
from reasoner import owl
from reasoner.syntax.sssom.header import header_entries, yaml_lines
from reasoner.syntax.sssom.matches import TermMatch, match_in
from reasoner.syntax.sssom.schema import Cells, SetSchema
from reasoner.syntax.sssom.slots import PROPAGATED, SLOTS

Row = owl.AnnotationAssertion
_PAGES_AT_ONCE = 200
_VERSIONS_LOOKED_AT = 50


def mapping_sets(gate: Gate) -> list[Package]:
    """Those that the viewer may read, by name."""
    ids = set_ids()
    return [package for package in gate.packages() if package.pk in ids]


def is_mapping_set(gate: Gate, package: Package) -> bool:
    return package in mapping_sets(gate)


def mapping_id(row: Row) -> str:
    """It changes with any cell. It starts with the key of the row's page."""
    return key_of(getattr(row.subject, "iri", "")).to_bytes(8, signed=True).hex() + owl.digest(row)


def _page_key(id: str) -> int:
    try:
        return int.from_bytes(bytes.fromhex(id[:16]), signed=True)
    except ValueError:
        return 0


def _ends(row: Line) -> object:
    return (match := match_in(row)) and match.terms


def term_homes(gate: Gate, package: Package, iris: Collection[str]) -> dict[str, Term]:
    """Those of a set's terms that have a page in an ontology which the viewer may read."""
    graph, sets = gate.graph, set_ids() | {package.pk}
    others = {each.pk for each in gate.packages() if each.pk not in sets and not each.archived}
    listings = OntologyPackage.objects.order_by("ontology")
    first = listings.filter(package=package.pk).values_list("ontology", flat=True).first()
    listed = listings.filter(ontology=first).values_list("package", flat=True) if first else ()
    near = others.intersection(graph.closure([*graph.lineage(package.pk), *others.intersection(listed)]))
    found: dict[str, Term] = {}
    for packages in filter(None, (near, others - near)):
        terms = describe_in(gate, packages, (iri for iri in iris if iri not in found), None)
        found |= {iri: term for iri, term in terms.items() if term.package}
    return found


class MappingSet:
    """As it is for one viewer, in their proposal if they work in one."""

    def __init__(self, gate: Gate, package: Package) -> None:
        self.gate, self.package = gate, gate.readable(package)

    @classmethod
    def of(cls, gate: Gate, package: Package) -> "MappingSet":
        if not is_mapping_set(gate, gate.readable(package)):
            raise NotFound(f"{package.name} is not a mapping set. Upload a .sssom.tsv file to make one.")
        return cls(gate, package)

    @cached_property
    def header_lines(self) -> list[Line]:
        return [line for lines in self._pages_with(key_of(PACKAGE_PAGE)).values() for line in lines]

    @cached_property
    def schema(self) -> SetSchema:
        return SetSchema(ontology_of(self.header_lines))

    @property
    def title(self) -> str:
        return self.schema.entries.get("mapping_set_title") or self.package.name

    @property
    def header_text(self) -> str:
        entries = header_entries(self.schema.covering(self.schema.header.annotations))
        return "".join(f"{line}\n" for line in yaml_lines(entries))

    @cached_property
    def propagated(self) -> Cells:
        """The header's values that hold for every row."""
        entries = {name: text for name, text in self.schema.entries.items() if name in PROPAGATED}
        in_rows = PageVersion.objects.live().filter(package=self.package).exclude(key=key_of(PACKAGE_PAGE))
        keys = {name: key_of(SLOTS[name].property) for name in entries}
        return {name: text for name, text in entries.items() if not in_rows.filter(mentions__key=keys[name]).exists()}

    def rows(self) -> Iterator[list[Row]]:
        """Some at a time, in the order of their subjects."""
        versions = PageVersion.objects.live().filter(package=self.package)
        ids: dict[str, int | None] = dict(versions.values_list("page__iri", "pk"))
        ids |= {iri: None for pk, iri in overlay_of(self.gate).pages if pk == self.package.pk}
        subjects = sorted(ids)
        for start in range(0, len(subjects), _PAGES_AT_ONCE):
            some = subjects[start : start + _PAGES_AT_ONCE]
            yield _rows_on(self._pages(filter(None, map(ids.get, some)), some))

    def naming(self, terms: Collection[str], *, as_ends: bool = False) -> list[Row]:
        """The rows that name any of the terms, in whatever column; with `as_ends`, at least those that map one."""
        proposed = [iri for _, iri in overlay_of(self.gate).pages]
        rows = _rows_on(self._pages(versions_naming([self.package.pk], terms, as_ends=as_ends), proposed))
        return [row for row in rows if not set(terms).isdisjoint(owl.mentioned_iris(row))]

    def row(self, id: str) -> Row | None:
        return next((row for row in _rows_on(self._pages_with(_page_key(id))) if mapping_id(row) == id), None)

    def then_and_now(self, id: str) -> tuple[Row, Row] | None:
        """The row that had this id, and what it has been edited to. None if it is gone, or that isn't certain."""
        key = _page_key(id)
        now = _rows_on(self._pages_with(key))
        if same := next((row for row in now if mapping_id(row) == id), None):
            return same, same
        versions = PageVersion.objects.filter(package=self.package, key=key, change__number__isnull=False)
        for version in versions.order_by("-change__number").values_list("pk", flat=True)[:_VERSIONS_LOOKED_AT]:
            then = _rows_on(self._pages([version], ()))
            if old := next((row for row in then if mapping_id(row) == id), None):
                come, gone = ([r for r in side if _ends(r) == _ends(old)] for side in difference(then, now))
                return (old, come[0]) if len(come) == len(gone) == 1 and isinstance(come[0], Row) else None
        return None

    def _pages_with(self, key: int) -> dict[str, list[Line]]:
        ids = PageVersion.objects.live().filter(package=self.package, key=key).values_list("pk", flat=True)
        return self._pages(ids, [iri for _, iri in overlay_of(self.gate).pages if key_of(iri) == key])

    def _pages(self, ids: Iterable[int], proposed: Iterable[str]) -> dict[str, list[Line]]:
        later = overlay_of(self.gate).stored((self.package.pk, iri) for iri in proposed)
        return {page.iri: page.lines for page in restrict(self.gate, chain(Stored.stream_ids(ids), later))}


def sets_naming(gate: Gate, terms: Collection[str]) -> list[MappingSet]:
    """Those that are in use, and may have a row with one of the terms."""
    packages = [package for package in mapping_sets(gate) if not package.archived]
    ids = versions_naming([package.pk for package in packages], terms) if packages else ()
    naming = set(PageVersion.objects.filter(pk__among=ids).values_list("package", flat=True)) if ids else set()
    naming.update(pk for pk, _ in overlay_of(gate).pages)
    return [MappingSet(gate, package) for package in packages if package.pk in naming]


def mapped_to(gate: Gate, terms: Collection[str]) -> set[str]:
    """The other ends of their mappings, but not of those that are denied."""
    matches = (match for *_, match in rows_with_an_end_in(gate, terms) if match.holds)
    return {iri for match in matches for iri in match.terms}.difference(terms)


def rows_with_an_end_in(gate: Gate, terms: Collection[str]) -> Iterator[tuple[MappingSet, Row, TermMatch]]:
    for within in sets_naming(gate, terms):
        for row in within.naming(terms, as_ends=True):
            if (match := match_in(row)) and not set(terms).isdisjoint(match.terms):
                yield within, row, match


def _rows_on(pages: dict[str, list[Line]]) -> list[Row]:
    found = ((match, line) for iri in pages for line in pages[iri] if (match := match_in(line)))
    return [line for _, line in sorted(found, key=lambda each: each[0]) if isinstance(line, Row)]
