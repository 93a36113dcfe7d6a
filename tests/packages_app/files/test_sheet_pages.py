"""Spreadsheets through the pages: mapping, preview and import, and tables that come back unchanged."""

import csv
import io

import pytest
from openpyxl import load_workbook

from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.questions.question_jobs import start_query
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Minted, Role
from packages_app.reading.files.export import export
from packages_app.storage.pages import store
from packages_app.web.common.addresses import address
from tests.support.pages import Html, at, client_of, read
from tests.support.sheets import FARM, Importer
from tests.support.wiki import edit, finished, gate, iri, person, script, upload

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]


@pytest.fixture
def farm():
    return upload("farm", FARM)


@pytest.fixture
def ann(farm):
    return Importer(person("ann", farm=Role.MANAGER))


def test_new_and_changed_terms_are_previewed_and_come_as_one_change(farm, ann):
    before, number = export(gate(), farm), store.newest_change()
    text = ann.upload("Our terms\n\n Label ; Parent ;Food\nsheep; animal ;grass\n;;\nlamb;sheep;\ndog;cat;\n")
    assert "3 rows would add" in text and "and change 1" in text and "left out: Food" in text
    assert store.newest_change() == number and not Minted.objects.exists()

    # Other choices aren't imported unseen.
    assert "sheep SubClassOf eats some grass" in ann.press("apply", meaning_C="Values of a property…", detail_C="eats")
    assert store.newest_change() == number
    assert f"Imported as change {number + 1}" in ann.press("apply")
    assert "eats some grass" in script(None, farm, "farm:sheep") and "sheep" in script(None, farm, "farm:lamb")
    dog = script(None, farm, "farm:Dog")
    assert "eats some animal" in dog and dog.count("animal") == 1

    assert "Nothing in it is new" in ann.upload("Label,Parent\nsheep,animal\nlamb,sheep\n")
    undo_change(gate(ann.user), number + 1)
    assert export(gate(), farm) == before


def test_only_adding_keeps_the_old_parents(farm, ann):
    ann.upload("Label,Parent\ndog,plant\n")
    assert "Removed:" in ann.page.text and "Removed:" not in ann.press(adding="on")


def test_an_axiom_on_the_other_terms_page_is_not_repeated(ann):
    assert "Nothing in it is new" in ann.upload("Label,Never\nLABEL,DC %\ndog,cat\ncat,dog\n")


def test_errors_name_their_row_and_column_and_the_terms_that_lack(ann):
    text = ann.upload("ID,Label,Parent\n,sheep,animl\nex:1,goat,animal\n")
    assert "Row 2, column C (Parent): no term is called 'animl'. Did you mean 'animal'?" in text
    assert "Row 3, column A (ID): the prefix 'ex:' isn't known" in text
    assert "prefix 'ex:'" not in ann.press(prefixes="ex: https://example.org/ex/")
    number = store.newest_change()
    assert "Nothing can be imported yet" in ann.press("apply") and store.newest_change() == number
    assert "isn't a CSV, TSV or xlsx" in ann.upload(b"\x89PNG\r\n\x1a\n\0\0\0")


def test_new_ids_pass_over_those_that_the_sheet_brings():
    body = "Declaration(Class(<http://purl.obolibrary.org/obo/XO_0000007>))"
    package = upload("xo", body)
    type(package).objects.filter(pk=package.pk).update(namespace="http://purl.obolibrary.org/obo/XO_")
    ann = Importer(person("ann", xo=Role.EDITOR))
    ann.upload("ID,Label\n,first\nXO:0000008,given\nXO:0000009,given too\n,second\n", package="xo")
    ann.press("apply")
    rows = list(csv.reader(io.StringIO(ann.client.get("/p/xo/table?format=csv").content.decode("utf-8-sig"))))
    ids = {row[1]: row[0] for row in rows if row[0].startswith("XO:")}
    assert ids["given"] == "XO:0000008" and {ids["first"], ids["second"]} == {"XO:0000010", "XO:0000011"}


def test_a_lock_holds_against_a_sheet_also_if_it_is_taken_after_the_preview(farm, ann):
    ann.upload("Label,Comment\ndog,Barks.\n")
    take_lock(gate(person("bob", farm=Role.EDITOR)), farm, iri("farm:Animal"), branch=True)
    assert "bob has locked 'animal'" in ann.press("apply")
    assert "bob has locked 'animal'" in ann.upload("Label,Parent\nsheep,animal\n")
    assert "Barks" not in script(None, farm, "farm:Dog")


def test_an_edit_after_the_preview_is_not_overwritten(farm, ann):
    ann.upload("Label,Parent\ndog,cat\n")
    edit(ann.user, farm, "farm:Dog", new="SubClassOf: plant")
    assert "Somebody changed one of these pages" in ann.press("apply")


def test_an_old_preview_does_not_suggest_a_term_that_is_hidden_by_now(farm, ann):
    upload("garden", imports=["farm"])
    bob = Importer(person("bob", garden=Role.EDITOR))
    assert "Did you mean 'grass'" in bob.upload("Label,Parent\nlawn,gras\n", package="garden")
    set_visibility(gate(ann.user), farm, iri("farm:Grass"), "private")
    assert "grass" not in read(bob.client, bob.address)


def test_only_an_editor_imports(farm):
    assert client_of(person("rita", farm=Role.READER)).get("/p/farm/sheet").status_code == 403


@pytest.mark.parametrize("format", ["csv", "tsv", "xlsx"])
def test_a_table_comes_back_without_a_change(ann, format):
    table = ann.client.get("/p/farm/table", {"format": format}).content
    assert "Nothing in it is new" in ann.upload(table, f"farm.{format}")


def test_a_branch_as_a_table_has_no_formula(farm):
    def table(format):
        return client_of().get("/p/farm/table", {"format": format, "under": iri("farm:Animal")}).content

    links = Html(client_of().get(at("term", farm, "farm:Animal"))).values("a", "href")
    assert address("table", farm, under=iri("farm:Animal"), format="csv") in links
    rows = list(csv.reader(io.StringIO(table("csv").decode("utf-8-sig"))))
    assert [row[1] for row in rows] == ["Label", "A rdfs:label SPLIT=|", "animal", "cat", "dog"]
    assert "'=1+1" in rows[3]
    cells = [cell for row in load_workbook(io.BytesIO(table("xlsx"))).active for cell in row if cell.value == "=1+1"]
    assert [cell.data_type for cell in cells] == ["s"]


def test_a_querys_result_as_a_table(farm):
    job = finished(None, start_query(gate(), farm, "eats some animal"))
    assert f"/jobs/{job.id}/table?format=csv" in client_of().get(f"/jobs/{job.id}").text
    rows = csv.reader(io.StringIO(client_of().get(f"/jobs/{job.id}/table?format=csv").content.decode("utf-8-sig")))
    assert [(row[1], row[-1]) for row in rows][2:] == [("dog", "subclass")]


def test_a_preview_calls_new_terms_by_their_labels(farm, ann):
    text = ann.upload(f"ID,Label,Parent\n{iri('farm:X_17')},sheep,animal\n{iri('farm:X_18')},lamb,sheep\n")
    assert "lamb SubClassOf sheep" in text
