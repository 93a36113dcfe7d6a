"""Finding terms by their names and definitions."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from django.db import connection
from django.db.models import F, Q, QuerySet

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.access.restrict import restrict
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.texts import LocalText, local_definition, local_text, unpacked
from packages_app.content.summary import (
    Summary,
    exact_names,
    fold,
    in_language,
    is_english,
    search_text,
    summarise,
    words,
)
from packages_app.content.thesauri import IN_THESAURI, labels_named
from packages_app.content.xrefs import folded_xref, xrefs_of
from packages_app.models import Kind, Name, Origin, Package, PageVersion, key_of
from packages_app.reading.mappings.sets import mapped_to, mapping_sets
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.search.spelling import (
    in_other_number,
    near_to,
    one_slip_from,
    singulars_of,
    with_one_word_changed,
)
from packages_app.reading.terms.entries import IndexEntry, entries, term_pages, with_owners
from packages_app.reading.terms.terms import Term, describe_in
from packages_app.reading.thesauri.surroundings import pages_of
from packages_app.storage.mappings.sets import set_ids
from packages_app.storage.search.word_index import CANDIDATES, with_words
from reasoner import owl
from reasoner.syntax.names import expand, local_name

_MAX_WORDS = 12
_MAX_WORDS_WITH_SLIPS = 5
_STARTS_READ = 5 * CANDIDATES


@dataclass(frozen=True)
class MatchedName:
    """Another name than its label by which a term was found. `organisation` is whose word it is, if anybody's."""

    text: str
    language: str = ""
    organisation: str = ""
    # It is no name, but the term's ID in another database.
    is_xref: bool = False


@dataclass(frozen=True)
class Hit:
    """`is_near`: it was found by allowing for a typing mistake."""

    term: Term
    package: Package
    definition: str
    words: Sequence[MatchedName] = ()
    is_near: bool = False
    local_definition: LocalText | None = None
    # The package has no label for it, so the one shown may be from elsewhere.
    is_unlabelled: bool = False


@dataclass(frozen=True)
class _Query:
    text: str
    iris: set[str]
    language: str = ""
    with_slips: bool = False
    # The terms that are mapped to the one that the text is the ID of.
    mapped: Collection[str] = ()

    @cached_property
    def folded(self) -> str:
        return fold(self.text)

    @cached_property
    def words(self) -> list[str]:
        return words(self.text)[:_MAX_WORDS]

    @cached_property
    def spellings(self) -> list[set[str]]:
        return [near_to(word) if self.with_slips else {word, *singulars_of(word)} for word in self.words]

    @cached_property
    def whole_names(self) -> set[str]:
        """Folded names that differ from the text in one word: in its number or, if that is allowed, by a slip."""
        found = with_one_word_changed(self.words, in_other_number)
        return found | with_one_word_changed(self.words, near_to) if self.with_slips else found

    def fits(self, text: str) -> bool:
        """The last word may be unfinished."""
        if fold(text).startswith(self.folded) or fold(text) in self.whole_names:
            return True
        present = words(text)
        missing = [at for at, spellings in enumerate(self.spellings) if spellings.isdisjoint(present)]
        if missing == [len(self.words) - 1]:
            return any(word.startswith(self.words[-1]) for word in present)
        return bool(self.words) and not missing

    def speaks(self, text: owl.Literal) -> bool:
        if not self.language or is_english(self.language):
            return not self.language or is_english(text.language)
        return text.language.partition("-")[0] == self.language.partition("-")[0]

    def xref_in(self, iri: str, page: Summary) -> str:
        return next((text for text in xrefs_of(iri, page.lines) if folded_xref(text) == folded_xref(self.text)), "")

    def finds(self, iri: str, page: Summary) -> bool:
        """Whether a page is found by these of its lines, or in the language asked for."""
        if iri in self.iris or iri in self.mapped or self.xref_in(iri, page):
            return True
        if self.language:
            return any(self.speaks(text) and self.fits(text.lexical) for text in page.texts)
        return any(map(self.fits, [*exact_names(iri, page), *page.synonyms, " ".join(search_text(iri, page))]))


def search(
    gate: Gate,
    text: str,
    origin: Origin | None = None,
    kind: Kind | None = None,
    limit: int = 30,
    language: str = "",
    *,
    with_prose: bool = True,
) -> list[Hit]:
    """Exact names and IDs first, then cross-references, the name in the singular or plural, names that start with the
    text, words of names, and of prose.

    If no name is found, each word may have one typing mistake. Within a package, the words that organisations have
    for its terms count too.
    """
    packages = gate.scope(origin).shown if origin else [package.pk for package in gate.packages()]
    linked = gate.scope(origin).linked if origin else []
    wording = [pk for pk in linked if pk not in packages and conventions_of(gate.graph.packages[pk]).organisation]
    return search_among(gate, text, packages, wording, kind, limit, language, with_prose=with_prose)


