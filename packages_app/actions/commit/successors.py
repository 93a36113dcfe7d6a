"""Which added axiom is the new wording of a removed one. A change says only what goes and what comes."""

from collections.abc import Collection, Sequence

from packages_app.actions.commit.drafts import PageEdit
from packages_app.content.home_pages import shared_with
from packages_app.storage.rankings.rankings import Placed
from reasoner import owl
from reasoner.modules import logical_terms
from reasoner.owl.vocabulary import OWL_DEPRECATED
from reasoner.ranking import can_be_ranked


def successors(edits: Sequence[PageEdit], wanted: Collection[Placed], *, across_pages: bool) -> dict[Placed, Placed]:
    """For those of `wanted` that have one. The most alike are paired first, so other removed axioms may claim theirs.

    `across_pages`: the edits are one person's act, such as renaming a term, so an axiom may have changed its page.
    """
    pages = {(each.package, each.page) for each in wanted}
    near = [edit for edit in edits if pages and (across_pages or (edit.package.pk, edit.term) in pages)]
    added = [Placed(e.package.pk, e.term, line) for e in near for line in e.add if can_be_ranked(line)]
    removed = [
        Placed(edit.package.pk, edit.term, line)
        for edit in near
        if (edit.package.pk, edit.term) in pages
        for line in edit.remove
        if can_be_ranked(line)
    ]
    retired = {edit.term for edit in near if _retires(edit)}
    scored = [
        (score, old, new)
        for old in removed
        for new in added
        if old.package == new.package and (score := _likeness(old, new, retired))
    ]
    found: dict[Placed, Placed] = {}
    taken: set[Placed] = set()
    for _, old, new in sorted(scored, key=lambda entry: -entry[0]):
        if old not in found and new not in taken:
            found[old] = new
            taken.add(new)
    return {old: new for old, new in found.items() if old in wanted}


def _likeness(old: Placed, new: Placed, retired: set[str]) -> float:
    """0 for axioms that have too little in common."""
    before, after = ({term.iri for term in logical_terms(each.axiom)} for each in (old, new))
    same_kind = type(old.axiom) is type(new.axiom)
    same_script = old.page == new.page or not set(shared_with(old.axiom)).isdisjoint(shared_with(new.axiom))
    renamed = same_kind and bool(before - after) and before - after <= retired and len(before) == len(after)
    if not renamed and not (same_script and (same_kind or len(before & after) > 1)):
        return 0
    shapes = [[type(part) for part in owl.walk(owl.without_annotations(each.axiom))] for each in (old, new)]
    return 1 + 2 * len(before & after) / len(before | after) + same_kind / 2 + (shapes[0] == shapes[1]) / 4 + renamed


def _retires(edit: PageEdit) -> bool:
    return any(isinstance(line, owl.Declaration) for line in edit.remove) or any(
        isinstance(line, owl.AnnotationAssertion) and line.property.iri == OWL_DEPRECATED for line in edit.add
    )
