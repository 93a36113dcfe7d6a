"""Makes a result's sets, mappings and methods take names as well as terms."""

from collections.abc import Callable, Mapping
from functools import cache, wraps
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

from msgspec.structs import replace

from reasoner import owl
from reasoner.services.results import Ancestors, Hierarchy, Result
from reasoner.services.term_sets import Lookup
from reasoner.services.terms import Terms

R = TypeVar("R", bound=Result)
Method = TypeVar("Method", bound=Callable[..., Result])


def named_result(method: Method) -> Method:
    """For a method of an object that has `terms`."""

    @wraps(method)
    def call(self: Any, *arguments: Any, **options: Any) -> Result:
        return with_names(method(self, *arguments, **options), self.terms)

    return cast(Method, call)


def with_names(result: R, terms: Terms, kind: type[owl.Entity] = owl.Class) -> R:
    """The fields' annotations tell which hold terms, and of what kind. `kind` is that of a hierarchy's terms."""

    def lookup(hint: Any) -> Lookup | None:
        hint = kind if isinstance(hint, TypeVar) else hint
        return Lookup(terms.get, hint) if isinstance(hint, type) and issubclass(hint, owl.Entity) else None

    def named(value: Any, hint: Any) -> Any:
        first, second, *_ = (*get_args(hint), None, None)
        if isinstance(value, Hierarchy):
            return with_names(value, terms, first)
        if (keys := lookup(first)) is None:
            return value
        if isinstance(value, Ancestors):
            return Ancestors(value.stored, value.only_parent, keys)
        if isinstance(value, Mapping):
            if get_origin(second) is frozenset and (members := lookup(get_args(second)[0])):
                shared = cache(members.set)
                value = {term: shared(each) for term, each in value.items()}
            return keys.mapping(value)
        return keys.set(value) if isinstance(value, frozenset) else value

    return replace(result, **{name: named(getattr(result, name), hint) for name, hint in _hints(type(result)).items()})


@cache
def _hints(kind: type[Result]) -> dict[str, Any]:
    return get_type_hints(kind)