def search_among(
    gate: Gate,
    text: str,
    packages: list[int],
    wording: list[int],
    kind: Kind | None,
    limit: int,
    language: str = "",
    *,
    with_prose: bool,
    among: Q | None = None,
) -> list[Hit]:
    """In readable packages. `among` narrows the pages."""
    text = text.strip()[:2000]
    if not text or not packages:
        return []
    finder = _Finder(gate, packages, wording, kind, limit, among or Q())
    query = _Query(text, iris_meant(gate, packages, text), "".join(words(language.partition("-")[0])))
    if ":" in text and (sets := [each.pk for each in mapping_sets(gate)]):
        query = replace(query, mapped=mapped_to(gate, query.iris | iris_meant(gate, sets, text)))
    hits = finder.hits(query, with_prose)
    if not 0 < len(query.words) <= _MAX_WORDS_WITH_SLIPS or any(_is_by_name(hit, query) for hit in hits):
        return hits
    near = finder.hits(replace(query, with_slips=True), with_prose, whole_names_only=bool(hits))
    # Some definition may have the same mistake, which mustn't keep the term that was meant out of sight.
    return [*near, *(hit for hit in hits if all(hit.term != each.term for each in near))][:limit]


def _is_by_name(hit: Hit, query: _Query) -> bool:
    term = hit.term
    names = (term.label, term.shown, local_name(term.iri))
    return bool(hit.words) or term.iri in query.iris or any(map(query.fits, names))


