"""Files and spreadsheets. Each is previewed when the step is made up, and applied when it is done."""

import csv
import io
from collections.abc import Callable
from typing import NamedTuple

from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.files import file_import, file_update, sheets
from packages_app.actions.files.file_compare import Preference
from packages_app.content.lines import lines_of, write_line
from packages_app.models import Package, Role
from packages_app.reading.files import tables
from packages_app.reading.files.sheets import SheetChoices
from reasoner import syntax
from reasoner.owl.vocabulary import RDFS_LABEL
from tests.stateful.state import fact, marks, short
from tests.stateful.steps import NotNow, Step, action
from tests.support.wiki import document


def pages_in(preview):
    return {
        (package.id, page.term): (set(map(fact, page.added)), set(map(fact, page.removed)))
        for package in preview.packages
        for outcome in ("added", "changed", "removed")
        for page in package.samples.get(outcome, ())
    }


@action(0.5)
def first_import(run):
    (gate, source), name = run.somewhere(), run.new_name()
    if not source.iri:
        # No file can import it.
        raise NotNow
    term, parent = f"urn:{name}:{run.mark('T')}", run.other_class(gate, source)
    content = document(name, f"Import(<{source.iri}>) Declaration(Class(<{term}>)) SubClassOf(<{term}> <{parent}>)")

    def do():
        file_import.import_closure(gate, syntax.load_bytes({f"{name}.ofn": content}), name, "anyone")

    adds = [fact(f"SubClassOf(<{term}> <{parent}>)")]
    return Step(gate, f"{name} importing {source.name} {adds}", do, adds)


def _lines(content):
    return sorted(map(write_line, lines_of(syntax.load_bytes({"file.ofn": content}).documents[0].ontology)))


@action(4)
def upload(run):
    return newer_file(run, *run.editing(list(run.files)), Operation.UPDATE_FROM_FILE)


@action(1)
def take_in_commit(run):
    """What a sync with git does once it has read a commit, and has a manager's word where it needs one."""
    return newer_file(run, *run.somewhere(list(run.files), Role.MANAGER), Operation.TAKE_IN_COMMIT)


class Folder(NamedTuple):
    """The files of these `packages` go to `top` together. `load` takes their contents, by package."""

    top: Package
    packages: list[int]
    load: Callable


def _alone(package):
    """Each package's file has a name of its own, since an upload goes to the package whose last file had its name."""
    pk = package.pk
    return Folder(package, [pk], lambda given, **how: syntax.load_bytes({f"file{pk}.ofn": given[pk]}, **how))


def _facts(contents):
    return {fact(text) for content in contents for text in _lines(content)}


