"""Terms as the rows of a table."""

from collections.abc import Collection, Sequence

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.errors import Invalid
from packages_app.models import Origin, PageVersion, Use, key_of
from packages_app.reading.files.table_bases import HEADING, mark_of
from packages_app.reading.terms.entries import entries, term_pages
from packages_app.reading.terms.names import WikiNames
from packages_app.storage.pages import store
from packages_app.storage.pages.store import Stored
from packages_app.storage.terms.mentions import uses_with
from reasoner import owl
from reasoner.sheets import tabulate
from reasoner.sheets.tables import MAX_ROWS

# The headings and the template row count too when the table is read again.
MAX_TERMS = MAX_ROWS - 2


def own_terms(gate: Gate, origin: Origin) -> list[str]:
    pages = entries(gate, term_pages(gate, gate.scope(origin).roots))
    return list(dict.fromkeys(page.iri for page in sorted(pages, key=lambda page: (page.label.casefold(), page.iri))))


def branch(gate: Gate, origin: Origin, top: str) -> list[str]:
    """The term and all that is stated to be below it, level by level. A hidden term or axiom ends a path."""
    scope = gate.scope(origin)
    pages = term_pages(gate, scope.shown)
    level = entries(gate, pages.filter(key=key_of(top)))
    found = dict.fromkeys([top] if level else [])
    above = set(scope.hidden.visible([top]))
    while above and len(found) <= MAX_TERMS:
        below = pages.filter(mentions__key__among=map(key_of, above), mentions__uses__in=uses_with(Use.PARENT))
        level = [
            page
            for page in sorted(entries(gate, below), key=lambda page: (page.label.casefold(), page.iri))
            if page.redone is None or not above.isdisjoint(page.redone.used_as(Use.PARENT))
        ]
        fresh = dict.fromkeys(page.iri for page in level if page.iri not in found)
        found |= fresh
        above = set(fresh)
    return list(found)


def axioms_of(gate: Gate, packages: Collection[int], terms: Collection[str], at: int) -> dict[str, list[owl.Axiom]]:
    """What the terms' pages in these readable packages say as of a change."""
    axioms: dict[str, list[owl.Axiom]] = {term: [] for term in terms}
    versions = PageVersion.objects.live(at).filter(package__within=packages, key__among=map(key_of, terms))
    for page in restrict(gate, Stored.stream(versions)):
        axioms[page.iri] += [line for line in page.lines if isinstance(line, owl.Axiom)]
    return axioms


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
