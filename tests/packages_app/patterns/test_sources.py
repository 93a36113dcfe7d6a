"""A project's patterns, tables and templates come in, and go back out with their layout."""

import random
from pathlib import Path
from shutil import make_archive

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.files import file_update
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.pages.page_edit import save_page
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.patterns.pattern_edit import deleting_pattern
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.page_move import move_pages
from packages_app.actions.terms.visibility import set_visibility
from packages_app.content.lines import read_text, write_text
from packages_app.content.patterns.tables import PatternTable, taken_apart
from packages_app.errors import Invalid, Refusal
from packages_app.models import Package
from packages_app.reading.files.kept_files import file_as_of
from packages_app.reading.files.uploads import show_preview
from packages_app.reading.history.change_feed import FeedCursor, since
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.patterns.pages import home_for_new, list_patterns, rows_of
from packages_app.reading.projects.sources import outgoing_sources
from packages_app.storage.pages.store import newest_change
from packages_app.web.common.addresses import address
from reasoner.errors import InputError
from reasoner.sheets import read_sheet
from tests.packages_app.patterns.support import cells_of, keys_of, save_pattern
from tests.support.pages import client_of, through_job
from tests.support.projects import NEWT, OBO, files_in, import_again, import_newt, newt_copy, planned, rewrite
from tests.support.reworking import text_of
from tests.support.wiki import gate, person

pytestmark = pytest.mark.django_db
TABLE, TEXT = "src/patterns/data/default/lumen.tsv", "src/patterns/dosdp-patterns/lumen.yaml"
TEMPLATE = "src/templates/stages.tsv"


@pytest.fixture
def ann():
    return gate(person("curator", admin=True))


@pytest.fixture
def folder(tmp_path):
    return newt_copy(tmp_path)


def sources(gate, project):
    return outgoing_sources(gate, project, newest_change())


def file_of(gate, name):
    return file_as_of(gate, gate.package(name)).content.decode()


def test_unedited_sources_and_generated_files_go_out_as_they_came(ann):
    project, files = import_newt(), files_in(NEWT)
    assert [(each.package.name, each.table.name) for each in list_patterns(ann, project)] == [
        ("definitions", "lumen"),
        ("stages", "stages"),
    ]
    assert sources(ann, project).items() <= files.items()
    assert file_of(ann, "definitions").encode() == files["src/patterns/definitions.owl"]
    assert [each.number for each in rows_of(ann, project, OBO + "NEWT_0000101")] == [3]
    assert save_pattern(ann, project, refresh=True)[0].change is None
    assert save_pattern(ann, project, name="stages", refresh=True)[0].change is None
    with pytest.raises(Invalid, match="one of the project's sources"):
        pipeline.save(ann, deleting_pattern(ann, ann.package("definitions"), "lumen"))


def test_an_edited_cell_changes_one_line(ann, folder):
    table = b"\xef\xbb\xbfdefined_class\torgan\tnote\t\r\n"
    table += b'"NEWT:0000100"\tNEWT:0000002 \t"caf\xe9\r\n"\t\r\n\r\n# later\r\nNEWT:0000101\tNEWT:0000003'
    (folder / TABLE).write_bytes(table)
    project = import_newt(folder)
    assert sources(ann, project)[TABLE] == table
    save_pattern(ann, project, RowEdit(keys_of(ann, project)[0], {"organ": "lung"}))
    assert sources(ann, project)[TABLE] == table.replace(b"NEWT:0000002 ", b"NEWT:0000004")
    assert '"lumen of lung"' in file_of(ann, "definitions") and '"lumen of heart"' not in file_of(ann, "definitions")
    save_pattern(ann, project, {"organ": "heart"})
    assert b"\tNEWT:0000003\r\nNEWT:" in sources(ann, project)[TABLE]


