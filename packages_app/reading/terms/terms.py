"""Terms as they are shown, and their homes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

from packages_app.access.gate import Gate
from packages_app.access.restrict import packages_showing, restrict
from packages_app.content.languages.tags import collation
from packages_app.content.languages.texts import LocalText, local_text, marked, unpacked
from packages_app.content.summary import summarise
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE, Kind, MovedHome, Origin, Package, PageVersion, Visibility, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.entries import IndexEntry, entries, entries_of, term_pages
from reasoner.owl.vocabulary import OBO
from reasoner.syntax.names import compact, local_name

_MENTIONS_TRIED = 20
_NO_KIND = Kind(0)
_moves = Prepared(lambda keys: MovedHome.objects.filter(key__among=keys).values_list("key", "instead_of", "package"))


@dataclass(frozen=True)
class Term:
    """`label` falls back on the end of the IRI. `package` is the term's home, or None if it has no page.

    `label` is the same in every language, so scripts and files are written with it. A page shows `local`.
    """

    iri: str
    label: str
    compact_id: str = ""
    kinds: Kind = _NO_KIND
    package: Package | None = None
    deprecated: bool = False
    labelled: bool = False
    visibility: str = Visibility.PUBLIC
    # Its labels by language, if any has a tag; and the viewer's languages.
    labels: dict[str, str] | None = field(default=None, compare=False)
    languages: tuple[str, ...] = field(default=(), compare=False)

    @property
    def local(self) -> LocalText:
        if self.labels:
            return local_text(self.labels, self.languages)
        return marked(self.label, "", self.languages if self.labelled else ())

    @property
    def shown(self) -> str:
        return self.local.text if self.labels else self.label

    @property
    def order(self) -> tuple[str, str]:
        return sort_key(self.shown, self.languages), self.iri

    def called(self, label: str, labels: str | None) -> "Term":
        """With the labels of another version, as the index would hold them."""
        return replace(self, label=label, labels=unpacked(label, labels) if labels else None)


def is_bare_id(iri: str, labelled: bool) -> bool:
    """Whether all that a reader would see of the term is an ID, such as CL:4033068."""
    return not labelled and (iri.startswith(OBO) or iri[-4:].isdigit())


def sort_key(text: str, languages: tuple[str, ...]) -> str:
    return collation(languages[0])(text).decode("latin-1") if languages else text.casefold()


def describe(gate: Gate, origin: Origin, iris: Iterable[str]) -> dict[str, Term]:
    """A term for each IRI. A hidden one looks just like one that doesn't exist."""
    scope = gate.scope(origin)
    return describe_in(gate, scope.linked, iris, gate.graph.packages[scope.roots[0]] if scope.roots else None)


def describe_in(gate: Gate, packages: Collection[int], iris: Iterable[str], near: Package | None) -> dict[str, Term]:
    """Looks in the given readable packages. `near` lends its prefixes to terms without a page."""
    wanted = {key_of(iri): iri for iri in iris}
    pages = entries_of(gate, packages, wanted)
    if overlay := overlay_of(gate):
        proposed = {(pk, iri) for pk, iri in overlay.pages if pk in packages and key_of(iri) in wanted}
        pages = [page for page in pages if (page.package, page.iri) not in proposed] + overlay.entries(gate, proposed)
    found = terms_of(gate, pages)
    return {iri: found.get(iri) or pageless(iri, near, gate.viewer.languages) for iri in wanted.values()}


def pageless(iri: str, near: Package | None, languages: tuple[str, ...] = ()) -> Term:
    if iri == PACKAGE_PAGE and near is not None:
        return Term(iri, near.name, package=near, languages=languages)
    return Term(iri, local_name(iri) or iri, compact(iri, near.prefixes if near else {}) or "", languages=languages)


