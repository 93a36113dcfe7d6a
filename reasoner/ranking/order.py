"""Which axiom is stronger than which, read from `wikint:strongerThan` and the axioms' IRIs."""

from collections import defaultdict
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple, TypeGuard

from reasoner import owl
from reasoner.clauses.graphs import reachable
from reasoner.owl.vocabulary import WIKINT_AXIOM, WIKINT_ID, WIKINT_STRONGER_THAN
from reasoner.ranking.inclusions import inclusions_of

_DIGEST_LENGTH = 24


class Fault(StrEnum):
    NO_SUCH_AXIOM = "the ranking names an axiom that doesn't exist"
    CANNOT_BE_RANKED = "the ranking names an axiom of a kind that can't be ranked"
    CYCLE = "the ranking is part of a cycle, which makes an axiom stronger than itself"


class Problem(NamedTuple):
    """A ranking that is not in force. For a cycle, `cycle` has all the rankings that lie on it."""

    ranking: owl.AnnotationAssertion
    fault: Fault
    cycle: tuple[owl.AnnotationAssertion, ...] = ()


def ranking(stronger_iri: str, weaker_iri: str) -> owl.AnnotationAssertion:
    prop = owl.AnnotationProperty(WIKINT_STRONGER_THAN)
    return owl.AnnotationAssertion(prop, owl.IRI(stronger_iri), owl.IRI(weaker_iri))


def is_ranking(axiom: object) -> TypeGuard[owl.AnnotationAssertion]:
    return type(axiom) is owl.AnnotationAssertion and axiom.property.iri == WIKINT_STRONGER_THAN


class RankingOrder:
    """`above` has, for each weaker axiom, all the stronger ones, in the order in which the axioms were given."""

    def __init__(self, axioms: Iterable[owl.Axiom]) -> None:
        axioms = list(dict.fromkeys(axioms))
        self.problems: list[Problem] = []
        self.above: dict[owl.Axiom, list[owl.Axiom]] = {}
        rankings = [axiom for axiom in axioms if is_ranking(axiom)]
        if not rankings:
            return
        named = _named_by(axioms, {_iri(end) for each in rankings for end in (each.subject, each.value)})
        pairs: dict[owl.AnnotationAssertion, list[tuple[int, int]]] = {}
        for each in rankings:
            stronger, weaker = named.get(_iri(each.subject), []), named.get(_iri(each.value), [])
            if not stronger or not weaker:
                self.problems.append(Problem(each, Fault.NO_SUCH_AXIOM))
            elif any(inclusions_of(axioms[number]) is None for number in stronger + weaker):
                self.problems.append(Problem(each, Fault.CANNOT_BE_RANKED))
            else:
                pairs[each] = [(low, high) for low in weaker for high in stronger]
        above = _closure(pairs.values())
        cyclic = {each: low for each, ends in pairs.items() for low, high in ends if low in above.get(high, ())}
        for each, low in cyclic.items():
            same = tuple(other for other, end in cyclic.items() if end in above[low] and low in above[end])
            self.problems.append(Problem(each, Fault.CYCLE, same))
        if cyclic:
            above = _closure(ends for each, ends in pairs.items() if each not in cyclic)
        self.above = {axioms[low]: [axioms[high] for high in sorted(above[low])] for low in sorted(above)}


def _closure(groups: Iterable[list[tuple[int, int]]]) -> dict[int, set[int]]:
    direct: dict[int, list[int]] = defaultdict(list)
    for pairs in groups:
        for low, high in pairs:
            direct[low].append(high)
    return {low: reachable(highs, direct) for low, highs in direct.items()}


def _iri(value: owl.AnnotationValue) -> str:
    return value.iri if isinstance(value, owl.IRI) else ""


def _named_by(axioms: list[owl.Axiom], iris: set[str]) -> dict[str, list[int]]:
    """An IRI names the axioms with that `wikint:id`. Failing those, one made from content ends in a digest."""
    named: dict[str, list[int]] = defaultdict(list)
    for number, axiom in enumerate(axioms):
        for annotation in axiom.annotations:
            if annotation.property.iri == WIKINT_ID and _iri(annotation.value):
                named[_iri(annotation.value)].append(number)
    by_digest = {iri[-_DIGEST_LENGTH:]: iri for iri in sorted(iris - named.keys()) if iri.startswith(WIKINT_AXIOM)}
    for number, axiom in enumerate(axioms if by_digest else ()):
        if isinstance(axiom, owl.LogicalAxiom) and (iri := by_digest.get(owl.digest(owl.without_annotations(axiom)))):
            named[iri].append(number)
    return named