def test_a_templates_row_makes_its_component(ann):
    project = import_newt()
    row = RowEdit(keys_of(ann, project, "stages")[1], {"Label": "red eft stage", "Parent": "'larva stage'"})
    _, (_, new) = save_pattern(ann, project, row, {"Label": "adult stage", "Parent": "life stage"}, name="stages")
    old, now = ((each[TEMPLATE]).splitlines() for each in (files_in(NEWT), sources(ann, project)))
    assert now[:3] == old[:3] and now[3].startswith(b"NEWT:0000021\tred eft stage\tThe young") and len(now) == 5
    text = read_script(ann, ann.package("stages"), OBO + "NEWT_0000021").text
    assert (
        '"red eft stage"' in text and '"eft stage"' not in text and "larva stage" in text and "life stage" not in text
    )
    assert "adult stage" in read_script(ann, ann.package("stages"), new).text
    script = read_script(ann, project, OBO + "NEWT_0000006")
    result = save_page(ann, project, OBO + "NEWT_0000006", script.text.replace('"life stage"', '"age"'), script.version)
    assert "stages uses the old label" in " ".join(result.cautions)
    save_pattern(ann, project, name="stages", refresh=True)
    assert cells_of(ann, project, "Parent", "stages")[-1] == "NEWT:0000006"
    with pytest.raises(InputError, match=r"stages, row 4, column D \(Parent\)"):
        save_pattern(ann, project, RowEdit(row.key, {"Parent": "nothing such"}), name="stages")


def test_a_pattern_that_is_made_in_the_wiki_goes_out_as_two_files(ann):
    project, text = import_newt(), (NEWT / TEXT).read_text().replace("lumen of", "wall of").split("equivalentTo")[0]
    save_pattern(ann, home_for_new(ann, project), {"organ": "gut"}, name="wall", text=text)
    files = sources(ann, project)
    assert files[TEXT.replace("lumen", "wall")] == text.encode() and "wall of gut" in file_of(ann, "definitions")
    assert files[TABLE.replace("lumen", "wall")].endswith(b"\tNEWT:0000003\tgut\n")


def test_edits_of_sources_come_in_and_merge_with_the_wikis(ann, folder):
    project = import_newt(folder)
    save_pattern(ann, project, RowEdit(keys_of(ann, project)[0], {"defined_class_name": "chamber"}))
    rewrite(
        folder / TABLE,
        "NEWT:0000100\tNEWT:0000002\theart",
        "NEWT:0000102\tNEWT:0000001\t\nNEWT:0000100\tNEWT:0000004\t",
    )
    rewrite(folder / TEXT, "space inside the", "room in the")
    rewrite(folder / TEMPLATE, "eft stage", "land stage")
    before = file_of(ann, "definitions"), sources(ann, project)
    import_again(ann, project, folder)
    assert cells_of(ann, project, "organ") == ["NEWT:0000001", "NEWT:0000004", "NEWT:0000003"]
    text = file_of(ann, "definitions")
    assert all(each in text for each in ('"chamber"', "room in the lung", "room in the gut", "lumen of newt organ"))
    assert (
        "inside" not in text
        and '"land stage"' in file_of(ann, "stages")
        and '"eft stage"' not in file_of(ann, "stages")
    )
    assert sources(ann, project)[TEMPLATE] == (folder / TEMPLATE).read_bytes()
    undo_change(ann, newest_change())
    assert (file_of(ann, "definitions"), sources(ann, project)) == before


@pytest.mark.parametrize(("side", "kept"), [(Preference.WIKI, "NEWT:0000004"), (Preference.FILE, "NEWT:0000001")])
def test_one_cell_changed_on_both_sides_is_a_clash(ann, folder, side, kept):
    project = import_newt(folder)
    save_pattern(ann, project, RowEdit(keys_of(ann, project)[0], {"organ": "lung"}))
    rewrite(folder / TABLE, "NEWT:0000002", "NEWT:0000001")
    rewrite(folder / TABLE, "NEWT:0000101\tNEWT:0000003\tgut\n", "")
    with pytest.raises(Refusal):
        import_again(ann, project, folder)
    assert "row 2 has 'NEWT:0000004' in organ in the wiki" in planned(ann, project, folder).project.clashes[0]
    import_again(ann, project, folder, side)
    assert cells_of(ann, project, "organ") == [kept] and "NEWT_0000101" not in file_of(ann, "definitions")


