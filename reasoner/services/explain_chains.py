"""Runs of plain subclass axioms, which an explanation takes whole or not at all."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from reasoner import owl
from reasoner.owl import Axiom, Entity
from reasoner.owl.vocabulary import is_built_in


def chains_in(
    axioms: Sequence[Axiom], kept: Iterable[Entity], terms_of: Callable[[Axiom], Sequence[Entity]]
) -> list[list[Axiom]]:
    """The axioms in groups, in the order of their first members. Most are alone in theirs.

    If only A ⊑ B and B ⊑ C name B, and it isn't `kept`, either says nothing without the other: B can be all, or empty.
    """
    uses = Counter[owl.Value](term for axiom in axioms for term in set(terms_of(axiom)))
    uses.update(dict.fromkeys(kept, len(axioms)))
    plain = [
        each for each in axioms if isinstance(each, owl.SubClassOf) and _is_named(each.sub) and _is_named(each.sup)
    ]
    leaving = {each.sub: each for each in plain if uses[each.sub] == 2 and each.sub != each.sup}
    following: dict[Axiom, Axiom] = {
        each: leaving[each.sup] for each in plain if each.sup in leaving and each.sub != each.sup
    }
    first = {}
    for start in following.keys() - following.values():
        axiom: Axiom | None = start
        while axiom is not None:
            first[axiom], axiom = start, following.get(axiom)
    chains: dict[Axiom, list[Axiom]] = {}
    for each in axioms:
        chains.setdefault(first.get(each, each), []).append(each)
    return list(chains.values())


def _is_named(part: owl.ClassExpression) -> bool:
    return isinstance(part, owl.Class) and not is_built_in(part.iri)
