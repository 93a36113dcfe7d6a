"""The part of a counter-example that a reader needs: the things for which the statement fails, and their neighbours."""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from reasoner import owl
from reasoner.arguments.weaker import stated_parents
from reasoner.counterexamples.evaluation import Thing
from reasoner.counterexamples.search import Countermodel
from reasoner.owl.vocabulary import INTERNAL, is_built_in

E = TypeVar("E", bound=owl.Entity)

MOST_SKETCHED = 8


class SketchedThing(NamedTuple):
    """`classes` are its most specific ones. Each link leads to a position in the sketch."""

    names: list[owl.NamedIndividual]
    classes: list[owl.Class]
    links: list[tuple[owl.ObjectProperty, int]]
    values: list[tuple[owl.DataProperty, owl.Literal]]


class Sketch(NamedTuple):
    """The statement fails for the first of the things. `more`: they have further neighbours."""

    things: list[SketchedThing]
    more: bool


def sketch(found: Countermodel, most: int = MOST_SKETCHED) -> Sketch:
    world = found.outline
    if world is None:
        return Sketch([], False)
    links = [(prop, *pair) for prop in _in_order(world.links) for pair in sorted(world.links[prop])]
    names: dict[Thing, list[owl.NamedIndividual]] = {}
    for who in _in_order({who: None for who in world.individuals if isinstance(who, owl.NamedIndividual)}):
        names.setdefault(world.individuals[who], []).append(who)
    reached = list(found.witnesses)
    for thing in reached:
        if len(reached) > most:
            break
        onward = [target for _, source, target in links if source == thing]
        # Much may lead to an individual that has nothing to do with the statement.
        is_central = thing in found.witnesses or thing not in names
        back = [source for _, source, target in links if target == thing and is_central]
        reached += [other for other in dict.fromkeys([*onward, *back]) if other not in reached]
    places = {thing: at for at, thing in enumerate(reached[:most])}
    parents, classes = stated_parents(found.axioms), _in_order(world.classes)
    things = [
        SketchedThing(
            names.get(thing, []),
            _most_specific([each for each in classes if thing in world.classes[each]], parents),
            [(prop, places[target]) for prop, source, target in links if source == thing and target in places],
            [
                (attribute, literal)
                for attribute in _in_order(world.values)
                for literal in sorted(
                    (value for owner, value in world.values[attribute] if owner == thing), key=owl.identity
                )
            ],
        )
        for thing in places
    ]
    return Sketch(things, len(reached) > most)


def _in_order(terms: Iterable[E]) -> list[E]:
    return sorted((t for t in terms if not t.iri.startswith(INTERNAL) and not is_built_in(t.iri)), key=owl.identity)


def _most_specific(classes: list[owl.Class], parents: dict[owl.Class, list[owl.Class]]) -> list[owl.Class]:
    implied = {parent for each in classes for parent in parents.get(each, ()) if each not in parents.get(parent, ())}
    return [each for each in classes if each not in implied] or classes
