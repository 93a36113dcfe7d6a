"""Making and reworking concepts. They aren't declared, so the actions on terms pass them by."""

from packages_app.actions.commit import pipeline
from packages_app.actions.terms import refactoring, term_create, visibility
from packages_app.models import Kind, Role
from reasoner.owl import skos
from reasoner.owl.vocabulary import WIKINT_VISIBILITY
from tests.stateful.state import short
from tests.stateful.steps import Step, action

_PLACING = (*skos.INVERSE, skos.IN_SCHEME)


def _typed(run, *types):
    """Each term in use that has one of the types, with its package."""
    pages = run.state.pages
    return [
        (pk, term)
        for pk, term, each in pages.facts
        if each.head == "ClassAssertion" and each.words[0] in types
        if pk in run.state.own and (pk, term) not in pages.deprecated
    ]


def _one(run, gate, package, *types, but=""):
    hidden = run.state.hidden_from(gate.user.username if gate.user else None)
    return run.pick(term for pk, term in _typed(run, *types) if pk == package.pk and term not in (but, *hidden))


def _editing(run, *types):
    return run.editing(sorted({pk for pk, _ in _typed(run, *types)}))


def _saving(gate, package, terms, plan, **more):
    return Step(gate, " ".join([package.name, *map(short, terms)]), lambda: pipeline.save(gate, plan()), **more)


def _creating(run, gate, package, kind, parent):
    items = [term_create.ListedTerm(run.mark("l"))]

    def plan():
        return term_create.creating(gate, package, items, kind, parent, "", reserve=True)[0]

    return _saving(gate, package, [items[0].label, parent], plan)


@action(1)
def start_scheme(run):
    places = sorted({pk for pk, _ in _typed(run, skos.SCHEME)})
    return _creating(run, *run.editing(places if places and run.chance(0.8) else None), Kind.SCHEME, "")


@action(4, after=["start_scheme"])
def add_concept(run):
    gate, package = _editing(run, skos.SCHEME)
    return _creating(run, gate, package, Kind.CONCEPT, _one(run, gate, package, skos.SCHEME, skos.CONCEPT))


_WITH_CONCEPTS = ["start_scheme", "add_concept", "add_concept"]


@action(2, after=_WITH_CONCEPTS)
def move_concept(run):
    gate, package = _editing(run, skos.CONCEPT)
    term = _one(run, gate, package, skos.CONCEPT)
    parent = _one(run, gate, package, skos.CONCEPT, skos.SCHEME, but=term)

    def may_remove(each):
        """Those below it may leave its old scheme too."""
        return each.says(skos.IN_SCHEME) or (any(map(each.says, _PLACING)) and run.root(term) in each.words)

    return _saving(
        gate, package, [term, parent], lambda: refactoring.moving(gate, package, term, parent), may_remove=may_remove
    )


@action(2, after=_WITH_CONCEPTS)
def end_concept(run):
    gate, package = _editing(run, skos.CONCEPT)
    term = _one(run, gate, package, skos.CONCEPT)
    way, planner = run.pick(
        [("merge", refactoring.merging), ("deprecate", refactoring.deprecating), ("delete", refactoring.deleting)]
    )
    heirs = [] if way == "delete" else [_one(run, gate, package, skos.CONCEPT, but=term)]
    return _saving(
        gate,
        package,
        [way, term, *heirs],
        lambda: planner(gate, package, term, *heirs),
        ends=[(way, term, "".join(heirs))],
        may_remove=lambda each: run.root(term) in each.words,
    )


@action(1, after=_WITH_CONCEPTS)
def hide_concept(run):
    gate, package = run.somewhere(sorted({pk for pk, _ in _typed(run, skos.CONCEPT)}), Role.MANAGER)
    term, level = _one(run, gate, package, skos.CONCEPT), run.pick(["private", "private", "public"])
    return Step(
        gate,
        f"{package.name} {short(term)} {level}",
        lambda: visibility.set_visibility(gate, package, term, level, confirmed=True),
        may_remove=lambda each: each.says(WIKINT_VISIBILITY) and run.root(term) in each.words,
    )
