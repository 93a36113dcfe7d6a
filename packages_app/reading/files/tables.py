"""Terms as the rows of a table."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from django.db.models import F

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.lines import Line
from packages_app.content.thesauri import DOWN, IN_THESAURI, UP, skos_kind
from packages_app.errors import Invalid
from packages_app.models import Kind, Origin, Package, PageVersion, Use, key_of
from packages_app.reading.files.table_bases import HEADING, mark_of
from packages_app.reading.terms.entries import entries, term_pages
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.thesauri import hierarchy
from packages_app.reading.thesauri.habits import Habits
from packages_app.reading.thesauri.surroundings import implied_lines, spells_a_label
from packages_app.storage.pages import store
from packages_app.storage.pages.store import Stored
from packages_app.storage.terms.mentions import uses_with
from reasoner import owl
from reasoner.owl import skos
from reasoner.sheets import tabulate
from reasoner.sheets.tables import MAX_ROWS

# The headings and the template row count too when the table is read again.
MAX_TERMS = MAX_ROWS - 2


def own_terms(gate: Gate, origin: Origin) -> list[str]:
    pages = entries(gate, term_pages(gate, gate.scope(origin).roots))
    # A SKOS-XL label is in the row of its concept.
    pages = [page for page in pages if not page.kinds & Kind.LABEL]
    return list(dict.fromkeys(page.iri for page in sorted(pages, key=lambda page: (page.label.casefold(), page.iri))))


def branch(gate: Gate, origin: Origin, top: str, most: int = MAX_TERMS) -> list[str]:
    """The term and all that is stated to be below it, level by level. A hidden term or axiom ends a path."""
    scope = gate.scope(origin)
    pages = term_pages(gate, scope.shown)
    level = entries(gate, pages.filter(key=key_of(top)))
    found = dict.fromkeys([top] if level else [])
    above, last = set(scope.hidden.visible([top])), level
    is_concept = any(skos_kind(Kind(page.kinds)) for page in level)
    while above and len(found) <= most:
        below = pages.filter(mentions__key__among=map(key_of, above), mentions__uses__in=uses_with(Use.PARENT))
        level = [
            page
            for page in sorted(entries(gate, below), key=lambda page: (page.label.casefold(), page.iri))
            if page.redone is None or not above.isdisjoint(page.redone.used_as(Use.PARENT))
        ]
        if is_concept:
            kinds = {page.key: page.kinds for page in last if page.iri in above}
            keys = set[int]().union(*hierarchy.below(gate, origin, kinds, deprecated=True).values())
            level = last = sorted(
                entries(gate, pages.filter(key__among=keys)), key=lambda page: (page.label.casefold(), page.iri)
            )
        fresh = dict.fromkeys(page.iri for page in level if page.iri not in found)
        found |= fresh
        above = set(fresh)
    return list(found)


def axioms_of(gate: Gate, packages: Collection[int], terms: Collection[str], at: int) -> dict[str, list[owl.Axiom]]:
    """What the terms' pages in these readable packages say as of a change."""
    axioms: dict[str, list[owl.Axiom]] = {term: [] for term in terms}
    versions = PageVersion.objects.live(at).filter(package__within=packages, key__among=map(key_of, terms))
    of_skos = set(
        versions.alias(fits=F("kinds").bitand(int(IN_THESAURI))).filter(fits__gt=0).values_list("pk", flat=True)
    )
    concepts: dict[int, dict[str, list[Line]]] = defaultdict(dict)
    for page in restrict(gate, Stored.stream(versions)):
        if page.id in of_skos:
            concepts[page.package][page.iri] = page.lines
        else:
            axioms[page.iri] += [line for line in page.lines if isinstance(line, owl.Axiom)]
    for package, pages in concepts.items():
        for term, found in _plainly(gate, gate.graph.packages[package], pages, at).items():
            axioms[term] += found
    return axioms


def _plainly(gate: Gate, package: Package, pages: dict[str, list[Line]], at: int) -> dict[str, list[owl.Axiom]]:
    """Concepts with plain labels, and with each link of the tree in the row of its lower end alone."""
    habits, found = Habits(gate, package), {}
    for term, implied in implied_lines(gate, package, pages, (*UP, skos.RELATED), at).items():
        own = [line for line in pages[term] if isinstance(line, owl.Axiom) and not spells_a_label(line)]
        found[term] = [line for line in own if not ((claim := skos.claim_of(line)) and claim.property in DOWN)]
        found[term] += [habits.line(claim, line.annotations) for line in implied if (claim := skos.claim_of(line))]
    return found


def table_of(gate: Gate, origin: Origin, terms: Sequence[str]) -> list[list[str]]:
    """`terms` must be ones that the viewer may see."""
    if len(terms) > MAX_TERMS:
        raise Invalid(f"A table holds up to {MAX_TERMS:,} terms. Choose a smaller branch, or export a file.")
    scope, at = gate.scope(origin), store.newest_change()
    axioms = axioms_of(gate, scope.shown, terms, at)
    visible = {term: scope.hidden.visible(axioms[term]) for term in terms}
    headings, templates, *rows = tabulate(visible, WikiNames(gate, origin, editing=True))
    marked = ([*row, mark_of(at, axioms)] for row, axioms in zip(rows, visible.values(), strict=True))
    return [[*headings, HEADING], [*templates, ""], *marked]
