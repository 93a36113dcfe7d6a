"""A changing set of axioms, with the weaker ones weakened."""

from collections.abc import Iterable
from itertools import filterfalse

from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_ID
from reasoner.ranking import is_ranking, weaken
from reasoner.rules.horn.patterns import QueryPattern

_DIGEST_LENGTH = 24


class StrictAxioms:
    def __init__(self) -> None:
        self.given: dict[owl.Axiom, None] = {}
        self._rankings: dict[owl.AnnotationAssertion, None] = {}
        self._ranked: dict[owl.Axiom, None] = {}  # the axioms that a ranking may name
        self._weakened: dict[owl.Axiom, None] = {}
        self._digests: set[str] = set()

    def change(self, add: Iterable[owl.Axiom], remove: Iterable[owl.Axiom]) -> tuple[list[owl.Axiom], list[owl.Axiom]]:
        """What is added and removed among the strict axioms. An axiom in both arguments stays."""
        given, adding = self.given, dict.fromkeys(add)
        # Hashing is most of the work, so each axiom is looked up once.
        going = filterfalse(adding.__contains__, remove) if adding else remove
        removed = [axiom for axiom in going if given.pop(axiom, True) is None]
        added = list(filterfalse(given.__contains__, adding) if given else adding)
        given.update(adding)
        annotations = [axiom for axiom in (*added, *removed) if type(axiom) is owl.AnnotationAssertion]
        rankings = [axiom for axiom in annotations if is_ranking(axiom)]
        if not rankings and not self._rankings:
            return added, removed

        before, ranked_before = self._weakened, self._ranked
        candidates = [*ranked_before, *added]
        if rankings:
            self._rankings = {each: None for each in (*self._rankings, *rankings) if each in given}
            ends = [end for each in self._rankings for end in (each.subject, each.value) if isinstance(end, owl.IRI)]
            self._digests = {end.iri[-_DIGEST_LENGTH:] for end in ends}
            candidates = list(given) if self._rankings else []
        self._ranked = {axiom: None for axiom in candidates if axiom in given and self._may_be_ranked(axiom)}
        if rankings or self._ranked != ranked_before:
            self._weakened = dict.fromkeys(weaken([*self._ranked, *self._rankings]))

        # Only these can have changed their standing.
        touched = dict.fromkeys([*added, *removed, *ranked_before, *self._ranked, *before, *self._weakened])
        came, went = set(added), set(removed)
        was = {
            axiom
            for axiom in touched
            if axiom in before
            or (axiom not in ranked_before and (axiom in went or (axiom in given and axiom not in came)))
        }
        now = {axiom for axiom in touched if axiom in self._weakened or (axiom in given and axiom not in self._ranked)}
        gained, lost = now - was, was - now
        return [axiom for axiom in touched if axiom in gained], [axiom for axiom in touched if axiom in lost]

    def _may_be_ranked(self, axiom: owl.Axiom) -> bool:
        if not isinstance(axiom, owl.LogicalAxiom) or isinstance(axiom, QueryPattern):
            return False
        has_id = any(annotation.property.iri == WIKINT_ID for annotation in axiom.annotations)
        return has_id or owl.digest(owl.without_annotations(axiom)) in self._digests
