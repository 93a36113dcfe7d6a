"""Mapping sets, which name terms of packages that they don't import."""

from packages_app.actions.commit import pipeline
from packages_app.actions.files import file_import
from packages_app.actions.mappings import mapping_edit
from packages_app.reading.mappings.sets import MappingSet
from packages_app.storage.mappings.sets import set_ids
from reasoner import syntax
from tests.stateful.state import short
from tests.stateful.steps import Step, action
from tests.support.mappings import mappings_in, table


@action(0.5)
def mapping_set(run):
    (gate, source), name = run.somewhere(), run.new_name()
    term = run.other_class(gate, source)
    files = {f"{name}.sssom.tsv": table(f"<{term}> skos:exactMatch far:1")}

    def do():
        file_import.import_closure(gate, syntax.load_bytes(files), name, "anyone")

    return Step(gate, f"{name} mapping {short(term)}", do)


def _on_a_row(run, words, plan):
    gate, package = run.editing(sorted(set_ids().intersection(run.state.own)))
    row = run.pick(mappings_in(package, gate))

    def is_the_row(each):
        return each.head == "AnnotationAssertion" and row.match.object in each.words

    do = lambda: pipeline.save(gate, plan(gate, package, row.id))  # noqa: E731
    return Step(gate, f"{package.name} {words} {short(row.page)}", do, may_remove=is_the_row)


@action(1, after=["mapping_set"])
def review_mapping(run):
    return _on_a_row(run, "review", lambda *given: mapping_edit.reviewing_mapping(*given, confidence=0.5)[0])


@action(0.3, after=["mapping_set"])
def remove_mapping(run):
    return _on_a_row(run, "remove", mapping_edit.removing_mapping)


@action(0.3, after=["mapping_set"])
def mapping_header(run):
    gate, package = run.editing(sorted(set_ids().intersection(run.state.own)))
    text = MappingSet(gate, package).header_text
    wanted, base = f"{text}ext_{next(run.numbers)}: yes", mapping_edit.header_version(text)
    return Step(
        gate, package.name, lambda: pipeline.save(gate, mapping_edit.saving_header(gate, package, wanted, base))
    )
