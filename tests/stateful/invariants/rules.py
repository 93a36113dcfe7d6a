"""Roles, closed packages, approval, locks, house rules and the reasoner's check, judged from the state before."""

from collections import Counter

from packages_app.actions.commit.results import CheckState
from packages_app.models import Comment, Role
from reasoner.owl.vocabulary import WIKINT_VISIBILITY
from tests.stateful.fresh import fresh
from tests.stateful.state import short

_UPLOADS = ("upload", "take_in_commit", "supply_import", "import_project", "import_project_again", "refresh_import")


def no_rule_was_bypassed(run, outcome):
    before = outcome.before
    edited = {before.copies.get(pk, pk) for pk, _ in outcome.changed if pk in before.packages}
    edited = {pk for pk in edited if not before.packages[pk].site_id}
    for pk in sorted(edited):
        _check_access(run, outcome, before.packages[pk])
    if edited:
        _check_locks(outcome)
        _check_visibility(run, outcome)
        _check_house_rules(outcome, edited)
        _check_conflicts(run, outcome, edited)


def _first_name(run, step):
    """An undo may do what the step that it takes back did."""
    while step.undoes:
        step = run.changes[step.undoes].step
    return step.name


def _check_access(run, outcome, package):
    step, role = outcome.step, outcome.before.role(outcome.step.user, package.pk)
    needed = Role.MANAGER if package.is_view or package.read_only else Role.EDITOR
    assert role >= needed, f"{step.user} lacks the role to write to {package.name}"
    assert not package.archived, f"{package.name} is archived"
    assert not package.read_only or _first_name(run, step) in _UPLOADS, f"{package.name} is read-only"
    if package.needs_approval and step.name not in ("hide", "publish", "take_in_commit"):
        assert step.accepts, f"{package.name} needs a second person's approval"
        approvals = Comment.objects.filter(topic=step.accepts, event=Comment.Event.APPROVED)
        reviewers = {step.user, *approvals.values_list("author__username", flat=True)}
        assert reviewers - {each.user for each in run.proposals[step.accepts]}, "only its authors approved it"


def _check_locks(outcome):
    before = outcome.before
    for pk, term, branch, holder in before.locks:
        locked = [term]
        for above in locked if branch else ():
            below = (each for of, _, each in before.pages.facts if of == pk and each.head == "SubClassOf")
            locked += {each.words[0] for each in below if each.words[1:] == (above,)} - set(locked)
        for page in locked if holder != outcome.step.user else ():
            assert (pk, page) not in outcome.changed, f"{holder} had locked {short(page)}"


def _check_visibility(run, outcome):
    before, after = outcome.before, outcome.after
    stated = {each for _, _, each in before.pages.facts}
    for (pk, term), (added, removed) in outcome.changed.items():
        if pk in before.own and (pk, term) in before.pages.lines and (pk, term) in after.pages.lines:
            is_set = any(each.says(WIKINT_VISIBILITY) for each in added | removed)
            assert not is_set or before.role(outcome.step.user, pk) == Role.MANAGER, "a manager sets visibility"
        for each in added - stated if pk in before.own and _first_name(run, outcome.step) != "rename" else ():
            for (home, iri), level in before.pages.visibility.items():
                if iri in each.words and home in before.own and home in before.closure(pk, through_views=False):
                    is_offered = any(after.packages[of].is_view for of in after.pages.declared.get(iri, ()))
                    may = pk == home or (level == "protected" and home in before.lineage(pk)) or is_offered
                    is_lifted = (home, iri) not in after.pages.visibility
                    assert may or is_lifted, f"{before.packages[pk].name} may not use the {level} {short(iri)}"


def _shared_labels(state, pk, hidden):
    labels = (text for page, text in state.pages.labels.items() if page[0] == pk and page[1] not in hidden)
    counts = Counter(text for text in labels if not text.startswith("obsolete"))
    deprecated = Counter(state.pages.labels.get(page) for page in state.pages.deprecated if page[0] == pk)
    return {text for text, count in (counts - deprecated).items() if count > 1}


def _check_house_rules(outcome, edited):
    before, after = outcome.before, outcome.after
    now = {rule[0]: rule[3] for rule in after.rules}
    for number, pk, kind, subject, expected, _ in before.rules:
        if pk in edited and kind == "report":
            # A refusal would tell of the hidden term.
            hidden = outcome.step.gate.hidden(pk)
            new = _shared_labels(after, pk, hidden) - _shared_labels(before, pk, ())
            assert not new, f"two terms are now called {new}, against a house rule"
        elif pk in edited and fresh(before.logic(pk)).answer(subject) == expected:
            answer = fresh(after.logic(pk)).answer(now[number])
            assert answer == expected, f"a house rule expects {expected} of {now[number]}, which is now {answer}"


def _check_conflicts(run, outcome, edited):
    before, after = outcome.before, outcome.after
    is_forced = outcome.step.force and any(result.check is CheckState.FORCED for _, result in outcome.saves)
    if is_forced or any("conflict" in notice for notice in outcome.told):
        return
    for pk in before.own:
        if before.logic(pk) != after.logic(pk) and not edited.isdisjoint(after.closure(pk)):
            old, new = fresh(before.logic(pk)), fresh(after.logic(pk))
            if old.hierarchy.consistent:
                assert new.hierarchy.consistent, f"{after.packages[pk].name} became inconsistent without a word"
                emptied = set(map(run.root, new.empty)) - set(map(run.root, old.empty))
                if emptied:
                    # A class that was empty before it was moved here is no new conflict.
                    emptied -= {run.root(iri) for each in before.own for iri in fresh(before.logic(each)).empty}
                assert not emptied, f"{emptied} can have no member in {after.packages[pk].name}, without a word"
