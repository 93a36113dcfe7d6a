"""What the indexes hold about a page, worked out from its lines alone."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from packages_app.content.conventions import DC, DCTERMS, DEFAULT, Conventions
from packages_app.content.home_pages import shared_with
from packages_app.content.lines import Line
from packages_app.content.mentions import terms_in
from packages_app.content.patterns.tables import name_in
from packages_app.content.thesauri import kinds_by
from packages_app.models import Kind, Use, Visibility
from packages_app.subjects import is_pattern_page
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl import vocabulary as v
from reasoner.syntax.names import DEFINITIONS, LABEL_PROPERTIES, local_name

SYNONYMS = frozenset(
    [v.SKOS + "altLabel", v.SKOS + "hiddenLabel", v.OBO + "IAO_0000118", v.OBO_IN_OWL + "hasAlternativeId"]
    + [f"{v.OBO_IN_OWL}has{scope}Synonym" for scope in ("Exact", "Broad", "Narrow", "Related")]
)
MAX_NAME = 200
# PostgreSQL refuses to index a much longer text, and a much longer label.
_MAX_WORDS, MAX_LABEL = 20_000, 500

_TITLES = (DCTERMS + "title", DC + "title")
_RDFS_PARENTS = {v.RDFS + "subClassOf": Kind.CLASS, v.RDFS + "subPropertyOf": Kind.OBJECT_PROPERTY}
_RDFS_TYPES = {v.RDFS + "Class": Kind.CLASS, v.RDF + "Property": Kind.OBJECT_PROPERTY}
_SUB_PROPERTY = (owl.SubObjectPropertyOf, owl.SubDataPropertyOf, owl.SubAnnotationPropertyOf)
_OBO_ID = re.compile(re.escape(v.OBO) + "([A-Za-z][A-Za-z0-9_]*)_([A-Za-z0-9.-]+)")
_WORD = re.compile(r"[^\W_]+")
# Letters and digits in lower case, and a space for all else. It finds the same words several times as fast.
_ASCII_WORDS = bytes(byte if bytes([byte]).isalnum() else 32 for byte in range(256)).lower()
_CAMEL = re.compile("(?<=[a-z])(?=[A-Z])")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


@dataclass
class Summary:
    lines: Sequence[Line] = ()
    kinds: int = 0
    declared: bool = False
    label: str = ""
    definition: str = ""
    # A comment stands in for a definition on the screen, but counts as one only where the package says so.
    defined: bool = False
    deprecated: bool = False
    visibility: str = Visibility.PUBLIC
    labels: list[str] = field(default_factory=list)
    synonyms: list[str] = field(default_factory=list)
    # Definitions and comments.
    prose: list[str] = field(default_factory=list)
    # Every label, synonym and piece of prose, with its language.
    texts: list[owl.Literal] = field(default_factory=list)
    # The labels, the prose, and those of the prose that are definitions; the preferred one first.
    label_texts: Sequence[owl.Literal] = ()
    prose_texts: Sequence[owl.Literal] = ()
    definition_texts: Sequence[owl.Literal] = ()
    # The properties that lead from the term to named others, each with that other.
    links: set[tuple[str, str]] = field(default_factory=set)
    # The other terms that the page names, with their kinds; and for some of them, their uses.
    mentions: dict[str, int] = field(default_factory=dict)
    uses: dict[str, int] = field(default_factory=dict)

    def used_as(self, use: Use) -> list[str]:
        return [iri for iri, uses in self.uses.items() if uses & use.value]


def summarise(subject: str, lines: Sequence[Line], conventions: Conventions = DEFAULT) -> Summary:
    summary = Summary(lines)
    terms = terms_in(*lines)
    summary.kinds = terms.pop(subject, 0)
    summary.mentions = {iri: kinds for iri, kinds in terms.items() if not v.is_built_in(iri)}
    literals: dict[str, list[owl.Literal]] = {}
    for line in lines:
        if type(line) is owl.AnnotationAssertion:
            if getattr(line.subject, "iri", None) == subject:
                if type(line.value) is owl.Literal:
                    literals.setdefault(line.property.iri, []).append(line.value)
                elif type(line.value) is owl.IRI:
                    summary.links.add((line.property.iri, line.value.iri))
        elif isinstance(line, owl.Declaration):
            summary.declared |= line.entity.iri == subject
        elif isinstance(line, owl.Axiom):
            _note_uses(summary, subject, line)
            summary.links.update(links_of(subject, line))
        elif isinstance(line, owl.Triple) and line.subject == owl.IRI(subject):
            if isinstance(line.object, owl.Literal):
                literals.setdefault(line.predicate.iri, []).append(line.object)
            elif isinstance(line.object, owl.IRI):
                _note_triple(summary, line.predicate.iri, line.object.iri)
        elif isinstance(line, owl.Annotation) and isinstance(line.value, owl.Literal):
            literals.setdefault(line.property.iri, []).append(line.value)
    if any(map(skos.is_skos, terms)):
        _note_skos(summary, subject, literals)
    summary.uses = {iri: uses for iri, uses in summary.uses.items() if iri in summary.mentions}
    if lines and is_pattern_page(subject):
        literals[v.RDFS_LABEL] = [owl.Literal(f"{name_in(subject)} (pattern)")]
    _note_literals(summary, subject, literals, conventions)
    return summary


def parents_by(subject: str, lines: Sequence[Line]) -> list[str]:
    """Just the parents that `summarise` would find."""
    summary = Summary(lines)
    for line in lines:
        if isinstance(line, (owl.SubClassOf, owl.EquivalentClasses, *_SUB_PROPERTY)):
            _note_uses(summary, subject, line)
        elif isinstance(line, owl.Triple) and line.subject == owl.IRI(subject) and isinstance(line.object, owl.IRI):
            _note_triple(summary, line.predicate.iri, line.object.iri)
    return [iri for iri in summary.used_as(Use.PARENT) if iri != subject and not v.is_built_in(iri)]


def links_of(subject: str, axiom: owl.Axiom) -> Iterator[tuple[str, str]]:
    """The properties along which an axiom ties every member of the subject, or the subject itself, to a named term."""
    above: Sequence[owl.Value] = ()
    if type(axiom) is owl.SubClassOf and getattr(axiom.sub, "iri", None) == subject:
        above = (axiom.sup,)
    elif type(axiom) is owl.EquivalentClasses and owl.Class(subject) in axiom.operands:
        above = axiom.operands
    elif type(axiom) is owl.ObjectPropertyAssertion and axiom.source == owl.NamedIndividual(subject):
        above = (owl.ObjectHasValue(axiom.property, axiom.target),)
    for value in above:
        for part in value.operands if type(value) is owl.ObjectIntersectionOf else (value,):
            match part:
                case owl.ObjectSomeValuesFrom(owl.ObjectProperty(relation), owl.Class(target)) | owl.ObjectHasValue(
                    owl.ObjectProperty(relation), owl.NamedIndividual(target)
                ):
                    yield relation, target
                case owl.ObjectMinCardinality(
                    least, owl.ObjectProperty(relation), owl.Class(target)
                ) | owl.ObjectExactCardinality(least, owl.ObjectProperty(relation), owl.Class(target)) if least:
                    yield relation, target


def _note_uses(summary: Summary, subject: str, axiom: owl.Axiom) -> None:
    def note(use: Use, *values: owl.Value) -> None:
        for value in values:
            for part in value.operands if isinstance(value, owl.ObjectIntersectionOf) else (value,):
                if isinstance(part, owl.Entity):
                    summary.uses[part.iri] = summary.uses.get(part.iri, 0) | use.value

    if isinstance(axiom, (owl.SubClassOf, *_SUB_PROPERTY)) and getattr(axiom.sub, "iri", None) == subject:
        note(Use.PARENT, axiom.sup)
        return
    if isinstance(axiom, owl.EquivalentClasses) and owl.Class(subject) in axiom.operands:
        note(Use.PARENT, *(operand for operand in axiom.operands if not isinstance(operand, owl.Class)))
    elif isinstance(axiom, owl.ClassAssertion) and axiom.individual == owl.NamedIndividual(subject):
        note(Use.TYPE, axiom.class_expression)
    for iri in shared_with(axiom):
        summary.uses[iri] = summary.uses.get(iri, 0) | Use.SHARED.value


def _note_triple(summary: Summary, predicate: str, other: str) -> None:
    """Plain RDFS has classes and a hierarchy too, though its triples aren't OWL."""
    if predicate in _RDFS_PARENTS:
        summary.kinds |= _RDFS_PARENTS[predicate].value
        summary.uses[other] = summary.uses.get(other, 0) | Use.PARENT.value
    elif predicate == v.RDF_TYPE and other in _RDFS_TYPES and not summary.kinds:
        summary.kinds |= _RDFS_TYPES[other].value
    elif predicate != v.RDF_TYPE:
        summary.links.add((predicate, other))


