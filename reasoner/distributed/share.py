"""One side's share of the axioms: what of it holds strictly, and what in it stands in the procedure's way."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from hashlib import blake2b

from reasoner import owl
from reasoner.distributed.messages import Obstacle
from reasoner.limits import Budget
from reasoner.modules import ModuleIndex, logical_terms
from reasoner.owl import vocabulary
from reasoner.ranking.order import is_ranking
from reasoner.ranking.weakening import Marked
from reasoner.services.engine import Engine

_DIGEST_LENGTH = 24
_TOP_PROPERTIES = (vocabulary.OWL_TOP_OBJECT_PROPERTY, vocabulary.OWL_TOP_DATA_PROPERTY)


def mark_of(axiom_iri: str) -> str:
    """Stands for an axiom's IRI in messages. IRIs made from the same content have the same mark."""
    text = axiom_iri[-_DIGEST_LENGTH:] if axiom_iri.startswith(vocabulary.WIKINT_AXIOM) else axiom_iri
    return blake2b(text.encode("utf-8", "surrogatepass"), digest_size=12).hexdigest()


def marks_of(axiom: owl.Axiom) -> set[str]:
    ids = [
        annotation.value.iri
        for annotation in axiom.annotations
        if annotation.property.iri == vocabulary.WIKINT_ID and isinstance(annotation.value, owl.IRI)
    ]
    return set(map(mark_of, [*ids, vocabulary.WIKINT_AXIOM + owl.digest(owl.without_annotations(axiom))]))


def outranked_by(axioms: Iterable[owl.Axiom]) -> frozenset[str]:
    """The marks of the weaker ends of the rankings among the axioms."""
    return frozenset(mark_of(each.value.iri) for each in axioms if is_ranking(each) and isinstance(each.value, owl.IRI))


def terms_of(axioms: Iterable[owl.Axiom]) -> set[owl.Entity]:
    return {term for axiom in axioms for term in logical_terms(axiom) if not vocabulary.is_built_in(term.iri)}


class Share:
    """`outranked` are the marks of the axioms that other sides rank below something.

    A weaker axiom can be weakened only where the stronger ones are known. So if a ranking crosses to another side,
    all weaker axioms are set aside: nothing wrong follows from fewer axioms.
    """

    def __init__(self, stated: Sequence[owl.Axiom], outranked: Collection[str], budget: Budget) -> None:
        own = outranked_by(stated)
        logical = [axiom for axiom in stated if isinstance(axiom, owl.LogicalAxiom)]
        marked = Marked(stated if own else ())
        weaker = own.union(outranked)
        marks = {axiom: marks_of(axiom) for axiom in logical} if weaker else {}
        self.crossed = bool(marked.order.problems) or any(not each.isdisjoint(outranked) for each in marks.values())
        self.origins: dict[owl.Axiom, owl.Axiom] = {}
        strict: Sequence[owl.Axiom] = logical
        if self.crossed:
            strict = [axiom for axiom in logical if weaker.isdisjoint(marks[axiom])]
        elif own:
            strict, self.origins = marked.axioms, marked.origins
        self.left_out = Engine(strict, budget, saturate=False).left_out
        self.index = ModuleIndex(strict)

    @cached_property
    def usable(self) -> list[owl.Axiom]:
        return self.without_left_out(self.index.axioms)

    def without_left_out(self, axioms: Iterable[owl.Axiom]) -> list[owl.Axiom]:
        return [axiom for axiom in axioms if axiom not in self.left_out]

    def obstacles(self, module: Sequence[owl.Axiom]) -> set[Obstacle]:
        found = obstacles_in(module)
        if self.crossed or any(axiom in self.origins for axiom in module):
            found.add(Obstacle.RANKINGS)
        return found


def obstacles_in(axioms: Iterable[owl.Axiom]) -> set[Obstacle]:
    """What can make two models fail to be one when they are put side by side."""
    found = set()
    for axiom in axioms:
        for part in owl.walk(owl.without_annotations(axiom)):
            if isinstance(part, owl.ObjectOneOf | owl.ObjectHasValue):
                found.add(Obstacle.NOMINALS)
            elif isinstance(part, owl.HasKey):
                found.add(Obstacle.KEYS)
            elif isinstance(part, owl.DLSafeRule):
                found.add(Obstacle.RULES)
            elif isinstance(part, owl.Entity) and part.iri in _TOP_PROPERTIES:
                found.add(Obstacle.TOP_PROPERTY)
    return found
