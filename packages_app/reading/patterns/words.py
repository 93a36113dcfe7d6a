"""What rows take from the ontology around them: the meaning of names, and the labels of fillers."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Self

from packages_app.access.gate import Gate
from packages_app.content.lines import Line
from packages_app.content.patterns.lines import FillerText, Spelling
from packages_app.models import Package
from packages_app.reading.patterns.pages import context_of, lines_on
from packages_app.reading.terms.names import WikiNames
from reasoner import owl, syntax
from reasoner.owl.vocabulary import OBO
from reasoner.patterns import Background
from reasoner.syntax.names import Names, OntologyNames, Term

Texts = dict[tuple[str, str], set[str]]


def texts_in(lines: Iterable[Line]) -> Texts:
    """By term and property."""
    found: Texts = defaultdict(set)
    for line in lines:
        match line:
            case owl.AnnotationAssertion(owl.AnnotationProperty(name), owl.IRI(term), owl.Literal(text)):
                found[term, name].add(text)
    return found


class OntologyWords:
    """`said` gives the lines about some terms."""

    def __init__(self, names: Names, said: Callable[[set[str]], Iterable[Line]]) -> None:
        self.names, self._said = names, said
        self._read: set[str] = set()
        self._texts: Texts = {}

    @classmethod
    def in_wiki(cls, gate: Gate, package: Package) -> Self:
        context = context_of(gate, package)
        scope = gate.scope(context)

        def said(terms: set[str]) -> Iterable[Line]:
            return scope.hidden.visible(line for _, lines in lines_on(gate, scope.shown, terms) for line in lines)

        return cls(WikiNames(gate, context, editing=True), said)

    @classmethod
    def in_files(cls, closure: syntax.Closure, behind: "OntologyWords | None" = None) -> Self:
        """`behind` knows the terms that the files lack."""
        names: Names = OntologyNames(*(document.ontology for document in closure.documents))
        words = cls(KeptNames([names, behind.names], {}), behind._said) if behind else cls(names, lambda terms: ())
        words._texts = dict(texts_in(axiom for document in closure.documents for axiom in document.ontology.axioms))
        return words

    def preload(self, terms: Iterable[str]) -> None:
        if unread := set(terms) - self._read:
            self._read |= unread
            self._texts = texts_in(self._said(unread)) | self._texts

    def foresee(self, texts: Texts) -> bool:
        """Takes the texts that a change is about to give, and tells whether any is news."""
        self.preload(term for term, _ in texts)
        is_news = any(not each <= self._texts.get(key, set()) for key, each in texts.items())
        self._texts.update(texts)
        return is_news

    def texts(self, term: str, annotation_property: str) -> list[str]:
        self.preload([term])
        return sorted(self._texts.get((term, annotation_property), ()))


class RowBackground(Background):
    """For one line at a time. Its names mean what they meant when it was written.

    `asked` gathers the texts that were used, and `resolved` the IDs.
    """

    def __init__(self, words: OntologyWords) -> None:
        super().__init__(prefixes={name: iri for name, iri in words.names.prefixes.items() if iri != f"{OBO}{name}_"})
        self._words = words
        self.begin(())

    def begin(self, named: Iterable[Spelling], recorded: Sequence[FillerText] | None = None) -> None:
        """With `recorded`, fillers have those texts and not their present ones."""
        self._meant = {each.text: each.term.iri for each in named}
        self._recorded = recorded
        self.asked: dict[FillerText, None] = {}
        self.resolved: dict[str, str] = {}

    def iri(self, text: str) -> str | None:
        if iri := self._meant.get(text) or super().iri(text):
            self.resolved[text] = iri
        return iri

    def knows(self, iri: str) -> bool:
        return bool(self._words.names.describe([iri]))

    def texts(self, iri: str, annotation_property: str) -> list[str]:
        if self._recorded is not None:
            return [
                each.text for each in self._recorded if (each.term.iri, each.property) == (iri, annotation_property)
            ]
        found = self._words.texts(iri, annotation_property)
        self.asked |= dict.fromkeys(FillerText(owl.IRI(iri), annotation_property, text) for text in found)
        return found


class KeptNames:
    """Implements `Names`: a name means what it `meant`, or else what the first of the `bases` that knows it says."""

    def __init__(self, bases: Sequence[Names], meant: Mapping[str, str]) -> None:
        self.prefixes, self._bases, self._meant = bases[0].prefixes, bases, meant

    def describe(self, iris: Collection[str]) -> dict[str, Term]:
        return {iri: term for base in reversed(self._bases) for iri, term in base.describe(iris).items()}

    def find(self, names: Collection[str]) -> dict[str, Sequence[Term]]:
        meant = {name: self._meant[name] for name in names if name in self._meant}
        terms = self.describe(set(meant.values()))
        found = {name: each for base in reversed(self._bases) for name, each in base.find(names).items() if each}
        return found | {name: [terms[iri]] for name, iri in meant.items() if iri in terms}

    def suggest(self, name: str) -> Sequence[str]:
        return self._bases[0].suggest(name)

    def forbidden(self, iris: Collection[str]) -> Collection[str]:
        return self._bases[0].forbidden(iris)