def _note_skos(summary: Summary, subject: str, literals: dict[str, list[owl.Literal]]) -> None:
    """The texts of SKOS-XL labels count if their lines are given too."""
    claims = skos.claims_of(summary.lines)
    summary.kinds |= kinds_by(subject, claims, summary.kinds)
    for about, name, text in (*claims, *skos.plain_labels(subject, claims)):
        if skos.is_skos(name) and isinstance(text, owl.Literal) and about == owl.IRI(subject):
            texts = literals.setdefault(v.RDFS_LABEL if name == skos.LITERAL_FORM else name, [])
            texts += [text] * (text not in texts)
    if summary.kinds & Kind.SCHEME and literals.keys().isdisjoint(LABEL_PROPERTIES):
        literals[v.RDFS_LABEL] = [text for name in _TITLES for text in literals.get(name, ())]
    summary.links.update((skos.MEMBER, iri) for iri in skos.listed_members(subject, claims))


def _note_literals(summary: Summary, subject: str, literals: dict[str, list[owl.Literal]], own: Conventions) -> None:
    def preferred(properties: Sequence[str]) -> list[owl.Literal]:
        ranked = [
            (
                text.language not in ("", "en"),
                not text.language.startswith("en-"),
                rank,
                text.lexical,
                text.language,
                text,
            )
            for rank, name in enumerate(properties)
            for text in literals.get(name, ())
            if text.lexical.strip()
        ]
        return [entry[-1] for entry in sorted(ranked, key=lambda entry: entry[:-1])]

    labels, prose = _own_first(own.label, LABEL_PROPERTIES), _own_first(own.definition, DEFINITIONS)
    synonyms = sorted(name for name in literals if name in SYNONYMS or name in own.synonyms)
    summary.texts = [text for name in (*labels, *synonyms, *prose) for text in literals.get(name, ())]
    summary.label_texts, summary.prose_texts = preferred(labels), preferred(prose)
    summary.labels = [text.lexical for text in summary.label_texts]
    summary.label = storable(summary.labels[0][:MAX_LABEL]) if summary.labels else ""
    summary.prose = [text.lexical for text in summary.prose_texts]
    summary.definition_texts = preferred([name for name in prose if name != v.RDFS_COMMENT or name == own.definition])
    summary.defined = bool(summary.definition_texts)
    summary.definition = summary.prose[0] if summary.prose else ""
    summary.synonyms = sorted(text.lexical for name in synonyms for text in literals[name])
    summary.deprecated = any(text.lexical in ("true", "1") for text in literals.get(v.OWL_DEPRECATED, ()))
    if subject and not v.is_built_in(subject):
        stated = {text.lexical for text in literals.get(v.WIKINT_VISIBILITY, ())} - {Visibility.PUBLIC}
        # A misspelt visibility must not publish a term.
        if stated:
            summary.visibility = Visibility.PROTECTED if stated == {Visibility.PROTECTED} else Visibility.PRIVATE


