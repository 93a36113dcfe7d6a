"""Editing several terms at once."""

from packages_app.actions.commit import pipeline
from packages_app.actions.terms import selection_edit
from packages_app.actions.terms.cell_edit import CellEdit, editing_cells
from packages_app.reading.terms.cells import read_cells
from reasoner import owl
from reasoner.owl.vocabulary import RDFS_COMMENT
from tests.stateful.actions.terms import places
from tests.stateful.state import fact, short
from tests.stateful.steps import Step, action


def _two_classes(run):
    gate, package = run.editing()
    first = run.term(gate, package, own=True, classes=True, in_use=True)
    return gate, package, [first, run.term(gate, package, own=True, classes=True, in_use=True, but=[first])]


def _step(gate, package, terms, plan, **more):
    words = " ".join([package.name, *map(short, terms)])
    return Step(gate, words, lambda: pipeline.save(gate, plan()), **more)


@action(2)
def edit_grid(run):
    """One row's parent is replaced, and another row gets one more."""
    gate, package, (first, second) = _two_classes(run)
    parent = run.other_class(gate, package, first)
    was = run.pick(read_cells(gate, package, [first])[0].own["parent"])
    items = [CellEdit(first, "parent", was, parent), CellEdit(second, "parent", None, parent)]
    return _step(
        gate,
        package,
        [first, second, was.text, parent],
        lambda: editing_cells(gate, package, items),
        may_remove=lambda each: each.head == "SubClassOf" and {run.root(first), run.root(was.text)} <= set(each.words),
    )


@action(1)
def move_selected(run):
    gate, package, terms = _two_classes(run)
    parent = run.term(gate, package, classes=True, in_use=True, but=terms)
    return _step(
        gate,
        package,
        [*terms, parent],
        lambda: selection_edit.moving_all(gate, package, terms, parent),
        may_remove=lambda each: any(places(run, each, term, parent) for term in terms),
    )


@action(1)
def annotate_selected(run):
    gate, package, terms = _two_classes(run)
    text = f"n{next(run.numbers)}"
    notes = [fact(f'AnnotationAssertion(<{RDFS_COMMENT}> <{term}> "{text}")') for term in terms]
    return _step(
        gate,
        package,
        terms,
        lambda: selection_edit.annotating_all(gate, package, terms, RDFS_COMMENT, owl.Literal(text)),
        adds=notes,
        is_exact=True,
    )


@action(1)
def make_selected_disjoint(run):
    gate, package, terms = _two_classes(run)
    return _step(gate, package, terms, lambda: selection_edit.making_disjoint(gate, package, terms))
