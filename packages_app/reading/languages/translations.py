"""The texts of a package that lack a translation, or whose source has changed since they got one."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

from packages_app.access.gate import Gate
from packages_app.access.hiding import VisiblePage
from packages_app.access.restrict import restrict
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.translations import TermTexts, outdated_source, with_xl_labels
from packages_app.content.lines import Line
from packages_app.content.renaming import is_deprecation
from packages_app.content.thesauri import labels_named
from packages_app.errors import Invalid
from packages_app.models import Package, key_of
from packages_app.reading.languages.past_texts import past_texts, text_lines
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.entries import term_pages
from packages_app.reading.thesauri.labels import PREFERRED, lines_by_term
from packages_app.storage.pages import store
from packages_app.storage.pages.store import Stored
from reasoner.owl import skos

State = Literal["missing", "stale", "current", "supplied"]
PAGE_ROWS = 50
# One request reads no more pages than this, and says where to go on.
MOST_READ = 3000
_BATCH = 100


@dataclass(frozen=True)
class TranslationRow:
    """`former` is the source text that a stale translation was made from.

    A row is "supplied" if the package has no translation, but the linked package `supplier` has: `supplied`.
    """

    term: str
    property: str
    is_label: bool
    source: str
    text: str
    state: State
    former: str = ""
    supplier: str = ""
    supplied: str = ""


@dataclass(frozen=True)
class TranslationRows:
    """`version` is the one on which to base an edit. `next` is the term at which to go on, unless all were read."""

    rows: list[TranslationRow]
    version: int
    next: str | None


def require_two(source: str, target: str) -> None:
    if not source or not target or source == target:
        raise Invalid("Choose two different languages: one to translate from, and one to translate into.")


def translations(
    gate: Gate,
    package: Package,
    source: str,
    target: str,
    states: Collection[State] = ("missing", "stale"),
    start: str = "",
    limit: int = PAGE_ROWS,
) -> TranslationRows:
    """In the order of the labels, from the term `start`. A term's rows stay together, so they may exceed the limit."""
    require_two(source, target)
    package, version = gate.readable(package), store.newest_change()
    keys = _keys_in_order(gate, package)
    keys = keys[keys.index(key_of(start)) if key_of(start) in keys else 0 :]
    pages = _pages(gate, package, keys)
    if {"missing", "supplied"}.isdisjoint(states) and target != "en":
        pages = (page for page in pages if f'"@{target}' in page.text or skos.XL in page.text)
    worded = ((page.iri, lines) for page in pages if (lines := text_lines(page)))
    rows, read = list[TranslationRow](), 0
    while batch := dict(islice(worded, _BATCH)):
        for term, own in _rows(gate, package, with_labels(gate, package, batch), source, target).items():
            wanted = [row for row in own if row.state in states]
            if read >= MOST_READ or (wanted and len(rows) >= limit):
                return TranslationRows(rows, version, term)
            rows, read = rows + wanted, read + 1
    return TranslationRows(rows, version, None)


def translations_of(gate: Gate, package: Package, terms: Collection[str], source: str, target: str) -> TranslationRows:
    """All the rows of some terms."""
    version = store.newest_change()
    rows = _rows(gate, package, present_texts(gate, package, terms), source, target)
    return TranslationRows([row for own in rows.values() for row in own], version, None)


def present_texts(gate: Gate, package: Package, terms: Collection[str]) -> dict[str, list[Line]]:
    pages = _pages(gate, gate.readable(package), list(map(key_of, terms)))
    return with_labels(gate, package, {page.iri: text_lines(page) for page in pages})


def with_labels(
    gate: Gate, package: Package, pages: Mapping[str, Sequence[Line]], at: int | None = None
) -> dict[str, list[Line]]:
    """Each page's lines, and after them its preferred SKOS-XL labels as plain ones."""
    named = labels_named((line for lines in pages.values() for line in lines), PREFERRED)
    labels = lines_by_term(gate, [package.pk], named, overlay_of(gate).stored, at)
    return {term: with_xl_labels(term, lines, labels) for term, lines in pages.items()}


def _proposed(gate: Gate, package: Package) -> dict[int, str]:
    return {key_of(term): term for pk, term in overlay_of(gate).pages if pk == package.pk and term}


def _keys_in_order(gate: Gate, package: Package) -> list[int]:
    """Terms that a proposal brings come last."""
    pages = term_pages(gate, [package.pk]).filter(package=package).order_by("sort_name", "key")
    proposed = (key for key, term in _proposed(gate, package).items() if term not in gate.hidden(package.pk))
    return list(dict.fromkeys([*pages.values_list("key", flat=True), *proposed]))


def _pages(gate: Gate, package: Package, keys: Sequence[int]) -> Iterator[VisiblePage]:
    proposed = _proposed(gate, package)
    for at in range(0, len(keys), 5 * _BATCH):
        some = keys[at : at + 5 * _BATCH]
        saved = Stored.load(term_pages(gate, [package.pk]).filter(key__among=some))
        changed = overlay_of(gate).stored((package.pk, proposed[key]) for key in some if key in proposed)
        found = {key_of(page.iri): page for page in restrict(gate, [*saved, *changed])}
        yield from (found[key] for key in some if key in found)


def _rows(
    gate: Gate, package: Package, pages: dict[str, list[Line]], source: str, target: str
) -> dict[str, list[TranslationRow]]:
    own = conventions_of(package)
    now = {
        term: TermTexts(term, lines, source, target)
        for term, lines in pages.items()
        if not any(map(is_deprecation, lines))
    }
    translated = [term for term, texts in now.items() if any(map(texts.translations, texts.properties(own)))]
    past = past_texts(gate, package, {term: pages[term] for term in translated}) if translated else {}
    lacking = [term for term, texts in now.items() if not all(map(texts.translations, texts.properties(own)))]
    elsewhere = _supplied(gate, package, lacking, source, target)
    rows: dict[str, list[TranslationRow]] = {term: [] for term in pages}
    for term, texts in now.items():
        history = [*(TermTexts(term, lines, source, target) for lines in past.get(term, ())), texts]
        for name, is_label in sorted(texts.properties(own).items(), key=lambda each: not each[1]):
            original = texts.original(name)
            assert original
            row = TranslationRow(term, name, is_label, original.lexical, "", "missing")
            for text in sorted(texts.translations(name)):
                former = outdated_source(history, name, text)
                rows[term].append(replace(row, text=text, state="stale" if former else "current", former=former))
            if not texts.translations(name):
                offers = (
                    replace(row, state="supplied", supplier=other.name, supplied=text)
                    for other, theirs in elsewhere.get(term, ())
                    if (text := theirs.stand_in(name, own))
                )
                rows[term].append(next(offers, row))
    return rows


def _supplied(
    gate: Gate, package: Package, terms: Collection[str], source: str, target: str
) -> dict[str, list[tuple[Package, TermTexts]]]:
    """What the linked packages say of the terms."""
    scope, found = gate.scope(package), defaultdict(list)
    others = [pk for pk in scope.linked if pk != package.pk]
    if not others or not terms:
        return {}
    pages: dict[int, dict[str, list[Line]]] = defaultdict(dict)
    for page in restrict(gate, term_pages(gate, others).filter(key__among=map(key_of, terms)), scope):
        pages[page.package][page.iri] = text_lines(page)
    for other in (gate.graph.packages[pk] for pk in others if pk in pages):
        for term, lines in with_labels(gate, other, pages[other.pk]).items():
            found[term].append((other, TermTexts(term, lines, source, target)))
    return found
