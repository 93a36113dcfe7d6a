"""Why a literal or a data range can't be reasoned with."""

from reasoner.errors import Unsupported as Unsupported


def ill_typed() -> Unsupported:
    return Unsupported("it has a literal that isn't a value of its datatype")


def wrong_facet() -> Unsupported:
    return Unsupported("it restricts a datatype by a facet that doesn't apply to it")


def wrong_facet_value() -> Unsupported:
    return Unsupported("it gives a facet a value of the wrong datatype")
