"""An exported table changes only what its author changed, and a row finds only the term that has its label."""

import csv
import io

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Role
from packages_app.storage.pages import store
from tests.support.sheets import FARM, Importer
from tests.support.wiki import edit, gate, iri, person, script, upload

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]

MORE = """AnnotationAssertion(rdfs:comment :Dog "Barks.")
    Declaration(Class(:Heron)) AnnotationAssertion(rdfs:label :Heron "grey heron") Declaration(Class(:Bare))"""


@pytest.fixture
def farm():
    return upload("farm", FARM + MORE)


@pytest.fixture
def ann(farm):
    return Importer(person("ann", farm=Role.MANAGER))


class Table:
    def __init__(self, importer):
        content = importer.client.get("/p/farm/table?format=csv").content.decode("utf-8-sig")
        self.rows = list(csv.reader(io.StringIO(content)))

    def set(self, label, **cells):
        [row] = [row for row in self.rows if row[1] == label]
        for heading, cell in cells.items():
            row[self.rows[0].index(heading.replace("_", " "))] = cell
        return self

    def __str__(self):
        text = io.StringIO()
        csv.writer(text).writerows(self.rows)
        return text.getvalue()


def test_one_edited_cell_leaves_what_others_did_meanwhile(farm, ann):
    table = Table(ann).set("dog", Comment="Wags.")
    table.rows[2:] = reversed(table.rows[2:])
    edit(ann.user, farm, "farm:Dog", '"dog"', '"hound"')
    edit(ann.user, farm, "farm:Dog", new="SubClassOf: Bare")
    edit(ann.user, farm, "farm:Animal", '"animal"', '"beast"')
    edit(ann.user, farm, "farm:Plant", '"plant"', '"animal"')
    edit(ann.user, farm, "farm:Cat", "=1+1", "Purrs.")
    before = {name: script(None, farm, f"farm:{name}") for name in ("Dog", "Animal", "Plant", "Cat", "Grass")}
    text = ann.upload(str(table))
    assert "add 0 pages and change 1" in text and "since the export: 4" in text and "left out" not in text
    ann.press("apply")
    before["Dog"] = before["Dog"].replace("Barks.", "Wags.")
    assert {name: script(None, farm, f"farm:{name}") for name in before} == before
    assert "Nothing in it is new" in ann.upload(str(table))


@pytest.mark.parametrize(("side", "kept", "lost"), [("wiki", "Howls.", "Wags."), ("table", "Wags.", "Howls.")])
def test_a_clash_waits_for_a_side_which_settles_nothing_else(farm, ann, side, kept, lost):
    table = Table(ann).set("dog", Comment="Wags.", Parents="animal|Bare")
    edit(ann.user, farm, "farm:Dog", "Barks.", "Howls.")
    edit(ann.user, farm, "farm:Dog", '"dog"', '"hound"')
    number = store.newest_change()
    rivals = ann.upload(str(table)).split("whichever side")[0]
    assert "Choose a side" in rivals and "Wags." in rivals and "Howls." in rivals
    assert "choose a side" in ann.press("apply") and store.newest_change() == number
    ann.upload(str(table))
    ann.press(side=side)
    ann.press("apply")
    dog = script(None, farm, "farm:Dog")
    assert kept in dog and lost not in dog and "Barks." not in dog and "hound" in dog and "Bare" in dog


def test_a_side_settles_no_clash_that_came_after_the_preview(farm, ann):
    table = Table(ann).set("dog", Comment="Wags.").set("cat", Comment="Naps.").set("grass", Comment="Green.")
    edit(ann.user, farm, "farm:Dog", "Barks.", "Howls.")
    ann.upload(str(table))
    ann.press(side="wiki")
    edit(ann.user, farm, "farm:Cat", "=1+1", "Purrs.")
    assert "Somebody changed one of these pages" in ann.press("apply")


