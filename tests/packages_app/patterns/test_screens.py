"""The forms of patterns, and the methods for programs."""

import io

import pytest
from openpyxl import load_workbook

from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.actions.proposals.proposal_review import set_needs_approval
from packages_app.content.patterns.tables import subject_for
from packages_app.models import Role, Topic
from packages_app.reading.files.downloads import Extent, download
from packages_app.reading.files.export import snapshot_of
from packages_app.reading.patterns.pages import find_pattern, pattern_version
from packages_app.web.common.addresses import address
from reasoner.syntax import Format
from tests.packages_app.patterns.support import LUMEN, body, cells_of, keys_of, save_pattern
from tests.support.calls import call, reason, result
from tests.support.pages import Html, client_of, read, send, through_job
from tests.support.wiki import edit, gate, iri, person

pytestmark = pytest.mark.django_db


@pytest.fixture
def package():
    return body()


@pytest.fixture
def ann(package):
    return person("ann", body=Role.EDITOR)


@pytest.fixture
def lumen(ann, package):
    return save_pattern(gate(ann), package, {"organ": "heart"}, text=LUMEN)[1][0]


def at(route, package, **query):
    return address(route, package, name="lumen", **query)


def test_a_grid_that_is_sent_late_keeps_what_was_typed_and_what_others_saved(ann, package, lumen):
    client, (key,) = client_of(ann), keys_of(gate(ann), package)
    form = {"version": pattern_version(gate(ann), package, "lumen"), "row": [key, "new-1"], f"{key}:organ": "heart"}
    assert "Nothing was changed" in send(client, at("pattern", package), **form)
    save_pattern(gate(ann), package, RowEdit(key, {"organ": "gut"}))
    assert "Saved as change" in send(client, at("pattern", package), **form, **{"new-1:organ": "lung"})
    assert cells_of(gate(ann), package) == ["gut", "lung"]
    page = Html(client.post(at("pattern", package), form | {f"{key}:organ": "cell", "new-1:organ": "Organ"}))
    assert "Since you opened the table, row 2 has" in page.text
    assert {"cell", "lung", "Organ"} <= set(page.values("input", "value"))


def test_a_faulty_row_is_held_until_it_is_saved_anyway_and_a_contributors_is_proposed(ann, package, lumen):
    form = {"row": "new-term", "new-term:organ": "cell"}
    assert "the check found a fault" in send(client_of(ann), at("new-by-pattern", package), **form)
    assert "Organ: this is needed" in send(client_of(ann), at("new-by-pattern", package), row="new-term")
    bob = client_of(person("bob", body=Role.CONTRIBUTOR))
    assert "lumen of cell" in send(bob, at("new-by-pattern", package), **form) and Topic.objects.count() == 1
    assert cells_of(gate(ann), package) == ["heart"]
    assert "made by row 3 of the pattern lumen" in send(
        client_of(ann), at("new-by-pattern", package), **form, despite=""
    )


def test_pasted_rows_edit_and_add_and_no_cell_of_a_workbook_is_a_formula(ann, package, lumen):
    client, text = client_of(ann), f"defined_class,organ,defined_class_name\r\n{lumen},gut,\r\n,lung,=<b>1"
    assert "Saved as change" in send(client, at("pattern-paste", package), text=text)
    assert cells_of(gate(ann), package) == ["gut", "lung"] and "=<b>1" in read(client_of(), at("pattern", package))
    assert "row 1, column B (size)" in send(client, at("pattern-paste", package), text="organ\tsize\ngut\t1")
    refused = send(client, at("pattern-paste", package), text="organ\nhart")
    assert "lumen, row 4, column B" in refused and "the first one that you add is row 4" in refused
    book = load_workbook(io.BytesIO(client.get(at("pattern-download", package, format="xlsx")).content))
    assert (book.active["D3"].value, book.active["D3"].data_type) == ("=<b>1", "s")


def test_a_patterns_page_has_a_history_and_its_terms_lead_to_their_rows(ann, package, lumen):
    client, subject = client_of(ann), subject_for("lumen")
    text = send(client, at("pattern-text", package), text=LUMEN.replace("cavity", "hollow").replace("\n", "\r\n"))
    assert "Saved as change" in text
    change = read(client, address("change", pattern_version(gate(ann), package, "lumen")))
    assert '- text: "%s hollow"' in change and "pattern_name" not in change
    assert "Edit the pattern lumen" in read(client, address("history", package, iri=subject))
    assert "as it was after change 2" in read(client, address("term", package, iri=subject, at=2))
    assert "%s cavity" in read(client, at("pattern-text", package, at=2))
    for route in ("term", "edit", "edit-form"):
        assert at("pattern", package) == client.get(address(route, package, iri=subject)).url
    for route in ("term", "edit-form"):
        assert at("pattern", package, term=lumen) in Html(client.get(address(route, package, iri=lumen))).values(
            "a", "href"
        )


