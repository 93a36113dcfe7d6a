"""A branch of concepts that moves to another scheme says so."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.content.lines import Line
from packages_app.content.thesauri import DOWN, UP, steps_up
from packages_app.models import Package
from packages_app.reading.thesauri.habits import Habits
from packages_app.reading.thesauri.surroundings import leading_to, pages_of
from reasoner import owl
from reasoner.owl import skos
from reasoner.shapes.graphs import reachable


def scheme_changes(gate: Gate, package: Package, term: str, parent: str, left: Sequence[str]) -> list[PageEdit]:
    """`left` are the places that it leaves. A concept stays in a scheme in which it still has another place."""
    habits = Habits(gate, package)

    def schemes(*places: str) -> set[owl.IRI]:
        return {scheme for place in places for scheme in habits.schemes_of(place)[1]}

    entering = schemes(parent)
    leaving = (schemes(*left) if left else schemes(term)) - entering
    if not entering or (not leaving and entering & schemes(term)):
        return []
    pages, steps = _branch(gate, package, term)
    children, staying = defaultdict(list), defaultdict(list)
    for child, above in steps - {(term, place) for place in left}:
        if above in pages:
            children[above].append(child)
        else:
            for scheme in schemes(above) & leaving:
                staying[scheme].append(child)
    kept = {scheme: set(reachable(staying[scheme], lambda each: children[str(each)])) for scheme in leaving}
    edits = []
    for iri, lines in pages.items():
        claims = {line: claim for line in lines if (claim := skos.claim_of(line))}
        going = {skos.Claim(owl.IRI(iri), skos.IN_SCHEME, scheme) for scheme in leaving if iri not in kept[scheme]}
        coming = [skos.Claim(owl.IRI(iri), skos.IN_SCHEME, scheme) for scheme in sorted(entering, key=repr)]
        add = [habits.line(claim) for claim in coming if claim not in claims.values()]
        remove = [line for line, claim in claims.items() if claim in going]
        # A concept of another package gets no page here.
        if lines and (add or remove):
            edits.append(PageEdit(package, iri, add, remove))
    return edits


def _branch(gate: Gate, package: Package, term: str) -> tuple[dict[str, list[Line]], set[tuple[str, str]]]:
    """The pages of the concept and of all below it, and each of those with each place that it has."""
    pages: dict[str, list[Line]] = {}
    steps: set[tuple[str, str]] = set()
    level = {term}
    while level:
        pages |= pages_of(gate, [package.pk], level)
        others = (stated.line for _, stated in leading_to(gate, [package.pk], level, (*UP, *DOWN)))
        steps.update(steps_up(chain(others, *(pages[iri] for iri in level))))
        level = {child for child, above in steps if above in level} - pages.keys()
    return pages, {step for step in steps if step[0] in pages}
