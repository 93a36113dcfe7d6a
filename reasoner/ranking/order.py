"""Which axiom is stronger than which, read from `wikint:strongerThan` and the axioms' IRIs."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import NamedTuple, TypeGuard

from reasoner import owl
from reasoner.clauses.graphs import reachable
from reasoner.owl.vocabulary import RDFS_COMMENT, WIKINT_AXIOM, WIKINT_ID, WIKINT_STRONGER_THAN
from reasoner.ranking.inclusions import can_be_ranked

WHAT_CAN_BE_RANKED = (
    "Rankings are between statements about classes, facts about individuals, domains, ranges and functionality."
)
_DIGEST_LENGTH = 24


class RankingFault(StrEnum):
    NO_SUCH_AXIOM = "the ranking names an axiom that doesn't exist"
    CANNOT_BE_RANKED = "the ranking names an axiom of a kind that can't be ranked"
    CYCLE = "the ranking is part of a cycle, which makes an axiom stronger than itself"


class Problem(NamedTuple):
    """A ranking that is not in force. For a cycle, `cycle` has all the rankings that lie on it."""

    ranking: owl.AnnotationAssertion
    fault: RankingFault
    cycle: tuple[owl.AnnotationAssertion, ...] = ()


def ranking(stronger_iri: str, weaker_iri: str, reason: str = "") -> owl.AnnotationAssertion:
    prop = owl.AnnotationProperty(WIKINT_STRONGER_THAN)
    notes = (owl.Annotation(owl.AnnotationProperty(RDFS_COMMENT), owl.Literal(reason)),) if reason else ()
    return owl.AnnotationAssertion(prop, owl.IRI(stronger_iri), owl.IRI(weaker_iri), annotations=notes)


def reason_of(ranking: owl.AnnotationAssertion | owl.Annotation) -> str:
    comments = (each.value for each in ranking.annotations if each.property.iri == RDFS_COMMENT)
    return " ".join(value.lexical for value in comments if isinstance(value, owl.Literal))


def is_ranking(axiom: object) -> TypeGuard[owl.AnnotationAssertion]:
    return type(axiom) is owl.AnnotationAssertion and axiom.property.iri == WIKINT_STRONGER_THAN


def ends_of(ranking: owl.AnnotationAssertion) -> tuple[str, str]:
    """The IRIs of the stronger and of the weaker axiom. An end that is no IRI gives ""."""
    return _iri(ranking.subject), _iri(ranking.value)


def ids_of(axiom: owl.Axiom) -> list[str]:
    return [iri for each in axiom.annotations if each.property.iri == WIKINT_ID and (iri := _iri(each.value))]


class AxiomNames:
    """Tells which of some IRIs name an axiom: by its `wikint:id`, or by ending in the digest of its content."""

    def __init__(self, iris: Iterable[str]) -> None:
        self._iris = set(iris)
        self._by_digest: dict[str, list[str]] = defaultdict(list)
        for iri in sorted(self._iris):
            if iri.startswith(WIKINT_AXIOM):
                self._by_digest[iri[-_DIGEST_LENGTH:]].append(iri)

    def of(self, axiom: owl.Axiom) -> list[str]:
        names = [iri for iri in ids_of(axiom) if iri in self._iris]
        if self._by_digest and isinstance(axiom, owl.LogicalAxiom):
            names += self._by_digest.get(owl.digest(owl.without_annotations(axiom)), ())
        return list(dict.fromkeys(names))


class RankingOrder:
    """`above` has, for each weaker axiom, all the stronger ones, in the order in which the axioms were given.

    `named` has the axioms behind each IRI that a ranking uses.
    """

    def __init__(self, axioms: Iterable[owl.Axiom]) -> None:
        axioms = list(dict.fromkeys(axioms))
        self.problems: list[Problem] = []
        self.above: dict[owl.Axiom, list[owl.Axiom]] = {}
        self.named: dict[str, list[owl.Axiom]] = {}
        self.rankings = [axiom for axiom in axioms if is_ranking(axiom)]
        if not self.rankings:
            return
        names = AxiomNames(iri for each in self.rankings for iri in ends_of(each))
        named: dict[str, list[int]] = defaultdict(list)
        for number, axiom in enumerate(axioms):
            for iri in names.of(axiom):
                named[iri].append(number)
        self.named = {iri: [axioms[number] for number in numbers] for iri, numbers in named.items()}
        pairs: dict[owl.AnnotationAssertion, list[tuple[int, int]]] = {}
        for each in self.rankings:
            stronger, weaker = (named[iri] for iri in ends_of(each))
            if not stronger or not weaker:
                self.problems.append(Problem(each, RankingFault.NO_SUCH_AXIOM))
            elif not all(can_be_ranked(axioms[number]) for number in stronger + weaker):
                self.problems.append(Problem(each, RankingFault.CANNOT_BE_RANKED))
            else:
                pairs[each] = [(low, high) for low in weaker for high in stronger]
        above = _closure(pairs.values())
        cyclic = {each: low for each, ends in pairs.items() for low, high in ends if low in above.get(high, ())}
        for each, low in cyclic.items():
            same = tuple(other for other, end in cyclic.items() if end in above[low] and low in above[end])
            self.problems.append(Problem(each, RankingFault.CYCLE, same))
        if cyclic:
            above = _closure(ends for each, ends in pairs.items() if each not in cyclic)
        self.above = {axioms[low]: [axioms[high] for high in sorted(above[low])] for low in sorted(above)}

    def describe(self, problem: Problem, show: Callable[[owl.Value], str]) -> str:
        """A problem in words, with the axioms that it is about."""

        def end(iri: str) -> str:
            return f"“{show(owl.without_annotations(self.named[iri][0]))}”" if iri in self.named else f"<{iri}>"

        stronger, weaker = ends_of(problem.ranking)
        if problem.fault is RankingFault.CYCLE:
            steps = "; ".join(" is stronger than ".join(map(end, ends_of(each))) for each in problem.cycle)
            return f"These rankings form a cycle, so an axiom would be stronger than itself: {steps}. Remove one."
        if problem.fault is RankingFault.NO_SUCH_AXIOM:
            missing = weaker if stronger in self.named else stronger
            return f"A ranking names <{missing}>, but no axiom has this IRI. Mend the IRI, or remove the ranking."
        wrong = next(iri for iri in (stronger, weaker) if not all(map(can_be_ranked, self.named[iri])))
        return f"{end(wrong)} can't be ranked. {WHAT_CAN_BE_RANKED}"


class Above:
    """What a module must take in with its axioms: the rankings over them and the stronger axioms, to the top."""

    def __init__(self, axioms: Iterable[owl.Axiom]) -> None:
        order = RankingOrder(axioms)
        self._over: dict[owl.Axiom, list[owl.Axiom]] = defaultdict(list)
        for each in order.rankings:
            stronger, weaker = (order.named.get(iri, []) for iri in ends_of(each))
            for axiom in weaker if stronger else ():
                self._over[axiom] += each, *stronger

    def __bool__(self) -> bool:
        return bool(self._over)

    def __call__(self, axioms: Iterable[owl.Axiom]) -> list[owl.Axiom]:
        found: dict[owl.Axiom, None] = {}
        pending = [axiom for axiom in axioms if axiom in self._over]
        for axiom in pending:
            fresh = [other for other in self._over.get(axiom, ()) if other not in found]
            found.update(dict.fromkeys(fresh))
            pending += fresh
        return list(found)


def _closure(groups: Iterable[list[tuple[int, int]]]) -> dict[int, set[int]]:
    direct: dict[int, list[int]] = defaultdict(list)
    for pairs in groups:
        for low, high in pairs:
            direct[low].append(high)
    return {low: reachable(highs, direct) for low, highs in direct.items()}


def _iri(value: owl.AnnotationValue) -> str:
    return value.iri if isinstance(value, owl.IRI) else ""
