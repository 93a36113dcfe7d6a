"""When two axioms are the same axiom: operands that the specification treats as a set may come in any order."""

from typing import Any

from reasoner.owl.axioms import InverseObjectProperties
from reasoner.owl.constraints import FormulaName
from reasoner.owl.entities import IRI, Entity, Literal, Value

_ORDERED_FIELDS = frozenset({"properties", "arguments", "parts"})
_NAMED = (Entity, IRI)


def identity(value: Value) -> str:
    """A text that is equal for two values exactly when they differ at most in the order or repetition of operands.

    Annotations count, and how a formula spells a term doesn't.
    Sorting by it gives an order that doesn't depend on the hash seed.
    """
    if isinstance(value, _NAMED):
        return f"{type(value).__name__}<{value.iri}>{len(value.iri)}"
    if isinstance(value, FormulaName):
        return identity(value.term)
    if isinstance(value, Literal):
        return f"Literal{_sized(value.lexical)}{_sized(value.datatype)}{_sized(value.language)}"
    parts = [_field(name, getattr(value, name)) for name in value.__struct_fields__]
    if isinstance(value, InverseObjectProperties):
        parts[:2] = sorted(parts[:2])
    return f"{type(value).__name__}({' '.join(parts)})"


def digest(value: Value) -> str:
    """24 hexadecimal digits that stand for `identity(value)`. They are stored, so they must never change."""
    from hashlib import blake2b  # It loads OpenSSL, which takes as long as classifying a small file.

    return blake2b(identity(value).encode("utf-8", "surrogatepass"), digest_size=12).hexdigest()


def _field(name: str, content: Any) -> str:
    if isinstance(content, Value):
        return identity(content)
    if isinstance(content, tuple):
        if not content:
            return "[]"
        parts = [_sized(item) if type(item) is str else identity(item) for item in content]
        return f"[{' '.join(parts if name in _ORDERED_FIELDS else sorted(set(parts)))}]"
    return _sized(str(content))


def _sized(text: str) -> str:
    # The closing length keeps apart texts that contain the separators, and leaves them sorting alphabetically.
    return f"<{text}>{len(text)}"
