"""Saving, deleting, restoring and undoing."""

from contextlib import nullcontext

from packages_app.actions.commit import pipeline
from packages_app.actions.pages import locks, page_edit, project_edit, revert, undo
from packages_app.api.methods import changes
from packages_app.content.lines import write_line
from packages_app.models import Role
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.terms.names import WikiNames
from reasoner.owl.vocabulary import RDFS_LABEL
from tests.stateful.state import fact, parsed, short
from tests.stateful.steps import NotNow, Step, action
from tests.support.projects import as_project


def difference(run, gate, package, term):
    """Lines to add to a page and to take from it: a note, a new label, or an axiom more, less or in place of one."""
    hidden = run.state.hidden_from(gate.user.username if gate.user else None)
    lines = run.state.pages.lines.get((package.pk, term), ())
    lines = [text for text in lines if hidden.isdisjoint(fact(text).words)]
    logic = [text for text in lines if text.startswith(("SubClassOf", "ClassAssertion", "Disjoint", "Equivalent"))]
    is_stub = any(page[1] == term for page in run.state.pages.deprecated)
    match run.pick(["note", "note", "label", *["add", "add", "replace", "remove"] * (not is_stub)]):
        case "note":
            return [run.note(term)], []
        case "label":
            old = [text for text in lines if fact(text).says(RDFS_LABEL)]
            add, remove = [run.label(term, run.new_label(gate, package))], old
        case "add":
            add, remove = [run.axiom(gate, package, term)], []
        case "replace":
            add, remove = [run.axiom(gate, package, term)], [run.pick(logic)]
        case _:
            add, remove = [], [run.pick(logic + [text for text in lines if fact(text).is_note])]
    if {(package.pk, fact(text)) for text in add} & {(pk, each) for pk, _, each in run.state.pages.facts}:
        raise NotNow
    return add, remove


def editing_step(gate, package, add, remove, do, **more):
    adds, removes = [*map(fact, add)], [*map(fact, remove)]
    return Step(gate, f"{package.name} +{adds} -{removes}", do, adds, removes, is_exact=True, **more)


@action(14)
def save_form(run):
    return form_step(run, *run.editing())


def form_step(run, gate, package):
    term, base, force = run.term(gate, package, own=run.chance(0.85)), run.state.number, run.chance(0.3)
    add, remove = difference(run, gate, package, term)

    def do():
        opened = page_edit.open_page(gate, package, term, base)
        kept = [line for line in opened.shown if fact(write_line(line)) not in map(fact, remove)]
        names = WikiNames(gate, package, editing=True)
        page_edit.save_revision(gate, page_edit.revised(opened, [*kept, *map(parsed, add)], names), "", force=force)

    return editing_step(gate, package, add, remove, do, force=force)


@action(3)
def save_across_files(run):
    """As if a package were a project's edit file, and one of its imports a component."""
    gate, package = run.editing()
    imports = [gate.graph.packages[pk] for pk in gate.graph.imports(package.pk) if pk != package.pk]
    component = run.pick([each for each in imports if gate.may_edit(each) and not each.is_view])
    if {package.pk, component.pk} & set(run.project.values()):
        raise NotNow
    return step_across_files(run, gate, package, component, as_project)


def step_across_files(run, gate, package, component, scene=lambda *_: nullcontext()):
    term, base = run.term(gate, component, own=True), run.state.number
    add, remove = difference(run, gate, component, term)
    if {fact(text) for text in add} & {each for _, _, each in run.state.pages.facts}:
        raise NotNow

    def do():
        with scene(package, component):
            opened = project_edit.open_term(gate, package, term, base)
            kept = [line for line in opened.shown if fact(write_line(line)) not in map(fact, remove)]
            revision = page_edit.revised(opened, [*kept, *map(parsed, add)], WikiNames(gate, package, editing=True))
            pipeline.save(gate, project_edit.revising_term(gate, revision, ""))

    return editing_step(gate, component, add, remove, do)


@action(3)
def save_script(run):
    gate, package = run.editing()
    term = run.term(gate, package, own=True)
    script, note = read_script(gate, package, term), run.note(term)
    text = f'{script.text}\nAnnotations: rdfs:comment "{fact(note).words[2]}"'

    def do():
        page_edit.save_page(gate, package, term, text, script.version)

    return editing_step(gate, package, [note], [], do, seen=text)


@action(3)
def apply_axioms(run):
    gate, package = run.editing()
    add, remove = difference(run, gate, package, run.term(gate, package))
    add, force = [*add, run.note(run.term(gate, package))], run.chance(0.3)

    def do():
        changes.apply(gate, gate.readable(package).name, add=tuple(add), remove=tuple(remove), force=force)

    return editing_step(gate, package, add, remove, do, force=force)