@lru_cache(maxsize=64)
def _own_first(own: str, usual: tuple[str, ...]) -> tuple[str, ...]:
    return usual if own == v.RDFS_COMMENT and own in usual else tuple(dict.fromkeys([own, *usual]))


def storable(text: str) -> str:
    """The text without the characters that a database refuses."""
    return _UNSTORABLE.sub("\ufffd", text)


def namespace_of(iri: str) -> str:
    """An OBO ID space, such as `…/obo/CL_`, counts as a namespace."""
    if match := _OBO_ID.fullmatch(iri):
        return f"{v.OBO}{match[1]}_"
    return iri[: max(iri.rfind("#"), iri.rfind("/"), iri.rfind(":")) + 1]


def words(text: str) -> list[str]:
    """The words of a text without case or accents, the same for every database."""
    if text.isascii():
        return text.encode().translate(_ASCII_WORDS).decode().split()
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return _WORD.findall(text.casefold())


def fold(name: str) -> str:
    """What two spellings of a name share: `CheeseTopping`, `cheesetopping` and `cheese topping` fold alike."""
    return ("".join(words(name)) or storable(name))[:MAX_NAME]


def exact_names(subject: str, summary: Summary) -> list[str]:
    return list(dict.fromkeys([local_name(subject), *summary.labels]))


def search_text(subject: str, summary: Summary) -> tuple[str, str]:
    """The words of the page's names, and those of its prose."""
    names = " ".join([local_name(subject), *summary.labels, *summary.synonyms])
    tagged = [
        in_language(word, text.language)
        # In an order that doesn't depend on that of the lines, which differs between a file and the stored page.
        for text in sorted(summary.texts, key=lambda text: (text.language, text.lexical))
        if not is_english(text.language)
        for word in words(text.lexical)
    ]
    return _distinct_words(f"{names} {_CAMEL.sub(' ', names)}"), _distinct_words(" ".join([*summary.prose, *tagged]))


def is_english(language: str) -> bool:
    """A text without a tag counts as English."""
    return language.partition("-")[0] in ("", "en")


def in_language(word: str, language: str) -> str:
    """The form under which a word is indexed a second time, so that a search can ask for one language."""
    return f"qq{language.partition('-')[0]}0{word}"


def _distinct_words(text: str) -> str:
    return " ".join(dict.fromkeys(words(text)))[:_MAX_WORDS]
