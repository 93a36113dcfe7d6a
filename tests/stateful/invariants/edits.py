"""A step takes away only what its author meant it to, and can itself be taken back."""

from packages_app.errors import CheckFailed, Forbidden, Locked
from packages_app.reading.files.export import export
from reasoner.owl.vocabulary import RDFS_LABEL
from tests.stateful.state import ADMIN


def _said(run, state):
    return run.same(each for pk, _, each in state.pages.facts if pk in state.own and not each.is_ranking)


def no_edit_is_lost(run, outcome):
    step = outcome.step
    if not outcome.is_live:
        assert not outcome.changed, f"it was refused or only proposed, but changed {outcome.changed}"
        return
    if not (outcome.changed or step.adds or step.removes):
        return
    before, after = _said(run, outcome.before), _said(run, outcome.after)
    lost = {each for each in before - after if not step.may_take(run, each)}
    assert not lost, f"it took away {lost}"
    missing = {each for each in run.same(step.adds) - after if not each.says_nothing}
    missing -= {label for label in missing if any(each.stands_for(label) for each in after)}
    assert not missing, f"it was acknowledged, but {missing} is nowhere"
    if step.is_exact:
        brought = {each for each in after - before if each.is_logical or each.is_note or each.says(RDFS_LABEL)}
        assert brought <= run.same(step.adds), f"it also brought {brought - run.same(step.adds)}"


def _content(state):
    return state.pages.lines, state.links, state.borrowed


def _is_withheld_by_a_view(outcome, undone, touched):
    """Importing a view grants just its terms, whatever the importer named before. The undo's terms don't count."""
    state = outcome.before
    behind = {pk for each in touched for pk in set(state.closure(each.pk)) - set(state.closure(each.pk, False))}
    withheld = {term for pk, term in state.pages.lines if pk in behind} - {term for _, term in undone.changed}
    return any(f"may use has the IRI <{term}>" in str(outcome.refusal) for term in withheld)


def undo_restores_the_export(run, outcome):
    """For a change after which nothing else was written, and an author from whom nothing is hidden."""
    step, before, after = outcome.step, outcome.before, outcome.after
    if step.undoes is None or step.gate.proposing or step.user != ADMIN:
        return
    undone = run.changes[step.undoes]
    if _content(undone.after) != _content(before):
        return
    touched = [before.packages[before.copies.get(pk, pk)] for pk in {pk for pk, _ in undone.changed}]
    is_empty = not touched and undone.before.links == before.links
    if is_empty or any(each.pk not in undone.before.packages for each in touched):
        return
    if outcome.refusal:
        is_closed = any(each.needs_approval or each.archived or each.read_only or each.site_id for each in touched)
        is_by_a_rule = is_closed or isinstance(outcome.refusal, Locked | CheckFailed)
        is_by_a_rule = is_by_a_rule or (
            isinstance(outcome.refusal, Forbidden) and "may not use" in str(outcome.refusal)
        )
        is_by_a_rule = is_by_a_rule or _is_withheld_by_a_view(outcome, undone, touched)
        assert is_by_a_rule or undone.after != before or not step.force, "it can't be undone"
        return
    for pk in undone.before.packages:
        assert set(after.closure(pk)) == set(undone.before.closure(pk)), f"{after.packages[pk].name} imports others"
    left = {
        page: sides for page, sides in after.changed_since(undone.before).items() if page[0] in undone.before.packages
    }
    assert not left, f"these differences are left: {left}"
    for package in (step.gate.graph.packages[each.pk] for each in touched):
        now, then = (export(step.gate, package, at) for at in (None, undone.before.number))
        assert now == then, f"the export of {package.name} differs"
