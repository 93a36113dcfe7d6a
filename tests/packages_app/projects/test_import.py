"""An ODK project's folder comes in, comes in again, and goes out."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.files.file_update import Clashes
from packages_app.actions.projects import source_intake
from packages_app.actions.projects.handlers import Intake, SourceHandler
from packages_app.models import Package, ProjectFile, Role
from packages_app.reading.files.downloads import Extent, download
from packages_app.reading.files.export import snapshot_of
from packages_app.reading.projects import sources
from packages_app.reading.projects.projects import project_of
from reasoner import owl
from reasoner.errors import InputError
from reasoner.projects.roles import FileRole
from tests.support.projects import NEWT, OBO, files_in, import_again, import_newt, newt_copy, rewrite
from tests.support.wiki import gate, person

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
