"""What both sides of the procedure do: find a model with given combinations of classes, or say why there is none."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from reasoner import owl
from reasoner.limits import Budget
from reasoner.owl.vocabulary import INTERNAL
from reasoner.services.classification import HierarchyBuilder
from reasoner.services.engine import Engine
from reasoner.services.models import Model, find_model

T = TypeVar("T")
Classes = frozenset[owl.Class]


class Combination(NamedTuple):
    """Being in exactly the classes `inside`, of those `among`."""

    among: Classes
    inside: Classes


class Exclusion(NamedTuple):
    """Nothing is in all of `inside` and in none of `outside`."""

    inside: Classes
    outside: Classes

    def is_about(self, classes: Collection[owl.Entity]) -> bool:
        return all(term in classes for term in (*self.inside, *self.outside))

    def excludes(self, combination: Combination) -> bool:
        among, inside = combination
        return self.inside <= inside and self.outside <= among and self.outside.isdisjoint(inside)

    def as_axiom(self) -> owl.Axiom:
        return owl.SubClassOf(
            _joined(owl.ObjectIntersectionOf, self.inside, owl.THING),
            _joined(owl.ObjectUnionOf, self.outside, owl.NOTHING),
        )


EVERYTHING = Exclusion(frozenset(), frozenset())


def in_order(classes: Iterable[owl.Class]) -> list[owl.Class]:
    return sorted(classes, key=lambda term: term.iri)


def _joined(join: Callable[..., owl.ClassExpression], classes: Classes, neutral: owl.Class) -> owl.ClassExpression:
    return join(tuple(in_order(classes))) if len(classes) > 1 else next(iter(classes), neutral)


def realise(axioms: Sequence[owl.Axiom], wanted: Iterable[Combination], budget: Budget) -> Model | list[Exclusion]:
    """A model with a thing for each combination, or else consequences of the axioms that exclude some of them.

    The list is empty if they fail only together, which takes a nominal or the like.
    """
    wanted = sorted(wanted, key=lambda each: ([term.iri for term in in_order(each.inside)], len(each.among)))
    # Most classes stay away from a thing unasked, so it is kept out of one only after a model has put it there.
    things = [Exclusion(each.inside, frozenset()) for each in wanted]
    while (model := find_model([*axioms, *_facts(things)], budget)) is not None:
        strays = [(model.classes_of[_thing(n)] & each.among) - each.inside for n, each in enumerate(wanted)]
        if not any(strays):
            return model
        things = [Exclusion(thing.inside, thing.outside | more) for thing, more in zip(things, strays, strict=True)]
    engine = Engine(axioms, budget)
    if not engine.consistent:
        return [EVERYTHING]
    inclusions = list(dict.fromkeys(_inclusions(engine, wanted)))
    if any(inclusion.excludes(each) for each in wanted for inclusion in inclusions):
        return inclusions
    return _smallest_exclusions(things, lambda some: not Engine([*axioms, *_facts(some)], budget).consistent)


def _thing(number: int) -> owl.AnonymousIndividual:
    return owl.AnonymousIndividual(f"{INTERNAL}combination {number}")


def _facts(things: Sequence[Exclusion]) -> Iterator[owl.Axiom]:
    for number, (inside, outside) in enumerate(things):
        types: list[owl.ClassExpression] = [owl.THING, *in_order(inside)]
        for expression in (*types, *[owl.ObjectComplementOf(term) for term in in_order(outside)]):
            yield owl.ClassAssertion(expression, _thing(number))


def _inclusions(engine: Engine, wanted: Sequence[Combination]) -> Iterator[Exclusion]:
    """The hierarchy above the classes asked about, all at once, which saves a round of messages for each level."""
    builder = HierarchyBuilder[owl.Class]()
    builder.classify(engine, engine.named_classes, frozenset(term for each in wanted for term in each.inside))
    hierarchy = builder.result(())
    for among in dict.fromkeys(each.among for each in wanted):
        yield from (Exclusion(frozenset(), frozenset([term])) for term in in_order(hierarchy.universal & among))
        yield from (Exclusion(frozenset([term]), frozenset()) for term in in_order(hierarchy.unsatisfiable & among))
        for term in in_order(among.intersection(hierarchy.ancestors)):
            equal = hierarchy.equivalents(term) & among
            for other in in_order(equal | hierarchy.most_specific((hierarchy.ancestors[term] & among) - equal)):
                yield Exclusion(frozenset([term]), frozenset([other]))


def _smallest_exclusions(things: list[Exclusion], fail: Callable[[list[Exclusion]], bool]) -> list[Exclusion]:
    def from_literals(literals: Sequence[tuple[owl.Class, bool]]) -> Exclusion:
        return Exclusion(*(frozenset(term for term, sign in literals if sign is side) for side in (True, False)))

    found: list[Exclusion] = []
    groups = [things]
    while groups:
        group = [
            thing
            for thing in groups.pop()
            if not any(known.inside <= thing.inside and known.outside <= thing.outside for known in found)
        ]
        if not group or not fail(group):
            continue
        if len(group) > 1:
            groups += group[len(group) // 2 :], group[: len(group) // 2]
            continue
        inside, outside = group[0]
        literals = [*((term, True) for term in in_order(inside)), *((term, False) for term in in_order(outside))]
        found.append(from_literals(minimal_part(literals, lambda some: fail([from_literals(some)]))))
    return found


def minimal_part(items: Sequence[T], suffices: Callable[[Sequence[T]], bool]) -> list[T]:
    """Drops ever shorter runs of the items, which suffice as a whole, until none can be spared."""
    kept, run = list(items), len(items)
    while run:
        for start in reversed(range(0, len(kept), run)):
            if suffices(rest := kept[:start] + kept[start + run :]):
                kept = rest
        run = 0 if run == 1 else min(len(kept), (run + 1) // 2)
    return kept