def terms_of(gate: Gate, pages: Iterable[IndexEntry]) -> dict[str, Term]:
    """Gathers the pages of each term, which must be in linked packages."""
    terms = {}
    for iri, (home, *others) in by_home(gate, pages).items():
        package = gate.graph.packages[home.package]
        label, kinds, deprecated = home.label, home.kinds, home.deprecated
        for other in others:
            label, kinds, deprecated = label or other.label, kinds | other.kinds, deprecated or other.deprecated
        worded = [page for page in others if page.label and page.package in gate.viewer.wording][:1]
        label = worded[0].label if worded else label
        shown = label or local_name(iri) or iri
        short = compact(iri, package.prefixes) or ""
        reading = _labels(worded or [home, *others]), gate.viewer.languages
        terms[iri] = Term(iri, shown, short, Kind(kinds), package, deprecated, bool(label), home.visibility, *reading)
    return terms


def _labels(pages: Sequence[IndexEntry]) -> dict[str, str] | None:
    """Other packages supply the languages that the home lacks."""
    if not any(page.labels for page in pages):
        return None
    found: dict[str, str] = {}
    for page in pages:
        for tag, text in unpacked(page.label, page.labels).items():
            # An importer's English must not displace the home's, with a tag or without.
            if not (found and tag in ("", "en") and page is not pages[0] and found.keys() & {"", "en"}):
                found.setdefault(tag, text)
    return found


def by_home(gate: Gate, pages: Iterable[IndexEntry], *, moves: bool = True) -> dict[str, list[IndexEntry]]:
    """The pages of each term, the one in its home first.

    The home is the package that owns the term's namespace, else the most imported one that declares it, unless a
    manager has moved it. Only ties between equals go by name, so the order of uploads makes no difference.
    An extract or a pin never comes before the page that it repeats.
    """
    groups: dict[str, list[IndexEntry]] = defaultdict(list)
    for page in pages:
        groups[page.iri].append(page)
    contested = [group for group in groups.values() if len(group) > 1]
    if not contested:
        return groups
    graph = gate.graph
    importers = {pk: len(graph.importers(pk)) for pk in {page.package for group in contested for page in group}}
    sources = {pk: graph.copied_from(pk) for pk in importers}

    def rank(page: IndexEntry) -> tuple[bool, bool, bool, int, str]:
        package = graph.packages[page.package]
        owns = bool(package.namespace) and page.iri.startswith(package.namespace)
        return package.is_view, not owns, not page.declared, -importers[package.pk], package.name

    decisions = _moves([group[0].key for group in contested]) if moves else []
    moved = {(key, instead_of): to for key, instead_of, to in decisions}
    for group in contested:
        group.sort(key=rank)
        originals = {page.package for page in group if not sources[page.package]}
        group.sort(key=lambda page: not originals.isdisjoint(sources[page.package]))
        if chosen := moved.get((group[0].key, group[0].package)):
            group.sort(key=lambda page: page.package != chosen)
    return groups


def in_order(terms: Iterable[Term]) -> list[Term]:
    return sorted(terms, key=lambda term: term.order)


def find_term(gate: Gate, iri: str) -> Term:
    """The term with the package to show it in: its home, or for one without a page, a package that names it."""
    packages = [package.pk for package in gate.packages()]
    if found := terms_of(gate, entries(gate, term_pages(gate, packages).filter(key=key_of(iri)))):
        return found[iri]
    return _named_somewhere(gate, packages_showing(gate, iri, packages), iri)


def _named_somewhere(gate: Gate, packages: Sequence[int], iri: str) -> Term:
    naming = PageVersion.objects.live().filter(package__within=packages, mentions__key=key_of(iri))
    for page in restrict(gate, naming[:_MENTIONS_TRIED]):
        mentions = summarise(page.iri, page.lines).mentions
        if iri in mentions:
            package = gate.graph.packages[page.package]
            bare = pageless(iri, package)
            return Term(iri, bare.label, bare.compact_id, Kind(mentions[iri]), package)
    raise NotFound("No term that you may see has this IRI.")
