"""Whether a value that a program made holds what its fields' annotations say."""

from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

from reasoner.owl.entities import Entity, Value


def wrong_type(needed: str, given: object) -> TypeError:
    kind = f"owl.{type(given).__name__}" if isinstance(given, Value) else type(given).__name__
    return TypeError(f"{needed} is needed, not {kind}")


def check_fields(value: Value) -> None:
    """Raises `TypeError` for a value such as `SubClassOf("Dog", "Pet")`, which the engines would misread."""
    pending = [value]
    while pending:
        owner = pending.pop()
        for name, is_many, kind in _fields(type(owner)):
            field = getattr(owner, name)
            if is_many and not isinstance(field, tuple):
                raise wrong_type(f"in {type(owner).__name__}.{name}, a tuple", field)
            for part in field if is_many else (field,):
                if not isinstance(part, kind):
                    first, *others = (each.__name__ for each in get_args(kind) or (kind,))
                    raise wrong_type(f"in {type(owner).__name__}.{name}, {first}{' or the like' * bool(others)}", part)
                if isinstance(part, Value) and not (isinstance(part, Entity) and isinstance(part.iri, str)):
                    pending.append(part)


@cache
def _fields(kind: type[Value]) -> list[tuple[str, bool, Any]]:
    hints = get_type_hints(kind)
    many = {name: get_args(hint)[0] for name, hint in hints.items() if get_origin(hint) is tuple}
    return [(name, name in many, many.get(name, hints[name])) for name in kind.__struct_fields__]
