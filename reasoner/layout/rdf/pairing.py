"""Which of the things that come take the places of which that go."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

from reasoner.layout.rdf.facts import leaves, structure
from reasoner.syntax.rdf.write_expressions import Property

A = TypeVar("A")
B = TypeVar("B")
# A feature that more have than this tells none of them apart.
_COMMON = 30


def alike(old: Mapping[A, set[Hashable]], new: Mapping[B, set[Hashable]], least: float) -> dict[A, B]:
    """Pairs those that share the most features, if that is more than a share of the larger one's."""
    holders = defaultdict(list)
    for name, features in old.items():
        for feature in features:
            holders[feature].append(name)
    ranks = {name: rank for rank, name in enumerate(old)}
    scored = []
    for rank, (other, features) in enumerate(new.items()):
        for name in {name for feature in features if len(holders[feature]) <= _COMMON for name in holders[feature]}:
            if (share := len(features & old[name]) / max(len(features), len(old[name]))) > least:
                scored.append((-share, rank, ranks[name], name, other))
    pairs: dict[A, B] = {}
    taken = set()
    for *_, name, other in sorted(scored, key=lambda each: each[:3]):
        if name not in pairs and other not in taken:
            pairs[name] = other
            taken.add(other)
    return pairs


def features(properties: Sequence[Property]) -> set[Hashable]:
    return {(predicate, leaf) for predicate, value in properties for leaf in leaves(value)}


def paired(old: Sequence[Property], new: Sequence[Property]) -> dict[int, int]:
    """By their places: first what is equal, then what is alike, then what has the same predicate."""
    pairs: dict[int, int] = {}

    def match(keys: Sequence[Hashable], others: Sequence[Hashable]) -> None:
        taken, free = set(pairs.values()), defaultdict(list)
        for at, key in reversed(list(enumerate(others))):
            if at not in taken:
                free[key].append(at)
        for at, key in enumerate(keys):
            if at not in pairs and free[key]:
                pairs[at] = free[key].pop()

    match(*([(predicate, structure(value, predicate)) for predicate, value in side] for side in (old, new)))
    taken, counts = set(pairs.values()), Counter(predicate for predicate, _ in old)
    pairs |= alike(
        {at: features([pair]) for at, pair in enumerate(old) if at not in pairs and counts[pair[0]] > 1},
        {at: features([pair]) for at, pair in enumerate(new) if at not in taken},
        0,
    )
    match(*([(predicate, type(value)) for predicate, value in side] for side in (old, new)))
    match(*([predicate for predicate, _ in side] for side in (old, new)))
    return pairs
