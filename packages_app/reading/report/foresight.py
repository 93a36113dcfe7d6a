"""The rows that edits would bring."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.home_pages import place
from packages_app.content.lines import Line, by_identity
from packages_app.models import PACKAGE_PAGE
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.report.excerpt import Changes, Excerpt
from reasoner import owl
from reasoner.report import Row

# A package's id, a term, and the lines to add to that page and to take from it.
Difference = tuple[int, str, Sequence[Line], Sequence[Line]]
_NEW_IMPORT = -1


def proposed(gate: Gate, excerpt: Excerpt) -> Changes:
    """The pages as the gate's proposal would leave them."""
    overlay = overlay_of(gate)
    changes: dict[str, dict[int, Sequence[Line]]] = defaultdict(dict)
    pages = overlay.stored(page for page in overlay.pages if page[0] in excerpt.scope.shown)
    for page in restrict(gate, pages, excerpt.scope):
        changes[page.iri][page.package] = page.lines
    return changes


def edited(excerpt: Excerpt, before: Changes, edits: Iterable[Difference]) -> Changes:
    scope = excerpt.scope
    edits = [edit for edit in edits if edit[0] in scope.shown and edit[1] not in scope.hidden]
    after = {term: dict(pages) for term, pages in before.items()}
    after |= excerpt.pages_of({term for _, term, _, _ in edits}, before)
    for package, term, add, remove in edits:
        going, coming = by_identity(remove), scope.hidden.visible(add)
        if term == PACKAGE_PAGE:
            # What a new import brings is given as lines of the importer's own page.
            homes = place(coming)
            coming = homes.pop(PACKAGE_PAGE, [])
            for home, lines in homes.items():
                pages = after.setdefault(home, {})
                pages[_NEW_IMPORT] = [*pages.get(_NEW_IMPORT, ()), *lines]
        staying = [line for key, line in by_identity(after[term].get(package, ())).items() if key not in going]
        after[term][package] = list(by_identity([*staying, *coming]).values())
    return after


def new_rows(
    excerpt: Excerpt, before: Changes, after: Changes, terms: set[str] | None, names: Mapping[str, str]
) -> list[Row]:
    """Of `terms`, or of all. A fault that goes with a term to its new IRI in `names` isn't new."""

    def renamed(part: owl.Value) -> owl.Value:
        return type(part)(names[part.iri]) if isinstance(part, owl.Entity | owl.IRI) and part.iri in names else part

    def keys(row: Row) -> list[object]:
        value = row.value and owl.identity(row.value)
        found: list[object] = [(row.rule, row.term, row.subject, row.property, value, row.cause)]
        if names:
            iris = [names.get(iri, iri) for iri in (row.term, row.subject, row.property)]
            found.append((row.rule, *iris, row.value and owl.identity(owl.rewrite(row.value, renamed)), row.cause))
        return found

    old = {key for row in excerpt.rows(terms, before) for key in keys(row)}
    return [row for row in excerpt.rows(terms, after) if keys(row)[0] not in old]
