"""Property paths (SHACL, section 2.3.1)."""

from collections.abc import Callable, Iterable

import msgspec

from reasoner.errors import InputError
from reasoner.shapes.graphs import RdfTerm, TripleSource, is_named, members, reachable, subjects, values
from reasoner.shapes.vocabulary import SH
from reasoner.syntax.rdf_terms import FIRST

MOST_PARTS = 100
# By SPARQL's operator. A sequence, `/`, is a bare list.
OPERATORS = {
    "^": SH + "inversePath",
    "|": SH + "alternativePath",
    "*": SH + "zeroOrMorePath",
    "+": SH + "oneOrMorePath",
    "?": SH + "zeroOrOnePath",
}


class ComplexPath(msgspec.Struct, frozen=True):
    operator: str
    parts: "tuple[str | ComplexPath, ...]"


# A property's IRI, or a path made of others.
PropertyPath = str | ComplexPath


def read_path(graph: TripleSource, start: RdfTerm) -> PropertyPath:
    """Raises `InputError` for one that is ill-formed."""
    room = iter(range(MOST_PARTS))

    def read(node: RdfTerm) -> PropertyPath:
        if next(room, None) is None:
            raise InputError(f"its path runs in a circle, or has over {MOST_PARTS} parts")
        if is_named(node):
            return str(node)
        if values(graph, node, FIRST):
            return ComplexPath("/", listed(node))
        found = [(sign, value) for sign, name in OPERATORS.items() for value in values(graph, node, name)]
        if len(found) != 1:
            raise InputError("its path is neither a property, a list, nor one of SHACL's five other kinds of path")
        sign, value = found[0]
        return ComplexPath(sign, listed(value) if sign == "|" else (read(value),))

    def listed(head: RdfTerm) -> tuple[PropertyPath, ...]:
        if len(parts := members(graph, head) or []) < 2:
            raise InputError("a list in its path must have two or more members")
        return tuple(map(read, parts))

    return read(start)


def follow(graph: TripleSource, path: PropertyPath, starts: Iterable[RdfTerm], back: bool = False) -> list[RdfTerm]:
    """The nodes that the path leads to, each once."""
    found = list(starts)
    if isinstance(path, str):
        found = [end for node in found for end in (subjects(graph, path, node) if back else values(graph, node, path))]
    elif path.operator == "/":
        for part in reversed(path.parts) if back else path.parts:
            found = follow(graph, part, found, back)
    elif path.operator in "|^?":
        ends = [end for part in path.parts for end in follow(graph, part, found, back != (path.operator == "^"))]
        found = found + ends if path.operator == "?" else ends
    else:
        part = path.parts[0]
        first = found if path.operator == "*" else follow(graph, part, found, back)
        found = reachable(first, lambda node: follow(graph, part, [node], back))
    return list(dict.fromkeys(found))


def path_text(path: PropertyPath, name: Callable[[str], str] = "<{}>".format) -> str:
    """As SPARQL writes it."""
    if isinstance(path, str):
        return name(path)
    parts = [name(part) if isinstance(part, str) else f"({path_text(part, name)})" for part in path.parts]
    if path.operator in "/|":
        return path.operator.join(parts)
    return f"^{parts[0]}" if path.operator == "^" else parts[0] + path.operator


def properties_in(path: PropertyPath) -> list[str]:
    return [path] if isinstance(path, str) else [iri for part in path.parts for iri in properties_in(part)]
