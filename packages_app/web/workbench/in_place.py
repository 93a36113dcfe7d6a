"""Where a term's page offers to change something in place."""

from typing import NamedTuple

from packages_app.content.thesauri import skos_kind
from packages_app.reading.terms.terms import Term
from packages_app.web.terms.article import Article
from packages_app.web.workbench.grid_rows import kind_above

_OF_PARENTS = ("SubClassOf", "SubPropertyOf", "Types")


class InPlace(NamedTuple):
    # The keyword of the section that lists the parents, or "paths" for a concept's.
    parents: str | None
    # The cells of which the page shows nothing yet.
    lacking: list[str]


def in_place(term: Term, entry: Article, *, has_paths: bool) -> InPlace:
    if not kind_above(term):
        return InPlace(None, ["definition"] * (not entry.definition))
    listing = (section.keyword for section in entry.sections if section.keyword in _OF_PARENTS)
    parents = "paths" if has_paths else None if skos_kind(term.kinds) else next(listing, None)
    return InPlace(parents, ["definition"] * (not entry.definition) + ["parent"] * (parents is None))
