"""A page's labels and definitions as sources and their translations, and whether a translation is stale."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from packages_app.content.conventions import Conventions
from packages_app.content.languages.texts import best_tag
from packages_app.content.lines import Line
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import RDFS_COMMENT, WIKINT
from reasoner.syntax.names import DEFINITIONS, LABEL_PROPERTIES

# On a translation: the source text for which somebody has said that it holds.
TRANSLATION_OF = WIKINT + "translationOf"


def with_xl_labels(term: str, lines: Sequence[Line], labels: Mapping[str, Sequence[Line]]) -> list[Line]:
    """A page's lines, then its preferred SKOS-XL labels as plain ones with their links' notes. `labels` are pages."""
    links = {
        link: getattr(line, "annotations", ())
        for line in lines
        if (link := skos.claim_of(line)) and link.property == skos.XL_OF[skos.PREF_LABEL]
    }
    named = (labels.get(getattr(link.value, "iri", ""), ()) for link in links)
    claims = skos.claims_of(chain(lines, *named)) if links else []
    forms = [claim for claim in claims if claim.property == skos.LITERAL_FORM]
    plain = {claim: notes for link, notes in links.items() for claim in skos.plain_labels(term, [link, *forms])}
    return [*lines, *(claim.as_annotation(notes) for claim, notes in plain.items() if claim not in claims)]


class TermTexts:
    """What the lines of a page say of its term in two languages."""

    def __init__(self, term: str, lines: Iterable[Line], source: str, target: str) -> None:
        self.source, self.target = source, target
        self._said: dict[str, list[tuple[owl.Literal, owl.AnnotationAssertion]]] = defaultdict(list)
        for line in lines:
            match line:
                case owl.AnnotationAssertion(name, owl.IRI(iri), owl.Literal() as text) if iri == term:
                    self._said[name.iri] += [(text, line)] if text.lexical.strip() else []

    def properties(self, own: Conventions) -> dict[str, bool]:
        """Those with a text to translate, each with whether it is a label. A comment stands in for a definition."""
        labels = [name for name in (own.label, *LABEL_PROPERTIES) if self.original(name)]
        prose = [name for name in (own.definition, *DEFINITIONS) if self.original(name)]
        definitions = [name for name in prose if name != RDFS_COMMENT or name == own.definition]
        return dict.fromkeys(definitions or prose, False) | dict.fromkeys(labels, True)

    def original(self, name: str) -> owl.Literal | None:
        """Several texts in the source language count as one."""
        texts = [text for text, _ in self._said[name] if not self._is_target(text)]
        tag = best_tag(tuple(text.language for text in texts), (self.source,))
        if tag is None:
            return None
        return owl.Literal.tagged("\n".join(sorted({text.lexical for text in texts if text.language == tag})), tag)

    def translations(self, name: str) -> dict[str, owl.AnnotationAssertion]:
        """By their text."""
        return {text.lexical: line for text, line in self._said[name] if self._is_target(text)}

    def stand_in(self, name: str, own: Conventions) -> str:
        """A translation by this property, or by another that a reader would be shown in its place."""
        kinds = {own.label, *LABEL_PROPERTIES}, {own.definition, *DEFINITIONS} - {RDFS_COMMENT}
        alike = next((sorted(kind) for kind in kinds if name in kind), [])
        return next((text for each in (name, *alike) for text in sorted(self.translations(each))), "")

    def vouched_for(self, name: str, text: str) -> list[str]:
        """The source texts that the translation's own notes name."""
        notes = self.translations(name)[text].annotations
        values = [note.value for note in notes if note.property.iri == TRANSLATION_OF]
        literals = [value for value in values if isinstance(value, owl.Literal)]
        return [value.lexical for value in literals if best_tag((value.language,), (self.source,)) is not None]

    def _is_target(self, text: owl.Literal) -> bool:
        return (text.language or "en") == self.target


def outdated_source(history: Sequence[TermTexts], name: str, text: str) -> str:
    """The source text that a translation was made from, if the source says otherwise now. The present comes last.

    That is the text which stood beside it when it first appeared, so undoing a translator's work makes it stale again.
    """
    now, inherited = history[-1], set[str]()
    vouched = now.vouched_for(name, text)
    for then in history:
        if text in then.translations(name) and (original := then.original(name)):
            # A note that came along from an earlier wording says nothing of this one.
            made_from = [each for each in then.vouched_for(name, text) if each not in inherited] or [original.lexical]
            present = now.original(name)
            if present is None or present.lexical in (*vouched, *made_from):
                return ""
            return [*(each for each in vouched if each not in inherited), *made_from][0]
        inherited = {each for other in then.translations(name) for each in then.vouched_for(name, other)}
    return ""
