"""Which terms the rules of SKOS look at for some concepts, and which concepts an edit bears on."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

from reasoner import owl
from reasoner.owl import skos
from reasoner.report.thesaurus import UPWARD

_DOWNWARD = tuple(skos.INVERSE[name] for name in UPWARD)
_RELATED = (skos.RELATED, skos.RELATED_MATCH)
_XL = tuple(skos.PLAIN_OF)
# Thousands of pages may name one term so. Its rows depend only on whether any does.
_GATHERING = (skos.BROADER, skos.BROADER_TRANSITIVE, skos.IN_SCHEME, skos.TOP_CONCEPT_OF)
_TELLING = (*_DOWNWARD, *_RELATED, *_XL, skos.HAS_TOP_CONCEPT, skos.EXACT_MATCH)


@dataclass
class ConceptReach:
    """An answer may hold too much. It is right with any of the `changed` pages in the place of the stored ones.

    `said` gives what the terms' pages say in any of those states. `naming` gives the stored pages that lead to the
    terms by one of the properties, up to a number for each. `called` gives those that may have one of the
    texts as a name.
    """

    changed: Collection[str]
    said: Callable[[Collection[str]], list[skos.Claim]]
    naming: Callable[[Collection[str], Collection[str], int | None], set[str]]
    called: Callable[[Collection[str]], set[str]]
    _changed_links: dict[tuple[str, str], set[str]] = field(default_factory=lambda: defaultdict(set))

    def __post_init__(self) -> None:
        for subject, name, value in self.said(self.changed):
            if isinstance(subject, owl.IRI) and isinstance(value, owl.IRI):
                self._changed_links[name, value.iri].add(subject.iri)

    def needed(self, terms: Collection[str]) -> set[str]:
        """The terms whose pages the rows of these depend on."""
        alike = {*terms, *self._twins(terms)}
        found = self._closure({*terms, *self._step(terms, _RELATED, _RELATED)}, UPWARD, _DOWNWARD)
        found |= self._closure(terms, [skos.EXACT_MATCH], [skos.EXACT_MATCH])
        placed = alike | self._step(terms, [skos.BROADER], [skos.NARROWER])
        found |= placed | self._step(alike, _XL, _TELLING) | self._step(placed, (), [skos.HAS_TOP_CONCEPT])
        # All of the changed pages are looked at anyway, and may have lost the link.
        for name in _GATHERING:
            found |= self.naming(alike, [name], len(self.changed) + 3)
        return found

    def affected(self, claims: Collection[skos.Claim], most: int) -> set[str]:
        """The terms whose rows may differ for the changed pages, which gain or lose these claims."""

        def ends(properties: Collection[str], side: int) -> set[str]:
            return _iris(claim[side] for claim in claims if claim.property in properties)

        linking = {claim.property for claim in claims if skos.is_skos(claim.property)}
        touched = {*self.changed, *ends(linking, 2)}
        touched |= self._step(touched, (), _XL)
        lower = self._closure(ends(UPWARD, 0) | ends(_DOWNWARD, 2), _DOWNWARD, UPWARD, most)
        if len(lower) > most:
            return lower
        rehoused = ends([skos.IN_SCHEME, skos.TOP_CONCEPT_OF], 0) | ends([skos.HAS_TOP_CONCEPT], 2)
        found = touched | lower | self._twins(touched) | self._step(lower | {*self.changed}, _RELATED, _RELATED)
        found |= self._step(rehoused, [skos.NARROWER], [skos.BROADER])
        exact = [skos.EXACT_MATCH]
        return found | self._closure(ends(exact, 0) | ends(exact, 2), exact, exact, most)

    def _twins(self, terms: Collection[str]) -> set[str]:
        labels = self._step(terms, [skos.XL_OF[skos.PREF_LABEL]], ())
        texts = {
            value.lexical
            for _, name, value in self.said({*terms, *labels})
            if name in (skos.PREF_LABEL, skos.LITERAL_FORM) and isinstance(value, owl.Literal)
        }
        called = {*self.called(texts), *self.changed} if texts else set()
        return called | self._step(called, (), _XL)

    def _step(self, terms: Collection[str], out: Collection[str], back: Collection[str]) -> set[str]:
        """What the terms lead to by the properties `out`, and what leads to them by those of `back`."""
        found = _iris(claim.value for claim in (self.said(terms) if out else ()) if claim.property in out)
        found.update(*(self._changed_links.get((name, term), ()) for name in back for term in terms))
        return found | self.naming(terms, back, None) if terms and back else found

    def _closure(
        self, terms: Collection[str], out: Collection[str], back: Collection[str], most: int | None = None
    ) -> set[str]:
        found, level = set(terms), set(terms)
        while level and (most is None or len(found) <= most):
            level = self._step(level, out, back) - found
            found |= level
        return found


def _iris(values: Iterable[object]) -> set[str]:
    return {value.iri for value in values if isinstance(value, owl.IRI)}
