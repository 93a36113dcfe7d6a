"""Sets and mappings of terms in which a name may stand for a term. Otherwise they are a frozenset and a dict."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from reasoner.owl import Entity, Value
from reasoner.owl.typechecks import wrong_type

E = TypeVar("E", bound=Entity)
V = TypeVar("V")


class Lookup(NamedTuple):
    """Finds terms of one kind by name."""

    find: Callable[[str, Any], Any]
    kind: type[Entity]

    def key(self, key: object) -> Any:
        if isinstance(key, Value):
            return key
        if isinstance(key, str):
            return self.find(key, self.kind)
        raise wrong_type(f"an owl.{self.kind.__name__} or its name", key)

    def set(self, terms: Iterable[E]) -> frozenset[E]:
        found = TermSet(terms)
        found.lookup = self
        return found

    def mapping(self, items: Mapping[E, V]) -> dict[E, V]:
        found = TermDict(items)
        found.lookup = self
        return found


class TermSet(frozenset[E]):
    __slots__ = ("lookup",)
    lookup: Lookup

    def __contains__(self, term: object) -> bool:
        return frozenset.__contains__(self, term if isinstance(term, Value) else self.lookup.key(term))

    def __repr__(self) -> str:
        return repr(frozenset(self))

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle shouldn't carry the whole ontology along for the sake of its names.
        return frozenset, (list(self),)


class TermDict(dict[E, V]):
    __slots__ = ("lookup",)
    lookup: Lookup

    def __missing__(self, key: object) -> V:
        term = self.lookup.key(key)
        if not super().__contains__(term):
            raise KeyError(key)
        return self[term]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(self.lookup.key(key))

    def get(self, key: object, default: Any = None, /) -> Any:
        return super().get(self.lookup.key(key), default)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(self.items()),)
