"""Bringing a stored classification up to date, for the terms that the edits since then can affect."""

from collections.abc import Sequence

import msgspec

from packages_app.content.lines import write_line
from packages_app.content.triggers import ROLE_INCLUSIONS, is_data
from packages_app.models import Classification, Origin, key_of
from packages_app.reasoning.inferences import storage
from packages_app.reasoning.inferences.findings import Findings, part_of
from packages_app.reasoning.loading.loader import Loader, StoredGap, newest_classification, was_stopped
from packages_app.reasoning.loading.reach import few, reach_of_changes
from reasoner import owl
from reasoner.limits import Limits
from reasoner.modules import logical_terms
from reasoner.owl.vocabulary import WIKINT

_PAGES_AT_A_TIME = 20


def refresh(origin: Origin, limits: Limits, most: int | None = None) -> Loader | None:
    """A loader whose `settled` is the current classification, or None if that takes classifying anew.

    So it does if the edits reach over `most` pages. Raises `Stopped` at a limit.
    """
    while True:
        loader = Loader.of(origin, limits)
        if loader.settled:
            return loader
        stored = newest_classification(origin)
        if stored is None or not stored.consistent or was_stopped(stored):
            return None
        if stored.at <= loader.at and not _move_on(stored, loader, min(most or few(loader), few(loader))):
            return None
        limits = loader.limits()


def _move_on(stored: Classification, new: Loader, most: int) -> bool:
    if set(stored.package_ids) != set(new.packages):
        return False
    old = Loader.as_of(stored.at, new.packages, new.pages.budget, new.graph)
    old.in_one_piece = new.in_one_piece
    changed = new.pages.changed_since(old.at, most)
    gaps = msgspec.convert(stored.gaps, list[StoredGap])
    if changed is None or old.lacking != new.lacking or _may_close_a_gap(changed, set(gaps) - set(old.lacking)):
        return False
    reach = reach_of_changes(old, new, changed, most)
    if reach is None or (reach.individuals is None and new.individuals_are_apart):
        return False
    named = {term for axiom in changed for term in logical_terms(axiom)}
    terms = [term for term in reach.terms if term not in named or _is_named(new, term)]
    redone: list[owl.Value] = [*reach.terms, *(reach.individuals or ())]

    findings = Findings()
    has_data = reach.individuals is None or not new.classes_are_apart
    # Also an axiom that is in no module may be one that can't be used.
    added = [axiom for axiom in [*changed, *new.ranked] if axiom in new.pages.places and not is_data(axiom)]
    knowledge = part_of(new, terms, None if has_data else [], gaps, added)
    findings.add_classes(knowledge, terms, new.limits())
    findings.add_properties(knowledge, terms, new.limits())
    if reach.individuals is None:
        findings.add_individuals(knowledge, None, new.limits())
    for island in new.batches(reach.individuals or ()):
        findings.add_individuals(part_of(new, [], island.assertions, gaps), island.members, new.limits())
        redone += island.members
    if findings.is_over or not set(findings.gaps) <= set(gaps):
        return False
    rows = storage.with_causes(new, set(findings.rows), findings.gaps)
    if findings.stopped:
        return False
    storage.replace(stored, new.at, redone, rows, all_types=reach.individuals is None)
    return True


def _may_close_a_gap(changed: Sequence[owl.Axiom], left_out: set[StoredGap]) -> bool:
    lines = {gap.source.line for gap in left_out if gap.source}

    def matters(axiom: owl.Axiom) -> bool:
        """Blank nodes are stated under other names, and a ranking's fault can lie in other axioms."""
        line = write_line(axiom)
        decides_for_others = isinstance(axiom, (*ROLE_INCLUSIONS, owl.DataPropertyRange, owl.ConstraintAxiom))
        return decides_for_others or line in lines or "_:" in line or WIKINT in line

    return bool(left_out) and any(map(matters, changed))


def _is_named(loader: Loader, term: owl.Entity) -> bool:
    """Whether any axiom still has the term. As a rule its own page settles that."""
    pages = loader.pages

    def has_it(versions: Sequence[int]) -> bool:
        return any(term in logical_terms(axiom) and not owl.rules.is_off(axiom) for axiom in pages.axioms(versions))

    if has_it(list(pages.of_subjects([key_of(term.iri)]))):
        return True
    others = sorted(pages.naming([term.iri]))
    return any(has_it(others[start : start + _PAGES_AT_A_TIME]) for start in range(0, len(others), _PAGES_AT_A_TIME))