def called_like(gate: Gate, packages: Collection[int], name: str, hidden: Hidden) -> set[str]:
    """Labels and local names near to the name in the alphabet, or that share words with it: stuff for suggestions."""
    pages = term_pages(gate, packages)
    folded = fold(name)
    lengths = {len(folded), len(folded) * 3 // 4, len(folded) // 2, 2} - {0}
    ids = [pk for length in sorted(lengths) for pk in _starting_with(pages, folded[:length])]
    if longest := max(words(name), key=len, default=""):
        ids += with_words(packages, [one_slip_from(longest)], longest, names_only=True)
    found = entries(gate, pages.filter(pk__among=ids))
    return {page.label or local_name(page.iri) for page in hidden.visible_by(lambda page: page.iri, found)}


class _Finder:
    """`wording` are further packages, whose pages count only for the terms of `packages`."""

    def __init__(
        self, gate: Gate, packages: list[int], wording: list[int], kind: Kind | None, limit: int, among: Q
    ) -> None:
        self.gate, self.packages, self.kind, self.limit = gate, packages, kind, limit
        self.searched = [*packages, *wording]
        self.pages = term_pages(gate, self.searched).filter(among)
        # A page that only gives words to another package's term doesn't say what kind of term that is.
        self.kinds = int(kind | Kind.LABEL if kind & IN_THESAURI else kind) if kind else 0
        if kind:
            self.pages = self.pages.alias(fits=F("kinds").bitand(self.kinds)).filter(Q(fits__gt=0) | Q(kinds=0))

    def hits(self, query: _Query, with_prose: bool, *, whole_names_only: bool = False) -> list[Hit]:
        overlay = overlay_of(self.gate)
        proposed = overlay.entries(self.gate, (page for page in overlay.pages if page[0] in self.packages))
        new = [page for page in proposed if page.redone and query.finds(page.iri, page.redone)]
        ranked: dict[int, IndexEntry] = {-place: page for place, page in enumerate(new, 1)}
        for matching in (
            [self._called(query.whole_names)] if whole_names_only else self._sorts_of_match(query, with_prose)
        ):
            found = [page for page in entries(self.gate, matching) if page.version not in ranked]
            found = [page for page in found if page.redone is None or query.finds(page.iri, page.redone)]
            if query.language:
                said = self._said(self.pages.filter(pk__among=[page.version for page in found]))
                found = [page for page in found if query.finds(page.iri, said[page.package, page.iri])]
            found.sort(key=lambda page: _rank(page, query, self.gate))
            ranked |= {page.version: page for pages in with_owners(self.gate, self.searched, found) for page in pages}
            if len({page.key for page in ranked.values()}) >= self.limit:
                break
        return self._gathered(list(ranked.values())[: 2 * self.limit], query)

    def _called(self, folded: Collection[str]) -> QuerySet[PageVersion]:
        return self.pages.filter(pk__in=Name.objects.filter(folded__in=folded).values("version"))

    def _sorts_of_match(self, query: _Query, with_prose: bool) -> Iterator[QuerySet[PageVersion]]:
        pages, spellings, last = self.pages, query.spellings, "".join(query.words[-1:])
        if not query.with_slips:
            yield pages.filter(key__among=map(key_of, query.iris))
            yield self._called([query.folded])
            if ":" in query.text:
                yield self._called([folded_xref(query.text)])
                yield pages.filter(key__among=map(key_of, query.mapped))
        yield self._called(query.whole_names)
        if not query.with_slips:
            yield pages.filter(pk__among=_starting_with(pages, query.folded))
        if not spellings:
            return
        if not is_english(query.language):
            tagged = [{in_language(word, query.language) for word in each} for each in spellings]
            start = in_language(last, query.language)
            yield pages.filter(pk__among=with_words(self.searched, tagged, start, self.kinds, names_only=False))
            return
        for names_only in (True, False) if with_prose else (True,):
            yield pages.filter(pk__among=with_words(self.searched, spellings, last, self.kinds, names_only=names_only))

    def _gathered(self, found: list[IndexEntry], query: _Query) -> list[Hit]:
        """Makes one hit of the pages that linked packages have for one term."""
        graph = self.gate.graph
        families = {pk: tuple(sorted(graph.family([pk]))) for pk in {page.package for page in found}}
        terms = {}
        for family in set(families.values()):
            iris = [page.iri for page in found if families[page.package] == family]
            terms[family] = describe_in(self.gate, set(family).intersection(self.packages), iris, None)
        groups: dict[tuple[Package, Term], list[IndexEntry]] = {}
        for page in found:
            term = terms[families[page.package]][page.iri]
            if term.package is not None and (not self.kind or term.kinds & self.kind):
                groups.setdefault((term.package, term), []).append(page)
        # A mapping set has a page for each term that it maps, which is no second term.
        sets = set_ids() if len(families) > 1 else ()
        at_home = {term.iri for home, term in groups if home.pk not in sets}
        repeats = {(home, term) for home, term in groups if home.pk in sets and term.iri in at_home}
        best = [(key, pages) for key, pages in groups.items() if key not in repeats][: self.limit]
        keys = [key_of(term.iri) for (_, term), _ in best]
        said = self._said(term_pages(self.gate, self.searched).filter(key__among=keys)) if best else {}
        return [self._hit(home, term, pages, said, query) for (home, term), pages in best]

    def _hit(
        self, home: Package, term: Term, pages: list[IndexEntry], said: dict[tuple[int, str], Summary], query: _Query
    ) -> Hit:
        found = []
        for page in pages:
            summary = said.get((page.package, page.iri), Summary())
            whose = conventions_of(self.gate.graph.packages[page.package]).organisation
            names = {*summary.labels, *summary.synonyms}
            fitting = [text for text in summary.texts if text.lexical in names and query.speaks(text)]
            fitting = [text for text in fitting if query.fits(text.lexical)]
            if xref := query.xref_in(page.iri, summary) or (term.iri in query.mapped and query.text):
                found += [each for each in [MatchedName(xref, is_xref=True)] if each not in found]
            elif fitting:
                text = min(fitting, key=lambda text: (fold(text.lexical) != query.folded, len(text.lexical)))
                is_label = text.lexical == term.shown or (query.fits(term.shown) and fold(text.lexical) != query.folded)
                if whose or not is_label:
                    found.append(MatchedName(text.lexical, "" if is_english(text.language) else text.language, whose))
        languages = self.gate.viewer.languages
        # Other packages may supply the reader's language.
        others = [each for (pk, iri), each in said.items() if iri == term.iri and pk in self.gate.scope(home).linked]
        definition = local_definition(
            [said.get((home.pk, term.iri), Summary()), *(others if languages else ())], languages
        )
        return Hit(term, home, definition.text, found, query.with_slips, definition)

    def _said(self, pages: QuerySet[PageVersion]) -> dict[tuple[int, str], Summary]:
        """The words of the pages. Their logic is left unread."""
        found = {}
        for page in restrict(self.gate, pages):
            own = conventions_of(self.gate.graph.packages[page.package])
            lines = page.lines_starting(
                "AnnotationAssertion(", "DataPropertyAssertion(", "ObjectPropertyAssertion(", "<"
            )
            labels = pages_of(self.gate, [page.package], labels_named(lines)).values()
            found[page.package, page.iri] = summarise(
                page.iri, [*lines, *(each for some in labels for each in some)], own
            )
        return found


def _rank(page: IndexEntry, query: _Query, gate: Gate) -> tuple[bool, bool, int, str, str]:
    label = local_text(unpacked(page.label, page.labels), gate.viewer.languages).text if page.labels else page.label
    name = label or local_name(page.iri)
    by_its_label = query.fits(name) if query.with_slips else fold(name).startswith(query.folded)
    by_its_label |= fold(name) in query.whole_names
    return page.deprecated, not by_its_label, len(name), name, page.iri


def iris_meant(gate: Gate, packages: Collection[int], text: str) -> set[str]:
    iris = {text.removeprefix("<").removesuffix(">")}
    if ":" in text:
        iris.update(filter(None, (expand(text, gate.graph.packages[pk].prefixes) for pk in packages)))
    return iris


def _starting_with(pages: QuerySet[PageVersion], start: str) -> list[int]:
    if connection.vendor == "sqlite":
        # SQLite's LIKE ignores case, so it can't use the index.
        matching = pages.filter(names__folded__gte=start, names__folded__lt=start + "\U0010ffff")
    else:
        matching = pages.filter(names__folded__startswith=start)
    # The shortest names are the nearest to what was typed.
    found = sorted(matching.values_list("pk", "names__folded")[:_STARTS_READ], key=lambda row: len(row[1]))
    return [pk for pk, _ in found[:CANDIDATES]]
