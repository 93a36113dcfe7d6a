"""What a file must lose and gain."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from reasoner import owl
from reasoner.syntax.rdf.spellings import is_spelling

# An annotation here is one of the ontology itself.
Statement = owl.Axiom | owl.Triple | owl.Annotation
V = TypeVar("V", bound=owl.Value)


@dataclass
class Difference:
    """`names` are the new ontology IRI and version IRI, if either changes. A prefix that changes is in both tables."""

    removed: list[Statement] = field(default_factory=list)
    added: list[Statement] = field(default_factory=list)
    removed_imports: list[str] = field(default_factory=list)
    added_imports: list[str] = field(default_factory=list)
    names: tuple[str | None, str | None] | None = None
    removed_prefixes: dict[str, str] = field(default_factory=dict)
    added_prefixes: dict[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return any(vars(self).values())


def statements_of(ontology: owl.Ontology) -> list[Statement]:
    """Without the records of how a file spelled its axioms, which say nothing."""
    return [*ontology.annotations, *ontology.axioms, *(each for each in ontology.triples if not is_spelling(each))]


def difference_between(old: owl.Ontology, new: owl.Ontology) -> Difference:
    """Either may be a part of an ontology, if the rest is the same in both. Its order depends only on its content."""
    removed, added = unshared(statements_of(old), statements_of(new))
    names = (new.iri, new.version_iri)
    return Difference(
        removed,
        added,
        sorted(set(old.imports) - set(new.imports)),
        sorted(set(new.imports) - set(old.imports)),
        None if names == (old.iri, old.version_iri) else names,
        dict(sorted(old.prefixes.items() - new.prefixes.items())),
        dict(sorted(new.prefixes.items() - old.prefixes.items())),
    )


def unshared(first: Iterable[V], second: Iterable[V]) -> tuple[list[V], list[V]]:
    """What only the first has, and what only the second has, however operands are ordered."""
    one, other = set(first), set(second)
    left, right = ({owl.identity(each): each for each in side} for side in (one - other, other - one))
    only_left, only_right = left.keys() - right.keys(), right.keys() - left.keys()
    # A statement may be there twice, with its operands in two orders.
    shapes = {_shape(left[key]) for key in only_left} | {_shape(right[key]) for key in only_right}
    shared = {owl.identity(each) for each in one & other if _shape(each) in shapes} if shapes else set()
    return [left[key] for key in sorted(only_left - shared)], [right[key] for key in sorted(only_right - shared)]


def _shape(value: owl.Value) -> tuple[object, ...]:
    """Equal for values of one identity, and much quicker to work out."""
    named = (getattr(value, name, None) for name in ("subject", "entity", "sub"))
    return type(value), *(each for each in named if isinstance(each, owl.IRI | owl.Entity))