@pytest.mark.parametrize(
    ("path", "old", "new", "error"),
    [
        (TABLE, "NEWT:0000003", "the gut", r"lumen.tsv, row 3, column B \(organ\): 'the gut' isn't one ID"),
        (TABLE, "defined_class", "term", "lumen.tsv, row 1: no column is headed 'defined_class'"),
        (TEXT, "'part of' some", "'in' some", r"lumen.yaml, line \d+: .*'in' isn't among"),
        (TEMPLATE, "SC %", "SC", "stages.tsv, row 2, column D"),
    ],
)
def test_a_faulty_source_names_its_file_and_row_and_nothing_comes_in(folder, path, old, new, error):
    rewrite(folder / path, old, new)
    with pytest.raises(InputError, match=error):
        import_newt(folder)
    assert not Package.objects.exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_any_table_is_stored_to_the_byte_and_read_as_a_sheet_is(encoding):
    cells = ["", "a", " é ", '"a\tb"', '"x""y" ', '"two\nlines"', '5" long', "'=1", "a,b"]
    for seed in range(60):
        chance = random.Random(seed)
        end = chance.choice(["\n", "\r\n", "\r"])
        rows = ["\t".join(chance.choices(cells, k=chance.randint(1, 3))) for _ in range(chance.randint(0, 5))]
        data = (end.join(["defined_class\torgan\tnote", *rows]) + chance.choice(["", end])).encode(encoding)
        sheet = read_sheet(data, "t.tsv", headings={"defined_class", "organ"})
        table = PatternTable.of("t", read_text(write_text(PatternTable("t", None, *taken_apart(data, sheet)).lines)))
        assert table.table_file() == data
        assert [row for row in table.sheet("t.tsv", table.rows).rows if row.filled] == sheet.rows


def test_rows_follow_what_is_done_to_terms_in_the_edit_file(ann):
    project, heart, gut = import_newt(), OBO + "NEWT_0000002", OBO + "NEWT_0000101"
    pipeline.save(ann, refactoring.renaming(ann, project, heart, OBO + "NEWT_0001900"))
    pipeline.save(ann, refactoring.renaming(ann, project, OBO + "NEWT_0000005", OBO + "NEWT_0001901"))
    pipeline.save(ann, refactoring.renaming(ann, project, OBO + "NEWT_0000006", OBO + "NEWT_0001902"))
    pipeline.save(ann, refactoring.deprecating(ann, project, gut))
    pipeline.save(ann, refactoring.merging(ann, project, OBO + "NEWT_0000021", OBO + "NEWT_0000020"))
    files, old = sources(ann, project), files_in(NEWT)
    assert files[TABLE].splitlines()[1:] == [b"NEWT:0000100\tNEWT:0001900\theart"]
    assert files[TEXT] == old[TEXT].replace(b"NEWT:0000005", b"NEWT:0001901")
    assert files[TEMPLATE].splitlines() == old[TEMPLATE].replace(b"0000006", b"0001902").splitlines()[:3]
    assert "NEWT_0000101" not in file_of(ann, "definitions") and "obsolete lumen of gut" in file_of(ann, "newt")
    for name in ("lumen", "stages"):
        assert save_pattern(ann, project, name=name, refresh=True)[0].change is None


def test_a_row_that_is_commented_out_is_in_no_history_once_a_term_is_hidden(ann, tmp_path):
    folder = newt_copy(tmp_path)
    rewrite(folder / TABLE, "NEWT:0000101", "#NEWT:0000102\tNEWT:0000004\tlung\nNEWT:0000101")
    project = import_newt(folder)
    set_visibility(ann, project, OBO + "NEWT_0000004", "protected")
    seen, unseen = (repr(since(viewer, FeedCursor(), 1000).differences) for viewer in (ann, gate()))
    assert "#NEWT:0000102" in seen and "NEWT:0000101" in unseen and "lung" not in unseen