@pytest.mark.usefixtures("no_waiting", "worker")
def test_a_term_that_fits_is_given_a_row_and_keeps_its_label(ann, package, lumen):
    edit(ann, package, "body:Cell", new="EquivalentTo: Space and in some lung")
    client = client_of(ann)
    job, _ = through_job(client, at("pattern-check", package))
    (link,) = (each for each in Html(client.get(job)).values("a", "href") if "new-term?" in each)
    page = Html(client.get(link))
    fields = {each["name"]: each["value"] for tag, each in page.elements if tag == "input" and "new-term" in str(each)}
    send(client, link, **fields, **{"new-term:defined_class_name": "cell"})
    assert cells_of(gate(ann), package, "defined_class") == [lumen, iri("body:Cell")]
    assert "The space in the lung" in read(client, address("term", package, iri=iri("body:Cell")))


@pytest.mark.usefixtures("worker")
def test_a_program_makes_a_pattern_and_a_row(ann, package):
    client, token, named = client_of(), create_token(gate(ann), ann), {"package": "body", "name": "lumen"}
    result(client, "pattern.save", token, **named, base_version=None, text=LUMEN)
    (found,) = result(client, "pattern.list", token, package="body", parent="Space")["items"]
    assert (found["wording"], found["columns"]) == ("lumen of [organ]", ["defined_class", "organ", "organ_label"])
    wanted = named | {"base_version": found["version"], "rows": [{"cells": {"organ": "cell"}}]}
    assert reason(call(client, "pattern.save", token, **wanted)) == "check_failed"
    check = result(client, "pattern.save", token, **wanted, dry_run=True)["check"]
    assert "isn't known to be a kind of" in check["warnings"][0] and len(check["pages"]) >= 2
    (term,) = result(client, "pattern.save", token, **wanted, force=True)["terms"]
    (row,) = result(client, "pattern.rows", token, package="body", term="lumen of cell")["items"]
    assert (row["term"], row["number"], row["cells"]["organ_label"]) == (term, 2, "cell")
    assert result(client, "pattern.check", token, **named)["result"]["findings"][0]["fault"] == "out_of_range"
    assert "Pattern:" in str(result(client, "page.history", token, package="body", term=found["page"]))


@pytest.mark.usefixtures("no_waiting", "worker")
def test_a_pattern_is_found_by_search_and_is_in_no_export_or_report(ann, package, lumen):
    client = client_of(ann)
    assert "lumen (pattern)" in read(client, address("search", q="lumen"))
    for format in Format:
        (content,) = download(gate(ann), snapshot_of(gate(ann), package), Extent.MERGED, format).files.values()
        assert (b"lumen of heart" in content) == (format is not Format.SSSOM)
        assert b"wikint:pattern" not in content and b"pattern_name" not in content
    for route in ("browse", "report"):
        assert "(pattern)" not in read(client, address(route, package))
    assert "Row:" in read(client, address("uses", package, iri=iri("body:Heart")))


def test_locks_and_approval_hold_a_row_as_they_hold_its_term(ann, package, lumen):
    boss, (key,) = gate(person("boss", admin=True)), keys_of(gate(ann), package)
    form = {"row": key, f"{key}:organ": "gut"}
    take_lock(boss, package, lumen)
    assert "boss has locked 'lumen of heart'" in send(client_of(ann), at("pattern", package), **form)
    set_needs_approval(boss, package, True)
    assert "Your edit is in this proposal" in send(client_of(ann), at("pattern", package), **form)
    assert cells_of(gate(ann), package) == ["heart"]


def test_a_term_leads_to_all_of_its_rows(ann, package, lumen):
    (row,) = find_pattern(gate(ann), package, "lumen").table.rows
    save_pattern(gate(ann), package, {"defined_class": row.term.iri, "organ": "gut"}, despite=True)
    assert "rows 2 and 3 of the pattern lumen" in read(client_of(ann), address("term", package, iri=row.term.iri))
