"""Names for blank nodes that come from what is said about them, so that an edit elsewhere in a file leaves them be."""

from collections import Counter, defaultdict
from collections.abc import Callable
from hashlib import blake2b
from typing import Any, TypeVar

from msgspec.structs import astuple, replace

from reasoner import owl
from reasoner.owl import AnonymousIndividual

V = TypeVar("V", bound=owl.Value)

# Nodes that still look alike after this many steps outwards are numbered in the order of the file.
_ROUNDS = 8
_LEAVES = {str, int, float, bool, owl.IRI, owl.Literal, *owl.Entity.__subclasses__()}


def blank_ids(value: owl.Value) -> list[str]:
    """The ids of the blank nodes in a value, in order, with repeats."""
    found: list[str] = []
    _collect(astuple(value), found)
    return [value.node_id] if isinstance(value, AnonymousIndividual) else found


def _collect(parts: tuple[Any, ...], found: list[str]) -> None:
    for part in parts:
        kind = type(part)
        if kind is AnonymousIndividual:
            found.append(part.node_id)
        elif kind not in _LEAVES and part:
            _collect(part if kind is tuple else astuple(part), found)


def with_blank_ids(value: V, rename: Callable[[str], str]) -> V:
    def change(part: Any) -> Any:
        return AnonymousIndividual(rename(part.node_id)) if type(part) is AnonymousIndividual else part

    if isinstance(value, owl.Triple):
        return replace(value, subject=change(value.subject), object=change(value.object))
    return owl.rewrite(value, change)


def rename_blanks(ontology: owl.Ontology, rename: Callable[[str], str]) -> None:
    lists: list[list[Any]] = [ontology.annotations, ontology.axioms, ontology.triples]
    for values in lists:
        values[:] = [with_blank_ids(value, rename) if blank_ids(value) else value for value in values]


def name_blanks_by_content(ontology: owl.Ontology, prefix: str = "b") -> None:
    """Colour refinement, in which a node keeps its colour as soon as no other node has it."""
    values: list[owl.Value] = [*ontology.annotations, *ontology.axioms, *ontology.triples]
    mentions = [(value, ids) for value in values if (ids := blank_ids(value))]
    colours = {node: "" for _, ids in mentions for node in ids}
    tied = set(colours)
    for _ in range(_ROUNDS):
        seen: defaultdict[str, list[str]] = defaultdict(list)
        mentions = [(value, ids) for value, ids in mentions if not tied.isdisjoint(ids)]
        for value, ids in mentions:
            digest = owl.digest(with_blank_ids(value, colours.__getitem__))
            for place, node in enumerate(ids):
                seen[node].append(f"{digest}{place}")
        before = len({colours[node] for node in tied})
        for node in tied:
            colours[node] = blake2b(" ".join([colours[node], *sorted(seen[node])]).encode(), digest_size=8).hexdigest()
        counts = Counter(colours[node] for node in tied)
        tied = {node for node in tied if counts[colours[node]] > 1}
        if not tied or len(counts) == before:
            break
    taken: Counter[str] = Counter()
    names = {}
    for node, colour in colours.items():
        taken[colour] += 1
        names[node] = f"{prefix}{colour}" + (f"n{taken[colour]}" if taken[colour] > 1 else "")
    if names:
        rename_blanks(ontology, names.__getitem__)
