"""Terms by their synonyms and further IDs, as well as by the names in `names.py`."""

from collections.abc import Collection, Iterable, Sequence
from enum import IntEnum

from reasoner.owl import IRI, AnnotationAssertion, Literal, Ontology
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, SKOS
from reasoner.syntax.names import COMMON_PREFIXES, LABEL_PROPERTIES, OntologyNames, Term, closest, compact


class _Rank(IntEnum):
    """How surely a name means its term. A broad or narrow synonym means something else, so it is only suggested."""

    LABEL = 0
    ID = 1
    EXACT = 2
    RELATED = 3
    OTHER_SCOPE = 4


_ALTERNATIVE_ID = OBO_IN_OWL + "hasAlternativeId"
_RANKS = {
    **dict.fromkeys([_ALTERNATIVE_ID, OBO_IN_OWL + "id", OBO_IN_OWL + "shorthand"], _Rank.ID),
    **dict.fromkeys([SKOS + "notation", COMMON_PREFIXES["dcterms"] + "identifier"], _Rank.ID),
    **dict.fromkeys([OBO_IN_OWL + "hasExactSynonym", SKOS + "altLabel", OBO + "IAO_0000118"], _Rank.EXACT),
    **dict.fromkeys([OBO_IN_OWL + "hasRelatedSynonym", OBO_IN_OWL + "hasSynonym", SKOS + "hiddenLabel"], _Rank.RELATED),
    **dict.fromkeys([OBO_IN_OWL + "hasBroadSynonym", OBO_IN_OWL + "hasNarrowSynonym"], _Rank.OTHER_SCOPE),
}
NAMING = frozenset([*LABEL_PROPERTIES, *_RANKS])


class SynonymNames:
    """The `Names` of the terms in `labels`, with the synonyms that the ontologies give them."""

    def __init__(self, labels: OntologyNames, ontologies: Iterable[Ontology]) -> None:
        self.prefixes = labels.prefixes
        self._labels = labels
        self._called = {name: dict.fromkeys(iris, _Rank.LABEL) for name, iris in labels.called.items()}
        self._of: dict[str, list[tuple[_Rank, str]]] = {}
        self._merged: dict[str, set[str]] = {}
        for axiom in (axiom for ontology in ontologies for axiom in ontology.axioms):
            if isinstance(axiom, AnnotationAssertion) and axiom.property.iri in _RANKS:
                subject, value = axiom.subject, axiom.value
                if isinstance(subject, IRI) and isinstance(value, Literal) and labels.describe([subject.iri]):
                    self._add(subject.iri, axiom.property.iri, value.lexical)

    def _add(self, iri: str, prop: str, name: str) -> None:
        rank, ranks = _RANKS[prop], self._called.setdefault(name, {})
        ranks[iri] = min(rank, ranks.get(iri, rank))
        if rank >= _Rank.EXACT:
            self._of.setdefault(iri, []).append((rank, name))
        if prop == _ALTERNATIVE_ID:
            self._merged.setdefault(name, set()).add(iri)

    def of(self, iri: str) -> list[str]:
        return list(dict.fromkeys(name for _, name in sorted(self._of.get(iri, ()))))

    def with_alternative_id(self, name: str) -> str | None:
        iris = self._merged.get(name, set())
        return min(iris) if len(iris) == 1 else None

    def search(self, text: str) -> list[str]:
        """The IRIs of the terms with a name that contains the text, or with that ID or IRI; the best match first."""
        if not (wanted := text.strip().casefold()):
            return []
        found = [
            (name.casefold() != wanted, rank, len(name), name, iri)
            for name, ranks in self._called.items()
            if wanted in name.casefold()
            for iri, rank in ranks.items()
        ]
        if ":" in wanted:
            for iri in {iri for ranks in self._called.values() for iri in ranks}:
                if wanted in (iri.casefold(), (compact(iri, self.prefixes) or "").casefold()):
                    found.append((False, _Rank.ID, len(text), text, iri))
        return list(dict.fromkeys(match[-1] for match in sorted(found)))

    def describe(self, iris: Collection[str]) -> dict[str, Term]:
        return self._labels.describe(iris)

    def find(self, names: Collection[str]) -> dict[str, list[Term]]:
        return {name: terms for name in names if (terms := self._surest(name))}

    def _surest(self, name: str) -> list[Term]:
        """Of each kind of term, those that the name means most surely."""
        ranks = {iri: rank for iri, rank in self._called.get(name, {}).items() if rank < _Rank.OTHER_SCOPE}
        terms = self.describe(ranks).values()
        return [
            term
            for term in terms
            if not any(ranks[other.iri] < ranks[term.iri] and term.kinds <= other.kinds for other in terms)
        ]

    def suggest(self, name: str) -> Sequence[str]:
        suggestions = []
        for close in closest(name, self._called):
            terms = self.describe(self._called[close]).values()
            suggestions += [close] if self._surest(close) else [term.label or term.iri for term in terms]
        return suggestions

    def forbidden(self, iris: Collection[str]) -> Collection[str]:
        return ()
