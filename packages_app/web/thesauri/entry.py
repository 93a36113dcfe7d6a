"""Arranges what a thesaurus says of a concept, a scheme or a collection."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line
from packages_app.content.member_lists import list_lines
from packages_app.content.thesauri import labels_named, skos_kind
from packages_app.reading.mappings.sets import mapping_sets
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.listing import Listing
from packages_app.reading.pages.pages import PageView, Reference
from packages_app.reading.thesauri.surroundings import leading_to, pages_of, spells_a_label
from reasoner import owl
from reasoner.owl import skos

# In the order in which they are shown. What is below a term comes from its tree.
HEADINGS = {
    skos.BROADER: "Broader",
    skos.RELATED: "Related",
    skos.TOP_CONCEPT_OF: "At the top of",
    skos.IN_SCHEME: "In the scheme",
    "": "In the collection",
    skos.EXACT_MATCH: "Exact match",
    skos.CLOSE_MATCH: "Close match",
    skos.BROAD_MATCH: "Broader match",
    skos.NARROW_MATCH: "Narrower match",
    skos.RELATED_MATCH: "Related match",
}
_BELOW = (skos.NARROWER, skos.HAS_TOP_CONCEPT, skos.MEMBER)
_INCOMING = (*_BELOW, skos.RELATED, *skos.MATCHES)
_ARRANGED = {*HEADINGS, *_BELOW, skos.FIRST}


class ShownLabel(NamedTuple):
    """`resource` is the IRI of a SKOS-XL label, on whose page more may be said of it."""

    text: str
    stated: Stated
    resource: str


@dataclass(frozen=True)
class ConceptEntry:
    links: list[tuple[str, list[tuple[owl.IRI, Stated]]]]
    # For each language: its preferred, alternative and hidden labels.
    labels: list[tuple[str, list[list[ShownLabel]]]]
    # The page without the lines that these show.
    rest: PageView

    @property
    def other_names(self) -> list[str]:
        """The alternative labels in the language of the term's own."""
        own = [kinds for _, kinds in self.labels if self.rest.term.shown in (each.text for each in kinds[0])]
        return [each.text for each in own[0][1]] if own else []


def concept_entry(gate: Gate, page: PageView) -> ConceptEntry:
    """The rows of mapping sets are left to a section of their own."""
    sets = {each.pk for each in mapping_sets(gate) if not each.archived} - {page.package.pk}
    me, linked = owl.IRI(page.term.iri), gate.scope(page.package).linked
    said = [(claim, each) for each in (*page.lines, *page.elsewhere) if (claim := skos.claim_of(each.line))]
    links: dict[str, dict[owl.IRI, Stated]] = {name: {} for name in HEADINGS}
    for claim, stated in said:
        if (
            claim.subject == me
            and claim.property in links
            and isinstance(claim.value, owl.IRI)
            and stated.package.pk not in sets
        ):
            links[claim.property].setdefault(claim.value, stated)
    for claim, stated in leading_to(gate, set(linked) - sets, [me.iri], _INCOMING):
        assert isinstance(claim.subject, owl.IRI)
        links[skos.INVERSE.get(claim.property, "")].setdefault(claim.subject, stated)
    names = page.names.preload([each.line for found in links.values() for each in found.values()])
    names.preload([iri for found in links.values() for iri in found])
    listed = [
        (HEADINGS[name], sorted(found.items(), key=lambda pair: names.term(pair[0].iri).order))
        for name, found in links.items()
        if found
    ]

    lines = [each.line for _, each in said]
    resources = pages_of(gate, linked, labels_named(lines))
    forms = [each for each in skos.claims_of(sum(resources.values(), lines)) if each.property == skos.LITERAL_FORM]
    labels: dict[str, dict[str, dict[str, ShownLabel]]] = defaultdict(lambda: {name: {} for name in skos.LABELS})
    spelled = set(list_lines(me.iri, lines))
    for claim, stated in sorted(said, key=lambda pair: pair[0].property not in skos.PLAIN_OF):
        for subject, name, text in skos.plain_labels(me.iri, [claim, *forms]) or [claim]:
            if subject == me and name in skos.LABELS and isinstance(text, owl.Literal):
                label = ShownLabel(text.lexical, stated, getattr(claim.value, "iri", ""))
                labels[text.language][name].setdefault(text.lexical, label)
                spelled.add(stated.line)

    def is_left(line: Line) -> bool:
        claim = skos.claim_of(line)
        if claim is None or line in spelled:
            return line not in spelled
        if claim.subject != me:
            return not spells_a_label(line)
        if claim.property in _BELOW and isinstance(claim.value, owl.IRI):
            # The tree has only the terms that have a page, and are in use.
            return (below := names.term(claim.value.iri)).package is None or below.deprecated
        return not (claim.property in HEADINGS and isinstance(claim.value, owl.IRI)) and not skos.type_given(line)

    own, first = ([each for each in some if is_left(each.line)] for some in (page.lines, page.elsewhere))
    usual = conventions_of(page.package).language
    by_language = [
        (language, [[kinds[name][text] for text in sorted(kinds[name])] for name in skos.LABELS])
        for language, kinds in sorted(labels.items(), key=lambda pair: (pair[0] != usual, pair[0]))
    ]
    return ConceptEntry(listed, by_language, replace(page, lines=own, elsewhere=first))


def other_references(page: PageView, references: Listing[Reference]) -> Listing[Reference]:
    """Without the links that the entry and the tree show."""
    if not skos_kind(page.term.kinds):
        return references

    def is_other(stated: Stated) -> bool:
        return (claim := skos.claim_of(stated.line)) is None or claim.property not in _ARRANGED

    kept = [replace(each, lines=lines) for each in references if (lines := list(filter(is_other, each.lines)))]
    return Listing(kept, references.more)
