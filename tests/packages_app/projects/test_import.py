"""An ODK project's folder comes in, comes in again, and goes out."""

from argparse import ArgumentParser

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.files.file_update import Clashes
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.projects import source_intake
from packages_app.actions.projects.handlers import Intake, SourceHandler
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import EditConflict, Forbidden, Invalid
from packages_app.models import Package, ProjectFile, Role
from packages_app.reading.files.downloads import Extent, download
from packages_app.reading.files.export import snapshot_of
from packages_app.reading.pages.pages import own_lines
from packages_app.reading.patterns.pages import list_patterns
from packages_app.reading.projects import sources
from packages_app.reading.projects.projects import project_of
from packages_app.storage.pages.store import newest_change
from reasoner import owl
from reasoner.errors import InputError
from reasoner.projects.roles import FileRole
from tests.support.projects import NEWT, OBO, files_in, import_again, import_newt, newt_copy, planned, rewrite
from tests.support.wiki import gate, person
from wikint.cli import import_
from wikint.export_write import write_folder

pytestmark = pytest.mark.django_db
TABLE = "src/patterns/data/default/lumen.tsv"


def exported(project, viewer=None, at=None):
    viewer = viewer or Gate.system()
    return download(viewer, snapshot_of(viewer, project, at), Extent.FILES, None)


def names(packages):
    return [package.name for package in packages]


def test_a_project_is_its_edit_file_with_what_that_imports(tmp_path):
    folder = newt_copy(tmp_path)
    (folder / "src/ontology/imports/old_import.owl").write_text("Ontology(no ontology")
    newt = import_newt(folder)
    project = project_of(gate(), Package.objects.get(name="muscles"))
    assert project.edit == newt and Package.objects.count() == 6
    assert names(project.own) == ["newt", "muscles", "stages", "definitions"]
    assert names(project.generated) == ["stages", "definitions"]
    assert names(project.imports) == names(Package.objects.filter(read_only=True)) == ["body_import"]
    assert exported(newt).files == files_in(folder)


def test_a_merged_export_has_the_terms_that_patterns_make():
    [content] = download(gate(), snapshot_of(gate(), import_newt()), Extent.MERGED, None).files.values()
    assert b"lumen of gut" in content and b"urn:wikint:pattern" not in content


def test_a_role_in_the_edit_file_holds_in_its_components_but_base_keeps_its_meaning():
    newt = import_newt()
    curator = gate(person("curator", newt=Role.EDITOR))
    assert [each.name for each in curator.packages() if not curator.may_edit(each)] == ["body_import"]
    assert snapshot_of(curator, curator.ontology("newt")).own == [newt.pk]


def test_a_newer_folder_alters_pages_and_sources_in_one_change(tmp_path):
    newt, folder, system = import_newt(), newt_copy(tmp_path), Gate.system()
    assert import_again(system, newt, folder).change is None
    (folder / "README.md").unlink()
    (folder / "src/sparql/terms.sparql").write_text("SELECT * {}")
    first = import_again(system, newt, folder).change
    assert exported(newt).files == files_in(folder)
    rewrite(folder / "src/ontology/components/muscles.owl", "that contracts", "that shortens")
    rewrite(folder / "src/ontology/newt.Makefile", "poster", "paper")
    assert import_again(system, newt, folder).change == first + 1
    assert exported(newt).files == files_in(folder)
    assert exported(newt, at=first - 1).files == files_in(NEWT)