def newer_file(run, gate, package, operation, folder=None):
    """The package's team goes on with its own file, and knows nothing of what was done in the wiki."""
    top, packages, load = folder or _alone(package)
    contents = {pk: run.files[pk] for pk in packages}
    lines, old = _lines(contents[package.pk]), _facts(contents.values())
    axioms = [text for text in lines if fact(text).head not in ("Prefix", "Ontology")]
    classes = [fact(text).words[1] for text in axioms if text.startswith("Declaration(Class")]
    term, new = run.pick(classes), run.new_iri(package)
    match run.pick(["note", "label", "new", "move", "drop"]):
        case "note":
            axioms.append(run.note(term))
        case "label":
            axioms = [text for text in axioms if fact(text).words[:2] != (RDFS_LABEL, term)]
            axioms.append(run.label(term, run.new_label(gate, package)))
        case "new":
            axioms += [f"Declaration(Class(<{new}>))", f"SubClassOf(<{new}> <{term}>)", run.label(new, run.mark("l"))]
        case "move":
            axioms = [text for text in axioms if not text.startswith(f"SubClassOf(<{term}>")]
            axioms.append(f"SubClassOf(<{term}> <{run.pick(each for each in classes if each != term)}>)")
        case _:
            axioms = [text for text in axioms if term not in fact(text).words]
    head = run.files[package.pk].decode().partition("Ontology(")[0]
    body = "\n".join(sorted(axioms, key=lambda text: not text.startswith("Import")))
    content, preference = f"{head}Ontology(<{package.iri}>\n{body}\n)".encode(), run.pick([None, None, *Preference])
    contents[package.pk] = content
    now, closure = _facts(contents.values()), load(contents, elsewhere=file_update.elsewhere_for(gate, top))
    said, planned = {pk: _facts([contents[pk]]) for pk in packages}, file_update.plan_update(gate, top, closure)
    shown = file_update.preview(planned)
    is_by_choice = planned.clash_count or preference is Preference.REPLACE

    def do():
        # Once an upload is undone, the next is compared with the file before.
        for pk in packages:
            run.filed[pk] |= _facts([run.files[pk]])
        update = file_update.plan_update(gate, top, closure)
        update.operation = operation
        result = file_update.apply_update(gate, update, preference, previewed_at=shown.at, previewed_bases=shown.bases)
        if f"from {gate.graph.packages[package.pk].name}, which you may not change" in " ".join(result.notices):
            step.adds = []
        if not gate.proposing:
            run.files |= contents

    def may_remove(each):
        gone = run.same(one for pk in packages for one in run.filed[pk] - said[pk])
        come = run.same(one for pk in packages for one in said[pk] - run.filed[pk])
        if each in gone or preference is Preference.REPLACE:
            return True
        # Where the two sides clash, the file's may be taken. A note clashes only with the end of its term.
        terms = {word for one in gone | come for word in one.words if marks(word)}
        if preference is Preference.FILE:
            terms |= {
                run.root(page) for _, page, one in run.outcome.before.pages.facts if terms.intersection(one.words)
            }
        if each.is_note and preference is Preference.FILE_AXIOMS:
            terms = {one.words[1] for one in gone if one.head == "Declaration"}
        return preference in (Preference.FILE, Preference.FILE_AXIOMS) and not terms.isdisjoint(each.words)

    step = Step(
        gate,
        f"{package.name} +{sorted(now - old)} -{sorted(old - now)} {preference and preference.name}",
        do,
        adds=[] if planned.clash_count else [each for each in now - old if each.is_note],
        may_remove=may_remove,
        leaves_uses=True,
        # Of a project's table it says only that it has changed.
        shown_pages=None if is_by_choice or planned.sources else pages_in(shown),
        shown_warnings=None if is_by_choice else file_update.forecast(gate, planned).warnings,
        seen=b"".join(contents.values()).decode(),
    )
    return step


def _sheet(gate, package, words, rows, **more):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    content = text.getvalue().encode()

    def do():
        planned = sheets.plan_sheet(gate, package, "terms.csv", content, SheetChoices())
        if shown := sheets.preview_sheet(gate, planned).changes:
            step.shown_pages, step.shown_warnings = pages_in(shown), shown.forecast and shown.forecast.warnings
        sheets.apply_sheet(gate, sheets.plan_sheet(gate, package, "terms.csv", content, SheetChoices()), "")

    step = Step(gate, f"{package.name} {words}", do, seen=text.getvalue(), is_exact=True, **more)
    return step


@action(1)
def new_sheet(run):
    gate, package = run.editing()
    term, label, parent = run.new_iri(package), run.new_label(gate, package), run.other_class(gate, package)
    rows = [["ID", "Label", "Parent"], ["ID", "LABEL", "SC %"], [term, label, f"<{parent}>"]]
    adds = [fact(run.label(term, label)), fact(f"SubClassOf(<{term}> <{parent}>)")]
    return _sheet(gate, package, adds, rows, adds=adds)


@action(3)
def edited_table(run):
    """An exported table comes back with one label changed."""
    gate, package = run.editing()
    term = run.term(gate, package, own=True, classes=True, in_use=True)
    other = run.term(gate, package, own=True, classes=True, in_use=True, but=[term])
    if gate.hidden(package.pk).hides((term, other)) or (package.pk, term) not in run.state.pages.labels:
        raise NotNow
    old, new = run.state.pages.labels[package.pk, term], run.mark("l")
    rows = tables.table_of(gate, package, [term, other])
    if old not in rows[2]:
        raise NotNow
    rows[2][rows[2].index(old)] = new
    words = f"{short(term)} {old} to {new}, beside {short(other)}"
    return _sheet(gate, package, words, rows, adds=[fact(run.label(term, new))], removes=[fact(run.label(term, old))])
