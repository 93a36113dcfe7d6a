"""What follows from some terms' statements by the SKOS Reference, whose numbers the comments give."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.circles import circles
from reasoner.owl.vocabulary import RDF_TYPE

# The relations between concepts that a thesaurus is made of. Mappings also join OWL's classes, so make no concept.
SEMANTIC = (skos.BROADER, skos.NARROWER, skos.BROADER_TRANSITIVE, skos.NARROWER_TRANSITIVE, skos.RELATED)
# The classes of a property's subjects and of its values (S4 to S6, S19, S20, S31, S34, S54).
_ENDS: dict[str, tuple[str | None, str | None]] = {
    **dict.fromkeys(SEMANTIC, (skos.CONCEPT, skos.CONCEPT)),
    **dict.fromkeys(skos.PLAIN_OF, (None, skos.LABEL)),
    skos.IN_SCHEME: (None, skos.SCHEME),
    skos.TOP_CONCEPT_OF: (skos.CONCEPT, skos.SCHEME),
    skos.HAS_TOP_CONCEPT: (skos.SCHEME, skos.CONCEPT),
    skos.MEMBER: (skos.COLLECTION, None),
    skos.MEMBER_LIST: (skos.COLLECTION, None),
    skos.LITERAL_FORM: (skos.LABEL, None),
}
UPWARD = (skos.BROADER, skos.BROADER_TRANSITIVE, skos.BROAD_MATCH)


class Thesaurus:
    def __init__(self, claims: Iterable[skos.Claim]) -> None:
        self.kinds: dict[str, set[str]] = defaultdict(set)
        self._links: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        self._labels: dict[str, set[tuple[str, owl.Literal]]] = defaultdict(set)
        forms, labelled = defaultdict[object, list[owl.Literal]](list), []
        for subject, name, value in claims:
            iri, other = getattr(subject, "iri", ""), getattr(value, "iri", "")
            if name == RDF_TYPE and other in skos.TYPES:
                self.kinds[iri].add(skos.COLLECTION if other == skos.ORDERED_COLLECTION else other)
            elif not skos.is_skos(name):
                continue
            elif isinstance(value, owl.Literal):
                if name == skos.LITERAL_FORM:
                    forms[subject].append(value)
                    self.kinds[iri].add(skos.LABEL)
                elif name in skos.LABELS:
                    self._labels[iri].add((name, value))
            else:
                self._link(iri, name, other)
                labelled += [(iri, skos.PLAIN_OF[name], value)] if name in skos.PLAIN_OF else []
        for iri, name, label in labelled:
            self._labels[iri].update((name, text) for text in forms.get(label, ()))

    def _link(self, iri: str, name: str, other: str) -> None:
        for end, kind in zip((iri, other), _ENDS.get(name, (None, None)), strict=True):
            if kind:
                self.kinds[end].add(kind)
        if iri and other:
            self._links[name][iri].add(other)
            if name in skos.INVERSE:
                self._links[skos.INVERSE[name]][other].add(iri)

    def linked(self, iri: str, *properties: str) -> set[str]:
        """Whichever end states it."""
        return {other for name in properties for other in self._links[name].get(iri, ())}

    def reached(self, iri: str, *properties: str) -> set[str]:
        """In one step or more."""
        found, waiting = set[str](), [iri]
        while waiting:
            new = self.linked(waiting.pop(), *properties) - found
            found |= new
            waiting += new
        return found

    def schemes(self, iri: str) -> set[str]:
        return self.linked(iri, skos.IN_SCHEME, skos.TOP_CONCEPT_OF)

    def may_share_a_scheme(self, one: str, other: str) -> bool:
        """Many thesauri name a scheme only for their top concepts."""
        first, second = self.schemes(one), self.schemes(other)
        return not (first and second and first.isdisjoint(second))

    def labels(self, iri: str) -> list[tuple[str, owl.Literal]]:
        """Plain and SKOS-XL ones, each with the plain property."""
        return sorted(self._labels.get(iri, ()), key=lambda each: (each[0], each[1].language, each[1].lexical))

    def preferred(self, iri: str) -> list[owl.Literal]:
        return [text for name, text in self.labels(iri) if name == skos.PREF_LABEL]

    @cached_property
    def by_preferred_label(self) -> Mapping[owl.Literal, list[str]]:
        found = defaultdict(list)
        for iri in filter(None, self._labels):
            for text in self.preferred(iri):
                found[text].append(iri)
        return found

    @cached_property
    def cycle_of(self) -> Mapping[str, set[str]]:
        links = (self._links[name] for name in (skos.BROADER, skos.BROADER_TRANSITIVE))
        pairs = ((child, parent) for above in links for child, parents in above.items() for parent in parents)
        return {iri: cycle for cycle in circles(pairs) for iri in cycle}
