"""Arranges what is said and what follows about a term as an entry in a reference work."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from packages_app.content.languages.tags import serves
from packages_app.content.long_axioms import abridged
from packages_app.content.thesauri import TYPE_OF, skos_kind
from packages_app.models import Kind, Package
from packages_app.plugins import plugins
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.pages import PageView
from packages_app.reading.terms.terms import Term
from packages_app.reading.terms.wording import HEADINGS, OTHER, RESTRICTIONS, section_of
from packages_app.reasoning.inferences.inferences import Neighbours
from packages_app.web.common import statements
from reasoner.owl import (
    IRI,
    Annotation,
    AnnotationAssertion,
    AnnotationValue,
    Axiom,
    Declaration,
    Literal,
    Triple,
)
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, SKOS
from reasoner.ranking import is_ranking
from reasoner.syntax.manchester import Piece, outline, render
from reasoner.syntax.rdf import is_spelling
from reasoner.syntax.sssom.matches import match_in

# A broad, narrow or related synonym doesn't mean the same, so it is shown only under its own heading.
_OTHER_NAMES = {SKOS + "altLabel", OBO + "IAO_0000118", OBO_IN_OWL + "hasExactSynonym"}


class Said(NamedTuple):
    stated: Stated
    pieces: list[Piece]
    # Set if it holds only by default.
    default: "InferredRelative | None" = None
    # How many of a long list of terms the pieces lack.
    left_out: int = 0

    @property
    def named(self) -> str | None:
        """The IRI of the term, if that is all that is said."""
        return self.pieces[0].iri if len(self.pieces) == 1 else None


class Note(NamedTuple):
    stated: Stated
    value: AnnotationValue


class InferredRelative(NamedTuple):
    """An inferred relative of the term, and the statement that "Why?" asks about."""

    term: Term
    statement: str
    by_default: bool = False


@dataclass
class ArticleSection:
    keyword: str
    said: list[Said] = field(default_factory=list)
    follows: list[InferredRelative] = field(default_factory=list)

    @property
    def heading(self) -> str:
        return HEADINGS.get(self.keyword, self.keyword)

    @property
    def formal(self) -> str:
        return "SubClassOf" if self.keyword == RESTRICTIONS else self.keyword


class Article(NamedTuple):
    definition: Note | None
    synonyms: list[str]
    sections: list[ArticleSection]
    notes: list[tuple[Term, list[Note]]]
    declarations: list[Stated]
    # How many are stated. They name axioms by IRI, so the page of rankings shows them instead.
    rankings: int


def arrange(page: PageView, inferred: Neighbours | None = None, sets: Collection[Package] = ()) -> Article:
    """The rows of the mapping `sets` are left to a section of their own."""
    sections = {keyword: ArticleSection(keyword) for keyword in HEADINGS}
    notes: dict[str, list[Note]] = defaultdict(list)
    declarations = []
    definition, rankings = None, 0
    axioms: dict[Axiom, list[tuple[Stated, int]]] = defaultdict(list)
    for stated in [*page.lines, *page.elsewhere]:
        line = stated.line
        if stated.package in sets and match_in(line):
            continue
        if isinstance(line, Annotation) or (
            isinstance(line, AnnotationAssertion) and line.subject == IRI(page.term.iri)
        ):
            if definition is None and isinstance(line.value, Literal) and line.value.lexical == page.definition:
                definition = Note(stated, line.value)
            elif not any(line.property.iri in plugin.properties_shown for plugin in plugins()):
                notes[line.property.iri].append(Note(stated, line.value))
        elif isinstance(line, Declaration):
            declarations.append(stated)
        elif is_ranking(line):
            rankings += 1
        elif isinstance(line, Axiom):
            shown, left_out = abridged(line, page.term.iri)
            axioms[shown].append((stated, left_out))
        elif isinstance(line, Triple) and not is_spelling(line):
            sections[OTHER].said.append(Said(stated, render(line, page.names)))

    for item in outline(page.term.iri, list(axioms), page.names):
        keyword = section_of(item.section, item.axiom)
        section = sections.setdefault(keyword, ArticleSection(keyword))
        section.said += [Said(stated, item.pieces, left_out=left_out) for stated, left_out in axioms[item.axiom]]
    if inferred and not inferred.unsatisfiable:
        _add_inferences(sections, page.term, inferred)

    labelled = sorted(((page.names.term(iri), found) for iri, found in notes.items()), key=lambda n: n[0].order)
    values = (note.value for iri in _OTHER_NAMES.intersection(notes) for note in notes[iri])
    texts = (value for value in values if isinstance(value, Literal) and _is_read(value, page.term))
    synonyms = sorted({text.lexical for text in texts} - {page.term.shown})
    filled = [section for section in sections.values() if section.said or section.follows]
    return Article(definition, synonyms, filled, labelled, declarations, rankings)


def _is_read(text: Literal, term: Term) -> bool:
    """Whether it is in the reader's language, or in that of the label shown."""
    return not term.languages or any(serves(text.language, tag) for tag in (term.languages[0], term.local.language))


def _add_inferences(sections: dict[str, ArticleSection], term: Term, inferred: Neighbours) -> None:
    above = "SubClassOf" if Kind.CLASS in term.kinds else "SubPropertyOf"
    # The heading says already that it is a concept, a scheme or a collection.
    types = [each for each in inferred.types if each.iri not in TYPE_OF.values() or not skos_kind(term.kinds)]
    for keyword, others, statement in (
        ("EquivalentTo", inferred.equivalents, statements.equivalent),
        (above, inferred.parents, statements.below),
        ("Types", types, statements.member),
    ):
        section = sections[keyword]
        stated = {said.named for said in section.said}
        section.follows += [
            InferredRelative(other, statement(term, other)) for other in others if other.iri not in stated
        ]
    keyword, statement = ("SubClassOf", statements.below) if Kind.CLASS in term.kinds else ("Types", statements.member)
    section = sections[keyword]
    defaults = {other.iri: InferredRelative(other, statement(term, other), True) for other in inferred.defaults}
    section.said = [said._replace(default=defaults.get(said.named or "")) for said in section.said]
    stated = {said.named for said in section.said}
    section.follows += [follows for iri, follows in defaults.items() if iri not in stated]
