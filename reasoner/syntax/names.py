"""What terms are called. People name a term by its label, its local name, a prefixed name or its IRI."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple, Protocol

from reasoner.owl import IRI, AnnotationAssertion, Axiom, Entity, Literal, Ontology, walk
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, RDFS_COMMENT, RDFS_LABEL, SKOS, STANDARD_PREFIXES, SWRLB, WIKINT
from reasoner.regex import regex

# These work without being declared, unless the file or package gives the prefix another meaning.
COMMON_PREFIXES = {
    **STANDARD_PREFIXES,
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "obo": OBO,
    "oboInOwl": OBO_IN_OWL,
    "sh": "http://www.w3.org/ns/shacl#",
    "skos": SKOS,
    "swrlb": SWRLB,
    "wikint": WIKINT,
}
LABEL_PROPERTIES = (RDFS_LABEL, SKOS + "prefLabel")
# In order of preference.
DEFINITIONS = (OBO + "IAO_0000115", SKOS + "definition", "http://purl.org/dc/terms/description", RDFS_COMMENT)

_OBO_IRI = regex(re.escape(OBO) + r"([A-Za-z][A-Za-z0-9]*(?:_[A-Za-z]+)?)_([A-Za-z]*[0-9]+)")
# A capital tells an OBO ID space from a prefix such as `ex:` that someone forgot to declare.
_OBO_ID = regex(r"([A-Z][A-Za-z0-9]*(?:_[A-Za-z]+)?):([A-Za-z]*[0-9]+)")
_LOCAL_NAME = regex(r"\w(?:[\w.-]*\w)?")
_PREFIX = regex(r"(?:[^\W\d_][\w.-]*)?")


class Term(NamedTuple):
    """`kinds` are those that the term is declared or used as. `label` is the one to show, if it has any."""

    iri: str
    kinds: frozenset[type[Entity]] = frozenset()
    label: str = ""


class Names(Protocol):
    """The terms of a file, or those that someone may see in a package. A hidden term is simply never returned.

    Reading or writing a script calls each method a few times at most, with all that it needs at once.
    """

    @property
    def prefixes(self) -> Mapping[str, str]:
        """Namespaces by prefix, without the colon."""

    def describe(self, iris: Collection[str]) -> Mapping[str, Term]:
        """The terms with these IRIs. Unknown ones are left out."""

    def find(self, names: Collection[str]) -> Mapping[str, Sequence[Term]]:
        """For each name, the terms that have exactly that label, in any language, or that `local_name`."""

    def suggest(self, name: str) -> Sequence[str]:
        """A few labels or local names that are like one that wasn't found, the best first."""

    def forbidden(self, iris: Collection[str]) -> Collection[str]:
        """Those IRIs that may not be written even in full. They are refused as names of no term."""


def local_name(iri: str) -> str:
    """What follows the last `#` or `/`, or in an IRI with neither, the last `:`."""
    cut = max(iri.rfind("#"), iri.rfind("/"))
    return iri[(cut if cut >= 0 else iri.rfind(":")) + 1 :]


def expand(name: str, prefixes: Mapping[str, str]) -> str | None:
    """The IRI that a prefixed name or an OBO ID such as `CL:0000540` stands for."""
    prefix, colon, local = name.partition(":")
    if not colon:
        return None
    namespace = prefixes.get(prefix, COMMON_PREFIXES.get(prefix))
    if namespace is not None:
        return namespace + local
    return f"{OBO}{prefix}_{local}" if _OBO_ID.fullmatch(name) else None


def compact(iri: str, prefixes: Mapping[str, str]) -> str | None:
    """The best name with a colon that `expand` turns back into the IRI."""
    if (match := _OBO_IRI.fullmatch(iri)) and expand(name := f"{match[1]}:{match[2]}", prefixes) == iri:
        return name
    fitting = [
        (-len(namespace), prefix not in STANDARD_PREFIXES, prefix not in prefixes, prefix)
        for prefix, namespace in {**COMMON_PREFIXES, **prefixes}.items()
        if iri.startswith(namespace) and _LOCAL_NAME.fullmatch(iri, len(namespace)) and _PREFIX.fullmatch(prefix)
    ]
    if not fitting:
        return None
    length, _, _, prefix = min(fitting)
    return f"{prefix}:{iri[-length:]}"


def closest(name: str, known: Iterable[str], count: int = 3) -> list[str]:
    """The known names that are most like `name`, whatever their case."""
    by_folded = {candidate.casefold(): candidate for candidate in sorted(known)}
    return [by_folded[folded] for folded in get_close_matches(name[:200].casefold(), by_folded, count, 0.7)]


class OntologyNames:
    """The `Names` of ontologies in memory. Where their prefixes differ, the first one's hold.

    `called` has, for each label and local name, the IRIs that bear it.
    """

    def __init__(self, *ontologies: Ontology) -> None:
        self.prefixes = {prefix: iri for ontology in ontologies[::-1] for prefix, iri in ontology.prefixes.items()}
        self._kinds: dict[str, set[type[Entity]]] = {}
        self._labels: dict[str, list[tuple[int, int, str]]] = {}
        self.called: dict[str, dict[str, None]] = {}
        for ontology in ontologies:
            for annotation in ontology.annotations:
                self._kinds.setdefault(annotation.property.iri, set()).add(type(annotation.property))
            for axiom in ontology.axioms:
                self._add(axiom)
        for iri in self._kinds:
            self.called.setdefault(local_name(iri), {})[iri] = None

    def _add(self, axiom: Axiom) -> None:
        parts: Iterable[object] = walk(axiom)
        if isinstance(axiom, AnnotationAssertion) and isinstance(axiom.subject, IRI):
            iri, label = axiom.subject.iri, axiom.value
            self._kinds.setdefault(iri, set())
            if axiom.property.iri in LABEL_PROPERTIES and isinstance(label, Literal):
                rank = LABEL_PROPERTIES.index(axiom.property.iri)
                self._labels.setdefault(iri, []).append((_language_rank(label.language), rank, label.lexical))
                self.called.setdefault(label.lexical, {})[iri] = None
            if not axiom.annotations:
                parts = (axiom.property,)
        for part in parts:
            if isinstance(part, Entity):
                self._kinds.setdefault(part.iri, set()).add(type(part))

    def _term(self, iri: str) -> Term:
        labels = self._labels.get(iri)
        return Term(iri, frozenset(self._kinds[iri]), min(labels)[2] if labels else "")

    def describe(self, iris: Collection[str]) -> dict[str, Term]:
        return {iri: self._term(iri) for iri in iris if iri in self._kinds}

    def find(self, names: Collection[str]) -> dict[str, list[Term]]:
        return {name: [self._term(iri) for iri in self.called[name]] for name in names if name in self.called}

    def suggest(self, name: str) -> list[str]:
        return closest(name, self.called)

    def forbidden(self, iris: Collection[str]) -> Collection[str]:
        return ()


def _language_rank(language: str) -> int:
    return 0 if language in ("", "en") else 1 if language.startswith("en-") else 2
