"""The list of an ordered collection, which stands on its page as triples about blank nodes."""

from collections.abc import Sequence
from hashlib import blake2b
from itertools import count, pairwise

from packages_app.content.lines import Line
from reasoner import owl
from reasoner.owl import skos


def list_lines(term: str, lines: Sequence[Line]) -> list[Line]:
    """Those of the page's lines that spell its list."""
    cells = dict(skos.list_cells(term, skos.claims_of(lines)))
    return [
        line
        for line in lines
        if (claim := skos.claim_of(line))
        if claim[:2] == (owl.IRI(term), skos.MEMBER_LIST)
        or (
            claim.subject in cells
            and (claim.property == skos.REST or (claim.property == skos.FIRST and cells[claim.subject]))
        )
    ]


def with_members(term: str, lines: Sequence[Line], members: Sequence[str]) -> list[Line]:
    """The page with these in its list. A cell whose member is hidden from the author keeps its place."""
    cells = skos.list_cells(term, skos.claims_of(lines))
    if [member for _, member in cells if member] == list(members):
        return list(lines)
    free = {member: cell for cell, member in cells if member}
    used = {cell for cell, _ in cells}
    chain: list[tuple[skos.Resource, str | None]] = []
    for member in members:
        names = (blake2b(f"{term} {member} {n}".encode(), digest_size=8).hexdigest() for n in count())
        cell = free.pop(member, None) or next(
            node for name in names if (node := owl.AnonymousIndividual(f"b{name}")) not in used
        )
        used.add(cell)
        chain.append((cell, member))
    for place, (cell, unknown) in enumerate(cells):
        if unknown is None:
            chain.insert(place, (cell, None))
    nodes = [owl.IRI(term), *(cell for cell, _ in chain), skos.NIL]
    new: list[Line] = [owl.Triple(cell, owl.IRI(skos.FIRST), owl.IRI(member)) for cell, member in chain if member]
    for place, (start, following) in enumerate(pairwise(nodes) if chain else ()):
        new.append(owl.Triple(start, owl.IRI(skos.REST if place else skos.MEMBER_LIST), following))
    old = set(list_lines(term, lines))
    return [*(line for line in lines if line not in old), *new]
