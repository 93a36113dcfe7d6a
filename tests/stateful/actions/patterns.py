"""Design patterns and their rows."""

from packages_app.actions.commit import pipeline
from packages_app.actions.patterns.pattern_edit import PatternEdit, deleting_pattern
from packages_app.actions.patterns.row_checks import checked_plan
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.reading.patterns.pages import home_for_new, list_patterns, pattern_version
from tests.packages_app.patterns.support import KINDS
from tests.stateful.state import short
from tests.stateful.steps import Step, action


def _saving(run, gate, wanted, words, **more):
    force = run.chance(0.3)

    def do():
        return pipeline.save(gate, checked_plan(gate, wanted, despite=True)[0], force)

    return Step(gate, f"{wanted.package.name} {words}", do, force=force, **more)


def _table(run):
    having = {pk for pk, _, each in run.state.pages.facts if each.head == "Pattern"}
    gate, package = run.editing([pk for pk in run.state.own if pk in having])
    table = run.pick(list_patterns(gate, package)).table
    return gate, package, table, pattern_version(gate, package, table.name)


@action(1.5)
def add_pattern_row(run):
    gate, package = run.editing()
    cells = {"parent": run.other_class(gate, package), "word": run.new_label(gate, package)}
    package = home_for_new(gate, package)
    version = pattern_version(gate, package, "kinds") if list_patterns(gate, package) else None
    wanted = PatternEdit(package, "kinds", version, KINDS, [RowEdit(cells=cells)])
    return _saving(run, gate, wanted, f"{cells['word']} {short(cells['parent'])}")


@action(1, after=["add_pattern_row"])
def edit_pattern_row(run):
    gate, package, table, version = _table(run)
    row = run.pick(table.rows)
    parent = run.other_class(gate, package, row.term.iri)
    wanted = PatternEdit(package, table.name, version, rows=[RowEdit(row.key, {"parent": parent})])
    words = f"{short(row.term.iri)} {short(parent)}"
    return _saving(
        run, gate, wanted, words, may_remove=lambda each: run.root(row.term.iri) in each.words and not each.is_note
    )


@action(0.2, after=["add_pattern_row"])
def delete_pattern(run):
    gate, package, table, _ = _table(run)

    def do():
        return pipeline.save(gate, deleting_pattern(gate, package, table.name))

    return Step(gate, package.name, do, may_remove=lambda each: each.head == "Pattern")