def test_a_term_that_is_hidden_in_the_edit_file_hides_its_rows(ann):
    project = import_newt()
    set_visibility(ann, project, OBO + "NEWT_0000004", "protected")
    save_pattern(ann, project, {"organ": "lung"})
    assert cells_of(gate(), project) == ["heart", "gut"] and "lumen of lung" not in file_of(gate(), "definitions")
    assert sources(gate(), project) is None and cells_of(ann, project)[2] == "lung"


def test_the_preview_of_a_newer_folder_names_the_rows_that_come_go_and_change(ann, folder, tmp_path_factory):
    def rows(viewer=ann):
        return show_preview(viewer, file_update.preview(planned(ann, project, folder))).rows

    project = import_newt(folder)
    assert rows() == {}
    rewrite(folder / TEXT, "space inside the", "room in the")
    rewrite(folder / TABLE, "NEWT:0000101\tNEWT:0000003\tgut", "NEWT:0000102\tNEWT:0000004\tlung")
    rewrite(folder / TEMPLATE, "eft stage", "land stage")
    assert rows() == {
        TABLE: [
            "Removed: lumen of gut",
            "Changed: lumen of heart (its cells stay, but make other statements)",
            "Added: lumen of lung",
        ],
        TEMPLATE: ["Changed: eft stage → land stage (Label is now 'land stage')"],
    }
    with Path(make_archive(str(tmp_path_factory.mktemp("zip") / "newt"), "zip", folder)).open("rb") as file:
        _, page = through_job(client_of(ann.user), address("upload-again", project), files=file)
    assert f"The rows of {TABLE} Removed: lumen of gut" in page
    set_visibility(ann, project, OBO + "NEWT_0000004", "protected")
    assert rows(gate()) == {}


@pytest.mark.parametrize("visibility", ["protected", "private"])
def test_a_term_that_is_hidden_in_a_generated_file_is_deprecated_once_it_is_moved(ann, visibility):
    project, term = import_newt(), OBO + "NEWT_0000101"
    set_visibility(ann, ann.package("definitions"), term, visibility, confirmed=True)
    with pytest.raises(Invalid, match="move its page from definitions to newt"):
        pipeline.save(ann, refactoring.deprecating(ann, project, term))
    move_pages(ann, ann.package("definitions"), [term], project, confirmed=True)
    pipeline.save(ann, refactoring.deprecating(ann, project, term))
    assert "obsolete lumen of gut" in file_of(ann, "newt") and cells_of(ann, project) == ["heart"]
    assert "NEWT_0000101" not in file_of(gate(), "newt") + file_of(gate(), "definitions")


def test_a_new_column_gives_every_row_a_cell(ann, folder):
    def widths():
        return [line.count(b"\t") + 1 for line in sources(ann, project)[TABLE].splitlines()]

    rewrite(folder / TABLE, "NEWT:0000101", "# later\nNEWT:0000101")
    project = import_newt(folder)
    saved, _ = save_pattern(ann, project, RowEdit(keys_of(ann, project)[0], {"defined_class_name": "chamber"}))
    assert widths() == [4, 4, 1, 4]
    undone = undo_change(ann, saved.change)
    assert sources(ann, project)[TABLE] == (folder / TABLE).read_bytes()
    undo_change(ann, undone.change)
    rewrite(folder / TABLE, "# later", "NEWT:0000102\tNEWT:0000004\tlung")
    import_again(ann, project, folder)
    assert widths() == [4, 4, 4, 4]


def test_a_row_that_comes_back_in_place_of_its_stub_declares_its_term(ann, folder):
    project, term = import_newt(folder), OBO + "NEWT_0000777"
    (folder / TABLE).write_text("defined_class\torgan\nNEWT:0000777\tNEWT:0000004\n")
    import_again(ann, project, folder)
    pipeline.save(ann, refactoring.deprecating(ann, project, term))
    rewrite(folder / TABLE, "NEWT:0000004", "NEWT:0000003")
    import_again(ann, project, folder, Preference.REPLACE)
    said = text_of(ann.package("definitions"), term)
    assert f"Declaration(Class(<{term}>))" in said and "lumen of gut" in said and not text_of(project, term)