def test_a_handler_takes_in_and_gives_out_the_sources_of_its_role(tmp_path, monkeypatch):
    seen = []

    def take_in(gate, arrival):
        [file] = arrival.files
        if b"faulty" in file.content:
            raise InputError("no such organ", source=file.path, line=2)
        term = f"{OBO}NEWT_00002{len(seen):02}"
        edit = PageEdit(arrival.packages["src/patterns/definitions.owl"], term, [owl.Declaration(owl.Class(term))])
        return Intake(
            clashes=["Row 2 differs."] * (file.before is not None),
            edits=lambda preference: [edit],
            store=lambda result, preference: seen.append((file.path, preference, arrival.project.pk)),
        )

    handler = SourceHandler(
        roles=[FileRole.TABLE], take_in=take_in, give_out=lambda gate, file, at: file.content + b"+"
    )
    for module in (source_intake, sources):
        monkeypatch.setattr(module, "declared", lambda sort: [handler])
    newt, folder, system = import_newt(), newt_copy(tmp_path), Gate.system()
    rewrite(folder / TABLE, "heart", "faulty")
    with pytest.raises(InputError, match=f"{TABLE}, line 2"):
        import_again(system, newt, folder)
    rewrite(folder / TABLE, "faulty", "the heart")
    with pytest.raises(Clashes):
        import_again(system, newt, folder)
    assert bytes(ProjectFile.objects.get(path=TABLE).content) == (NEWT / TABLE).read_bytes()
    import_again(system, newt, folder, Preference.FILE)
    assert seen == [(TABLE, None, newt.pk), (TABLE, Preference.FILE, newt.pk)]
    files = exported(newt).files
    assert files[TABLE] == (folder / TABLE).read_bytes() + b"+"
    assert b"NEWT_0000200" in files["src/patterns/definitions.owl"]


def test_undoing_a_newer_folder_takes_back_its_sources_unless_they_changed_again(tmp_path):
    newt, folder, system = import_newt(), newt_copy(tmp_path), Gate.system()
    (folder / "README.md").unlink()
    (folder / "src/notes.txt").write_text("first")
    rewrite(folder / "src/ontology/newt-edit.owl", f"Import(<{OBO}newt/components/muscles.owl>)\n", "")
    first = import_again(system, newt, folder).change
    assert "muscles" not in names(project_of(system, newt).own) and exported(newt).files == files_in(folder)
    (folder / "src/notes.txt").write_text("second")
    second = import_again(system, newt, folder).change
    with pytest.raises(EditConflict, match=r"src/notes\.txt was changed again"):
        undo_change(system, first)
    undo_change(system, second)
    undo_change(system, first)
    assert "muscles" in names(project_of(system, newt).own) and exported(newt).files == files_in(NEWT)


def test_a_project_whose_import_was_undone_comes_back_into_the_same_packages():
    newt, system = import_newt(), Gate.system()
    counts = dict(Package.objects.values_list("name", "page_count"))
    undo_change(system, newest_change())
    import_again(system, newt, NEWT)
    assert dict(Package.objects.values_list("name", "page_count")) == counts
    assert exported(newt).files == files_in(NEWT)


def test_what_was_written_after_an_import_was_undone_outlasts_the_next():
    newt, system, term = import_newt(), Gate.system(), f"{OBO}NEWT_0000900"
    undo_change(system, newest_change())
    packages, lines = [newt, Package.objects.get(name="muscles")], [owl.Declaration(owl.Class(term))]
    pipeline.save(system, Plan.of([PageEdit(each, term, lines) for each in packages]))
    import_again(system, newt, NEWT)
    assert [own_lines(system, each, term) for each in packages] == [lines, lines]


def test_kept_patterns_get_their_pages_once_their_generated_file_is_imported(tmp_path):
    folder = newt_copy(tmp_path)
    rewrite(folder / "src/ontology/newt-edit.owl", f"Import(<{OBO}newt/patterns/definitions.owl>)\n", "")
    newt, system = import_newt(folder), Gate.system()
    assert [each.table.name for each in list_patterns(system, newt)] == ["stages"]
    import_again(system, newt, NEWT)
    assert [each.table.name for each in list_patterns(system, newt)] == ["lumen", "stages"]
    assert exported(newt).files == files_in(NEWT)


