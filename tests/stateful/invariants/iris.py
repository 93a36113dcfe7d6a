"""An IRI is dead once no page declares it, or its page only points to its heir."""

from packages_app.models import StandingQuery, Watch
from packages_app.models.prepared import Prepared
from tests.stateful.state import marks, short

_queries = Prepared(lambda: StandingQuery.objects.values_list("package", "text"))
_watches = Prepared(lambda: Watch.objects.values_list("package", "term"))


def _dead_uses(run, state):
    """Each logical axiom that names a dead IRI, with that IRI and its package."""
    pages = state.pages
    stubs = {
        (pk, term)
        for pk, term, each in pages.facts
        if (pk, term) in pages.deprecated and pk in state.own and each.head == "AnnotationAssertion"
        if each.words[2] in run.ever_declared
    }
    gone = run.ever_declared.keys() - pages.declared.keys()
    places = stubs | {(home, iri) for iri in gone for home in run.ever_declared[iri]}
    # To a package that has no link to where a term was, its IRI is just a name.
    dead = {pk: {term for home, term in places if home in state.closure(pk)} for pk in state.own}
    return {
        (each, iri, pk)
        for pk, _, each in pages.facts
        if pk in dead and each.is_logical
        for iri in dead[pk].intersection(each.words)
    }


def no_dead_iri_is_in_use(run, outcome):
    """A step may write one, or end a term that is in use, only if it says so or the manual does."""
    step, before, after = outcome.step, outcome.before, outcome.after
    if not outcome.changed:
        return
    uses = _dead_uses(run, after)
    # To say so is no excuse for a rename, a merge or a deletion that could have taken the use along.
    ended = {term for _, term, _ in step.ends if not step.accepts}
    if uses := {use for use in uses if use[1] in ended or not _is_told(run, outcome, use[1])}:
        earlier = [before, run.changes[step.undoes].before] if step.undoes else [before]
        old = {_same(run, use) for state in earlier for use in _dead_uses(run, state)}
        stated = {each for _, _, each in before.pages.facts}
        for each, iri, pk in sorted(use for use in uses if _same(run, use) not in old):
            where = f"{each} in {after.packages[pk].name}"
            # A term that lost its declaration but has a page is still there to be used.
            pages = {(home, iri) for home in after.closure(pk)} & before.pages.lines.keys()
            # A deprecated or redeclared term may be given parents, and nobody is told of what they may not read.
            is_own = each.words[0] == iri and pages and not any(iri in olds for olds in run.former.values())
            is_unseen = not any(
                after.may_read(step.user, home) for home in run.ever_declared[iri] & set(after.closure(pk))
            )
            is_own = is_own or (each.words[0] == iri and pk in _in_use(after, iri))
            assert each in stated or is_own or is_unseen or pages - before.pages.deprecated, (
                f"it wrote {where}, though {short(iri)} is dead"
            )
            is_left = each in stated and _should_have_followed(outcome, each, iri, pk)
            assert not is_left, f"it ended {short(iri)}, but left {where}"
    for new, olds in run.former.items():
        for old in olds if not (step.undoes or _is_told(run, outcome, new, *olds)) else ():
            twice = _in_use(after, old) & _in_use(after, new) and not (_in_use(before, old) and _in_use(before, new))
            assert not twice, f"{short(old)} is back beside {short(new)}"
    for _, old, _ in (each for each in step.ends if each[0] == "rename" and not _in_use(after, each[1])):
        rows = [*_queries(), *_watches(), *(lock[:2] for lock in after.locks)]
        rows += [(pk, subject) for _, pk, _, subject, *_ in after.rules]
        # A query that left the axioms that the rename couldn't reach would lose its rows.
        behind = {pk for pk, _, each in after.pages.facts if each.is_logical and old in each.words}
        behind = {pk for pk in behind.intersection(before.packages) if not before.may_edit(step.user, pk)}
        for pk, text in rows:
            is_near = pk not in behind and not _in_use(before, old).isdisjoint(after.closure(pk))
            assert not (is_near and (text == old or f"<{old}>" in text)), f"{text} in {pk} still names {short(old)}"


def _is_told(run, outcome, *iris):
    """By an IRI, or by any label that the term has had."""
    said = " ".join(outcome.told)
    return any(not run.named[mark].isdisjoint(iris) for mark in marks(said))


def _same(run, use):
    return *run.same([use[0]]), run.root(use[1])


def _in_use(state, iri):
    return {
        pk for pk in state.pages.declared.get(iri, ()) if pk in state.own and (pk, iri) not in state.pages.deprecated
    }


def _should_have_followed(outcome, each, iri, pk):
    """Nobody's change reaches what they may not see or edit, nor a package that doesn't import the term."""
    step, before = outcome.step, outcome.before
    homes = [home for home, term in outcome.changed if term == iri and home in before.own]
    hidden = step.gate.hidden(pk).hides(each.words) or (before.pages.visibility and step.accepts)
    is_in_reach = before.may_edit(step.user, pk) and not set(homes).isdisjoint(before.closure(pk))
    return is_in_reach and not (hidden or step.leaves_uses)