@action(1)
def delete_page(run):
    gate, package = run.editing()
    term, base = run.term(gate, package, own=True), run.state.number
    shown = run.same(map(fact, run.state.pages.lines[package.pk, term]))
    return Step(
        gate,
        f"{package.name} {short(term)}",
        lambda: page_edit.delete_page(gate, package, term, base),
        may_remove=lambda each: each in run.same(shown) or (gate.proposing and run.root(term) in each.words),
        leaves_uses=True,
    )


def _past_pages(run):
    return [(number, page) for number, each in run.changes.items() for page in each.changed if page[0] in run.state.own]


@action(2, after=["delete_page"])
def undelete(run):
    pk, term = run.pick(page for _, page in _past_pages(run) if page not in run.state.pages.lines)
    gate, package = run.editing([pk])
    # A list of terms from which it was struck out gives way to the whole list.
    return Step(
        gate,
        f"{package.name} {short(term)}",
        lambda: page_edit.undelete_page(gate, package, term),
        may_remove=lambda each: each.head == "DisjointClasses",
    )


@action(3, after=["save_form", "save_form"])
def restore(run):
    number, (pk, term) = run.pick((number, page) for number, page in _past_pages(run) if page[1])
    (gate, package), base, version = run.editing([pk]), run.state.number, number - run.pick([0, 1])
    shown = [each for of, page, each in run.state.pages.facts if of == pk and term in (page, *each.words)]
    is_of_a_row = _made_by_rows(run, [(pk, term)])
    return Step(
        gate,
        f"{package.name} {short(term)} to {version}",
        lambda: page_edit.restore_page(gate, package, term, version, base),
        may_remove=lambda each: (
            each in run.same(shown) or is_of_a_row(each) or (gate.proposing and run.root(term) in each.words)
        ),
    )


def _made_by_rows(run, pages):
    """An old version of a pattern's page takes its terms back with it. Each row's first term is its own."""

    def is_of_a_row(each):
        facts = (fact for pk, page, fact in run.outcome.before.pages.facts if (pk, page) in pages)
        terms = {run.root(fact.words[1]) for fact in facts if fact.words[0] == "PatternRow"}
        return not (each.is_note or terms.isdisjoint(each.words))

    return is_of_a_row


@action(1, after=["save_form", "move_under"])
def revert_change(run):
    number = run.pick(run.changes)
    changed = run.changes[number].changed
    gate = run.actor(*(pk for pk, _ in changed))
    is_of_a_row = _made_by_rows(run, changed)
    return Step(
        gate,
        f"to {number}",
        lambda: revert.revert_pages(gate, number),
        may_remove=lambda each: (
            is_of_a_row(each) or any(not term or run.root(term) in each.words for _, term in changed)
        ),
    )


def _undoing(run, gate, number, force):
    added = [each for its_own, _ in run.changes[number].changed.values() for each in its_own]

    def do():
        pipeline.save(gate, undo.undoing(gate, number), force)

    def may_remove(each):
        """To do a merge again drops an axiom that was written between its two terms since."""
        first = run.changes[number].step
        while first.undoes:
            first = run.changes[first.undoes].step
        return each.says_nothing and any(heir and run.root(heir) in each.words for _, _, heir in first.ends)

    return Step(gate, str(number), do, removes=added, may_remove=may_remove, undoes=number, force=force)


@action(3, after=["upload"])
def undo_any(run):
    number = run.pick(run.changes)
    gate = run.actor(*(pk for pk, _ in run.changes[number].changed))
    return _undoing(run, gate.in_proposal(None) if run.chance(0.1) else gate, number, run.chance(0.5))


@action(5, after=["save_form"])
def undo_last(run):
    return _undoing(run, run.admin(), run.pick(list(run.changes)[-1:]), force=True)


@action(2)
def lock(run):
    gate, package = run.somewhere()
    term, branch = run.term(gate, package, own=True), run.chance(0.3)
    words = f"{package.name} {short(term)}" + " and below" * branch
    return Step(gate, words, lambda: locks.take_lock(gate, package, term, branch))


@action(4, after=["lock"])
def unlock(run):
    pk, term, branch, holder = run.pick(run.state.locks)
    is_own = run.chance(0.5)
    gate = run.gate(holder) if is_own else run.actor(pk, role=Role.MANAGER)
    package, end = gate.graph.packages[pk], locks.release_lock if is_own else locks.break_lock
    return Step(gate, f"{package.name} {short(term)}", lambda: end(gate, package, term, bool(branch)))
