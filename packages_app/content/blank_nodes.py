"""Blank nodes of several packages in one ontology, and of two versions of a page."""

from collections import defaultdict
from collections.abc import Sequence
from hashlib import blake2b
from typing import TypeVar

from packages_app.content.lines import Line
from packages_app.content.shape_lines import triple_of
from reasoner import owl
from reasoner.syntax.rdf.blanks import blank_ids, with_blank_ids

V = TypeVar("V", bound=owl.Value)
# What is said of more nodes than this tells none of them apart.
_MOST_ALIKE = 50


def apart(value: V, package: int) -> V:
    """Renames blank nodes, which mean something only within one package."""
    return with_blank_ids(value, f"p{package}x{{}}".format) if blank_ids(value) else value


def named_as_in(old: Sequence[Line], new: Sequence[Line], term: str) -> list[Line]:
    """The new lines of a term's page, where each blank node has the id of the old one that is most like it, if any is.

    A line that then says what an old one does is that line, so that only what was edited differs.
    """
    theirs, ours = _nodes_by_statement(old), _nodes_by_statement(new)
    likeness: dict[tuple[str, str], float] = defaultdict(float)
    for said, nodes in ours.items():
        others = theirs.get(said, set())
        for pair in ((a, b) for a in nodes for b in others) if max(len(nodes), len(others)) <= _MOST_ALIKE else ():
            likeness[pair] += 1 / (len(nodes) * len(others))
    ids: dict[str, str] = {}
    free = (used := set[str]().union(*theirs.values())).copy()
    for node, other in sorted(likeness, key=lambda pair: (-round(likeness[pair], 6), pair)):
        if node not in ids and other in free:
            ids[node] = other
            free.remove(other)
    for node in sorted(set[str]().union(*ours.values()) - ids.keys()):
        # A reader names a node by its content, which one on another page may share.
        name = node
        while (name := "b" + blake2b(ascii((term, name)).encode(), digest_size=8).hexdigest()) in used:
            pass
        ids[node] = name
    known = {_statement(line): line for line in old}
    return [known.get(_statement(line), line) for line in (with_blank_ids(each, ids.__getitem__) for each in new)]


def _nodes_by_statement(lines: Sequence[Line]) -> dict[object, set[str]]:
    found = defaultdict(set)
    for line in lines:
        for node in blank_ids(line):
            marks = defaultdict(lambda: "other", {node: "this"})
            found[_statement(with_blank_ids(line, marks.__getitem__))].add(node)
    return found


def _statement(line: Line) -> object:
    """Triples don't tell an annotation from an assertion."""
    return triple_of(line) or owl.identity(line), frozenset(getattr(line, "annotations", ()))
