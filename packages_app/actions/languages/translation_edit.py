"""Saving the translations of many terms as one change."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.edit_merge import Clash
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.pages.page_edit import Revision, edits_of, open_page, revising
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.tags import name_of
from packages_app.content.languages.translations import TRANSLATION_OF, TermTexts
from packages_app.content.lines import Line
from packages_app.content.summary import storable
from packages_app.errors import EditConflict, Invalid, NotFound
from packages_app.models import Package
from packages_app.reading.languages.translations import present_texts, require_two, with_labels
from packages_app.reading.terms.terms import describe
from reasoner import owl
from reasoner.owl import skos

MOST_AT_ONCE = 500


class Translation(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`text` takes the place of `was`. The same text confirms it, and an empty one removes it."""

    term: str
    property: str
    text: str
    was: str = ""


def translating(
    gate: Gate,
    package: Package,
    source: str,
    target: str,
    items: Sequence[Translation],
    base_version: int,
    summary: str = "",
) -> Plan:
    """`source` and `target` are tags in lower case. `base_version` is that of the rows which the translator saw."""
    package = require_editable(gate, package)
    require_two(source, target)
    if len(items) > MOST_AT_ONCE:
        raise Invalid(f"Save up to {MOST_AT_ONCE} translations at a time.")
    by_term = defaultdict(list)
    for item in items:
        by_term[item.term].append(item)
    opened = [open_page(gate, package, term, base_version) for term in by_term]
    seen = with_labels(gate, package, {page.term: page.shown for page in opened}, base_version)

    def texts(term: str, pages: Mapping[str, Sequence[Line]]) -> TermTexts:
        return TermTexts(term, pages.get(term, ()), source, target)

    def revisions(now: Mapping[str, Sequence[Line]]) -> list[Revision]:
        return [_revised(page, by_term[page.term], texts(page.term, seen), texts(page.term, now)) for page in opened]

    def edits() -> list[PageEdit]:
        found, clashing, now = [], [], present_texts(gate, package, by_term)
        for revision in revisions(now):
            if _labels_clash(by_term[revision.term], texts(revision.term, seen), texts(revision.term, now)):
                clashing.append(revision.term)
                continue
            try:
                found += edits_of(gate, revision)
            except Clash:
                clashing.append(revision.term)
        if clashing:
            names = ", ".join(f"'{term.label}'" for term in describe(gate, package, clashing).values())
            raise EditConflict(f"Somebody else has translated {names} meanwhile. Nothing was saved.")
        return found

    planned = revisions(present_texts(gate, package, by_term))
    notes = [note for revision in planned for note in revising(gate, revision, "").options.notes]
    return Plan(edits, summary or f"Translate into {name_of(target)}", options=Options(notes=notes))


def _labels_clash(items: Sequence[Translation], seen: TermTexts, present: TermTexts) -> bool:
    """The merge of a page can't see this for SKOS-XL labels, whose texts are on other pages."""
    mine = [item for item in items if item.property == skos.PREF_LABEL]
    if not mine or present.original(skos.PREF_LABEL) is None:
        return False
    before, now = (set(texts.translations(skos.PREF_LABEL)) for texts in (seen, present))
    wanted = before - {item.was for item in mine} | {storable(item.text).strip() for item in mine} - {""}
    return now not in (before, wanted)


def _revised(opened: Revision, items: Sequence[Translation], seen: TermTexts, present: TermTexts) -> Revision:
    """It is in plain labels, which `edits_of` writes as the package does."""
    source, target, dropped = seen.source, seen.target, list[Line]()
    offered, wanted = seen.properties(conventions_of(opened.package)), list(opened.shown)
    for item in items:
        original, old = seen.original(item.property), seen.translations(item.property).get(item.was)
        if original is None or item.property not in offered:
            raise NotFound(
                storable(f"<{item.term}> has no text in {name_of(source)} to translate by <{item.property}>.")
            )
        if item.was and (old is None or old in dropped or (old in opened.shown and old not in wanted)):
            raise Invalid(storable(f"<{item.term}> has no such translation to replace: '{item.was[:80]}'."))
        if old and old in wanted:
            wanted.remove(old)
        elif old:
            dropped.append(old)
        if not (text := storable(item.text).strip()):
            continue
        is_confirmed = old is not None and item.text == item.was
        notes = [note for note in (old.annotations if old else ()) if note.property.iri != TRANSLATION_OF]
        # History can't tell that a text was checked, nor that it was made from a source which has changed since.
        if is_confirmed or present.original(item.property) not in (original, None):
            notes.append(owl.Annotation(owl.AnnotationProperty(TRANSLATION_OF), original))
        value = old.value if old and is_confirmed else owl.Literal.tagged(text, _tag_of(old, target))
        name = owl.AnnotationProperty(item.property)
        wanted.append(owl.AnnotationAssertion(name, owl.IRI(opened.term), value, annotations=tuple(notes)))
    return replace(opened, wanted=wanted, dropped=dropped)


def _tag_of(old: owl.AnnotationAssertion | None, target: str) -> str:
    """An English text without a tag stays without one."""
    return old.value.language if old and isinstance(old.value, owl.Literal) else target