def test_sources_are_closed_to_one_from_whom_a_term_is_hidden(tmp_path, client):
    folder = newt_copy(tmp_path)
    rewrite(folder / "src/ontology/newt.Makefile", "poster", "poster on eft stage")
    newt, stages = import_newt(folder), Package.objects.get(name="stages")
    set_visibility(Gate.system(), stages, f"{OBO}NEWT_0000021", "private", confirmed=True)
    outside = exported(newt, gate())
    assert not any(b"eft stage" in content for content in outside.files.values())
    assert "src/templates/stages.tsv" not in outside.files and "open to its members" in " ".join(outside.warnings)
    assert "eft stage" not in client.get("/p/newt/project").text
    assert b"eft stage" in exported(newt, gate(person("curator", newt=Role.EDITOR))).files["src/templates/stages.tsv"]


def test_sources_need_the_role_and_the_approval_that_pages_do(tmp_path):
    newt, folder = import_newt(), newt_copy(tmp_path)
    rewrite(folder / "src/ontology/profile.txt", "ERROR", "INFO")
    curator = person("curator", newt=Role.EDITOR)
    Package.objects.filter(pk=newt.pk).update(needs_approval=True)
    with pytest.raises(Forbidden, match="approval"):
        import_again(gate(curator), newt, folder)
    update = planned(gate(curator).in_proposal(None), newt, folder)
    assert not update.sources and "A proposal holds only pages" in " ".join(update.notes)
    assert exported(newt).files == files_in(NEWT)


@pytest.mark.parametrize("with_another_edit", [True, False])
def test_the_result_names_a_file_that_its_uploader_may_not_change(tmp_path, with_another_edit):
    newt, folder = import_newt(), newt_copy(tmp_path)
    Package.objects.filter(name="muscles").update(parent=None)
    rewrite(folder / "src/ontology/components/muscles.owl", "that contracts", "that shortens")
    if with_another_edit:
        rewrite(folder / "src/ontology/newt-edit.owl", "pumps", "moves")
    result = import_again(gate(person("curator", newt=Role.EDITOR)), newt, folder)
    assert bool(result.change) == with_another_edit
    assert "differs from muscles, which you may not change" in " ".join(result.notices)


def test_the_command_updates_only_the_same_project(tmp_path, capsys):
    def wikint_import(path):
        import_.configure(parser := ArgumentParser())
        return import_.run(parser.parse_args([str(path), "--ontology", "newt"]))

    folder = newt_copy(tmp_path)
    assert wikint_import(folder) == 0
    rewrite(folder / "src/ontology/newt.Makefile", "poster", "paper")
    assert wikint_import(folder) == 0 and "src/ontology/newt.Makefile: changed" in capsys.readouterr().out
    with pytest.raises(Invalid, match="is taken"):
        wikint_import(folder / "src/ontology/components")
    rewrite(folder / "src/ontology/newt-odk.yaml", "fail_on: ERROR", "fail_on: always")
    rewrite(folder / "src/ontology/newt-edit.owl", "pumps", "moves")
    with pytest.raises(InputError, match="line 32"):
        wikint_import(folder)
    assert b"pumps" in exported(Package.objects.get(name="newt")).files["src/ontology/newt-edit.owl"]


def test_the_edit_file_alone_leaves_the_layout_as_it_is(tmp_path):
    newt, folder = import_newt(), newt_copy(tmp_path)
    rewrite(edit_file := folder / "src/ontology/newt-edit.owl", "pumps", "moves")
    import_again(Gate.system(), newt, edit_file)
    assert exported(newt).files == files_in(folder)


def test_an_export_replaces_a_source_only_if_it_has_come_in(tmp_path, client):
    newt, system = import_newt(), Gate.system()
    newer, older = newt_copy(tmp_path / "newer"), newt_copy(tmp_path / "older")
    rewrite(newer / "README.md", "small", "little")
    change = import_again(system, newt, newer).change
    assert "README.md" in client.get(f"/changes/{change}").text

    def export():
        write_folder(system, snapshot_of(system, newt), None, older, exported(newt).files, force=False)

    export()
    assert files_in(older) == files_in(newer)
    rewrite(older / "README.md", "little", "tiny")
    with pytest.raises(Invalid, match=r"Changed since.*README\.md"):
        export()