@pytest.mark.parametrize(
    ("action", "more"),
    [
        (refactoring.deleting, []),
        (refactoring.deprecating, []),
        (refactoring.renaming, [iri("farm:Lawn")]),
        (refactoring.merging, [iri("farm:Bare")]),
    ],
)
def test_a_term_that_went_since_is_not_brought_back(farm, ann, action, more):
    alone, changed, used = Table(ann), Table(ann).set("grass", Comment="Green."), Table(ann).set("cat", Eats="grass")
    pipeline.save(gate(ann.user), action(gate(ann.user), farm, iri("farm:Grass"), *more))
    assert "Nothing in it is new" in ann.upload(str(alone))
    for table in (changed, used):
        assert "'grass' has been deleted, renamed, merged or deprecated since" in ann.upload(str(table))


def test_a_copied_row_makes_a_new_term(farm, ann):
    table = Table(ann)
    table.rows.append(["", "wolf", *next(row for row in table.rows if row[1] == "dog")[2:]])
    edit(ann.user, farm, "farm:Dog", "Barks.", "Howls.")
    ann.upload(str(table))
    ann.press("apply")
    assert "Barks." in script(None, farm, "farm:wolf") and "Howls." in script(None, farm, "farm:Dog")


def test_a_base_that_is_not_this_sites_is_not_trusted(farm, ann):
    table = Table(ann).set("dog", Exported_at="change 1 (00000000-00000000)")
    edit(ann.user, farm, "farm:Dog", "Barks.", "Howls.")
    assert "(Exported at): this cell says when the row was exported" in ann.upload(str(table))
    for row in table.rows[2:]:
        row[-1] = "change 1 (00000000-00000000)"
    text = ann.upload(str(table))
    assert "names no change of this site" in text and "and change 1" in text


def test_what_was_hidden_from_the_exporter_is_not_removed(farm, ann):
    edit(ann.user, farm, "farm:Dog", new="SubClassOf: Bare")
    set_visibility(gate(ann.user), farm, iri("farm:Bare"), "private", confirmed=True)
    assert "lacks something" in ann.upload(str(Table(Importer(None)).set("dog", Comment="Wags.")))
    ann.press("apply")
    dog = script(ann.user, farm, "farm:Dog")
    assert "Bare" in dog and "Wags." in dog and "Barks." not in dog

    assert "lacks something" not in ann.upload(str(Table(ann).set("dog", Parents="animal")))
    ann.press("apply")
    assert "Bare" not in script(ann.user, farm, "farm:Dog")


def test_neither_a_base_nor_a_warning_tells_of_a_hidden_term(farm, ann):
    upload("garden", imports=["farm"])
    bob = Importer(person("bob", garden=Role.EDITOR))
    mark = Table(bob).rows[-1][-1]
    set_visibility(gate(ann.user), farm, iri("farm:Heron"), "private")
    text = bob.upload(f"Label,Parent,Exported at\nGrey Heron,animal,\nstork,grey heron,{mark}\n", package="garden")
    assert "no term is called 'grey heron'" in text and "already" not in text


@pytest.mark.parametrize(
    ("label", "warning"),
    [
        ("Heron", "If 'grey heron' is meant"),
        ("Grey Heron", "there is 'grey heron' already"),
        ("Dog", "there is 'dog' already"),
        (iri("farm:Heron"), "would add"),
        ("egret,\nEgret", "differs only in case from that of row 2"),
    ],
)
def test_a_label_finds_no_term_by_its_iri_and_a_near_miss_is_told(farm, ann, label, warning):
    before = [script(None, farm, term) for term in ("farm:Heron", "farm:Dog")]
    assert warning in ann.upload(f"Label,Comment\n{label},Tall.\n")
    assert "Imported as change" in ann.press("apply")
    assert [script(None, farm, term) for term in ("farm:Heron", "farm:Dog")] == before


def test_a_term_without_a_label_goes_by_the_end_of_its_iri(ann):
    assert "add 0 pages and change 1" in ann.upload("Label,Comment\nBare,Plain.\n")


def test_a_label_that_the_table_replaces_is_not_taken_for_the_end_of_an_iri(farm, ann):
    edit(ann.user, farm, "farm:Animal", '"animal"', '"Heron"')
    before = script(None, farm, "farm:Dog")
    assert "add 0 pages and change 1" in ann.upload(str(Table(ann).set("Heron", Label="beast")))
    ann.press("apply")
    assert script(None, farm, "farm:Dog") == before.replace("Heron", "beast")
