"""What other pages say of a concept, as the gate's proposal would leave them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.lines import Line
from packages_app.content.thesauri import DOWN, TWO_WAY, labels_named, steps_up
from packages_app.models import Origin, Package, key_of
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.thesauri.labels import lines_by_term
from packages_app.storage.pages.store import Stored
from packages_app.storage.thesauri.links import links_to
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import RDF_TYPE


def pages_of(gate: Gate, packages: Collection[int], terms: Collection[str]) -> dict[str, list[Line]]:
    return lines_by_term(gate, packages, terms, overlay_of(gate).stored)


def leading_to(
    gate: Gate, packages: Collection[int], terms: Collection[str], properties: Collection[str], at: int | None = None
) -> list[tuple[skos.Claim, Stated]]:
    """The lines that lead to the terms by one of the properties. A place in a list counts as `skos:member`."""
    overlay = overlay_of(gate)
    saved = Stored.with_ids({row.version for row in links_to(packages, properties, [*map(key_of, terms)], at)})
    proposed = overlay.stored(page for page in overlay.pages if page[0] in packages)
    found = []
    for page in {(each.package, each.iri): each for each in restrict(gate, chain(saved, proposed))}.values():
        for line in page.lines:
            claim = skos.claim_of(line)
            if claim and isinstance(claim.value, owl.IRI) and claim.value.iri in terms:
                if claim.property == skos.FIRST and claim.value.iri in _listed(page.iri, page.lines):
                    claim = skos.Claim(owl.IRI(page.iri), skos.MEMBER, claim.value)
                if claim.property in properties and isinstance(claim.subject, owl.IRI):
                    found.append((claim, Stated(line, gate.graph.packages[page.package], page.iri)))
    return found


def _listed(term: str, lines: Sequence[Line]) -> list[str]:
    return skos.listed_members(term, skos.claims_of(lines))


def parents_above(gate: Gate, origin: Origin, term: str, most_levels: int | None = None) -> dict[str, list[str]]:
    """For the concept and each one above it: its broader concepts, and the schemes whose top it is."""
    return parents_above_all(gate, origin, [term], most_levels)


def parents_above_all(
    gate: Gate, origin: Origin, terms: Collection[str], most_levels: int | None = None
) -> dict[str, list[str]]:
    scope = gate.scope(origin)
    found: dict[str, list[str]] = {}
    level, depth = set(scope.hidden.visible(terms)), 0
    while level and depth != most_levels:
        pages = pages_of(gate, scope.shown, level)
        lines = [*chain(*pages.values()), *(each.line for _, each in leading_to(gate, scope.shown, level, DOWN))]
        above = defaultdict(set)
        for child, parent in steps_up(scope.hidden.visible(lines)):
            above[child].add(parent)
        for iri in sorted(level):
            schemes = {
                getattr(claim.value, "iri", "") for claim in _by(skos.IN_SCHEME, scope.hidden.visible(pages[iri]))
            }
            found[iri] = sorted(above[iri] or schemes - {""})
        level, depth = {parent for iri in level for parent in found[iri]} - found.keys(), depth + 1
    return found


def _by(name: str, lines: Iterable[Line]) -> list[skos.Claim]:
    return [claim for claim in skos.claims_of(lines) if claim.property == name]


def implied_lines(
    gate: Gate,
    package: Package,
    pages: Mapping[str, Sequence[Line]],
    properties: Collection[str] = TWO_WAY,
    at: int | None = None,
) -> dict[str, list[owl.AnnotationAssertion]]:
    """What the package says of each term in other ways than its page does, as plain annotations.

    Those are its SKOS-XL labels, and the links by these properties that only their other end states.
    """
    claims = {term: skos.claims_of(lines) for term, lines in pages.items()}
    named = {term: labels_named(lines) for term, lines in pages.items()}
    labels = lines_by_term(gate, [package.pk], set[str]().union(*named.values()), overlay_of(gate).stored, at)
    found: dict[str, dict[skos.Claim, tuple[owl.Annotation, ...]]] = {term: {} for term in pages}
    for term, iris in named.items():
        forms = _by(skos.LITERAL_FORM, chain(pages[term], *(labels[iri] for iri in sorted(iris))))
        for line in pages[term] if forms else ():
            if (link := skos.claim_of(line)) and link.property in skos.PLAIN_OF:
                found[term] |= dict.fromkeys(skos.plain_labels(term, [link, *forms]), getattr(line, "annotations", ()))
    for claim, stated in leading_to(gate, [package.pk], pages, [skos.INVERSE[name] for name in properties], at):
        found[getattr(claim.value, "iri", "")][claim.turned()] = getattr(stated.line, "annotations", ())
    return {
        term: [claim.as_annotation(sources) for claim, sources in implied.items() if claim not in own]
        for term, implied in found.items()
        for own in [set(claims[term])]
    }


def spells_a_label(line: Line) -> bool:
    """Whether it is a part of a SKOS-XL label that stands on its concept's page."""
    if (claim := skos.claim_of(line)) is None:
        return False
    is_form = claim.property == skos.LITERAL_FORM or claim[1:] == (RDF_TYPE, owl.IRI(skos.LABEL))
    return claim.property in skos.PLAIN_OF or (is_form and isinstance(claim.subject, owl.AnonymousIndividual))
