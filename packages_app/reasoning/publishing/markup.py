"""Terms, axioms and annotations as HTML, with links between static pages."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString

from packages_app.content.lines import Line
from packages_app.content.xrefs import is_web_address
from packages_app.reading.publishing.edition import Edition
from packages_app.reading.terms.wording import HEADINGS, OTHER, section_of, shown_name
from reasoner import owl
from reasoner.owl import skos
from reasoner.ranking import is_ranking
from reasoner.syntax.manchester import Piece, outline, render
from reasoner.syntax.rdf import is_spelling

Rows = list[tuple[str, list[SafeString]]]


class Arranged(NamedTuple):
    """Each under its heading."""

    axioms: Rows
    notes: Rows


class Markup:
    """`folder` is the way from the page that is being written to those of the terms."""

    def __init__(self, edition: Edition, files: Mapping[str, str], folder: str) -> None:
        self._edition, self._files, self._folder = edition, files, folder
        self._links: dict[str, SafeString] = {}

    def address(self, iri: str) -> str:
        return self._folder + self._files[iri]

    def link(self, iri: str) -> SafeString:
        if iri not in self._links:
            term = self._edition.term(iri)
            if iri in self._files:
                classes = "term" + " obsolete" * term.deprecated + " unsatisfiable" * self._edition.terms[iri].is_empty
                link = format_html('<a class="{}" href="{}">{}</a>', classes, self.address(iri), shown_name(term))
            else:
                link = format_html('<span title="{}">{}</span>', iri, shown_name(term))
            self._links[iri] = link
        return self._links[iri]

    def links(self, iris: Iterable[str]) -> list[SafeString]:
        return list(map(self.link, iris))

    def arrange(self, subject: str, lines: Sequence[Line]) -> Arranged:
        sections: dict[str, list[SafeString]] = {keyword: [] for keyword in HEADINGS}
        notes: dict[str, list[SafeString]] = defaultdict(list)
        axioms, me = [], owl.IRI(subject)
        for line in lines:
            if isinstance(line, owl.Annotation) or (isinstance(line, owl.AnnotationAssertion) and line.subject == me):
                notes[line.property.iri].append(self._value(line.value) + self._sources(line))
            elif (claim := skos.claim_of(line)) and claim.subject == me and skos.is_skos(claim.property):
                notes[claim.property].append(self._value(claim.value) + self._sources(line))
            elif isinstance(line, owl.Axiom) and not (isinstance(line, owl.Declaration) or is_ranking(line)):
                axioms += [line] * (not skos.type_given(line))
            elif isinstance(line, owl.Triple) and not is_spelling(line):
                sections[OTHER].append(self._formal(render(line, self._edition)))
        for item in outline(subject, axioms, self._edition) if axioms else ():
            said = self._formal(item.pieces) + self._sources(item.axiom)
            sections.setdefault(section_of(item.section, item.axiom), []).append(said)
        if published := self._edition.terms.get(subject):
            inferred = self.links(published.inferred)
            sections["SubClassOf"] += [
                format_html('{} <span class="badge inferred">inferred</span>', i) for i in inferred
            ]
        by_name = sorted(notes, key=lambda iri: (shown_name(self._edition.term(iri)).casefold(), iri))
        return Arranged(
            [(HEADINGS.get(keyword, keyword), said) for keyword, said in sections.items() if said],
            [(self.link(iri), notes[iri]) for iri in by_name],
        )

    def _formal(self, pieces: Sequence[Piece]) -> SafeString:
        def show(piece: Piece) -> str:
            if piece.iri is not None:
                return self.link(piece.iri)
            return format_html('<span class="{}">{}</span>', piece.role, piece.text) if piece.role else piece.text

        return format_html_join("", "{}", ((show(piece),) for piece in pieces))

    def _value(self, value: owl.Value) -> SafeString:
        if isinstance(value, owl.IRI):
            return self.link(value.iri) if value.iri in self._files else _outside(value.iri)
        if not isinstance(value, owl.Literal):
            return self._formal(render(value, self._edition))
        if value.language in ("", "en"):
            return _outside(value.lexical)
        tagged = '<span lang="{0}" dir="auto">{1}</span> <span class="badge">{0}</span>'
        return format_html(tagged, value.language, value.lexical)

    def _sources(self, line: object) -> SafeString:
        notes: Sequence[owl.Annotation] = getattr(line, "annotations", ())
        items = (
            (
                "" if at and notes[at - 1].property == note.property else f"{self._name(note.property.iri)}: ",
                self._value(note.value),
            )
            for at, note in enumerate(notes)
        )
        listed = format_html_join(" · ", "{}{}", items)
        return listed and format_html('<div class="sources">{}</div>', listed)

    def _name(self, iri: str) -> str:
        return shown_name(self._edition.term(iri))


def _outside(text: str) -> SafeString:
    if is_web_address(text):
        return format_html('<a href="{0}" rel="nofollow ugc noreferrer">{0}</a>', text)
    return escape(text)
