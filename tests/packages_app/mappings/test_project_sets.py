"""The mapping sets of an ODK project."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.git import link_edit
from packages_app.actions.git.sync import sync_repository
from packages_app.actions.mappings import mapping_edit
from packages_app.actions.terms import refactoring
from packages_app.models import Package, Repository, Role
from packages_app.reading.files.downloads import Extent, download
from packages_app.reading.files.export import snapshot_of
from reasoner.errors import InputError
from reasoner.syntax import Format
from tests.support.mappings import mappings_in
from tests.support.pages import client_of, read
from tests.support.peers.colleague import Colleague
from tests.support.projects import NEWT, OBO, files_in, import_again, import_newt, newt_copy, rewrite
from tests.support.wiki import gate, person

pytestmark = pytest.mark.django_db

SET, YAML = "src/mappings/newt-frog.sssom.tsv", "src/mappings/newt-frog.sssom.yml"


def sync():
    sync_repository(Repository.objects.get().pk)
    assert Repository.objects.get().state == "in_step"


def the_set():
    return Package.objects.get(name="newt-frog.sssom")


def test_a_set_comes_in_follows_its_terms_and_goes_out(tmp_path):
    project = import_newt(folder := newt_copy(tmp_path))
    ann = gate(person("ann", newt=Role.MANAGER))
    assert "this term is an exact match of frog heart" in read(client_of(), f"/term?iri={OBO}NEWT_0000002")
    pipeline.save(ann, refactoring.renaming(ann, project, f"{OBO}NEWT_0000002", f"{OBO}NEWT_heart"))
    rewrite(folder / SET, "closeMatch", "broadMatch")
    import_again(ann, project, folder)
    wanted = (folder / SET).read_bytes().replace(b"NEWT:0000002", b"NEWT:heart")
    for origin in (project, ann.ontology("newt")):
        assert download(ann, snapshot_of(ann, origin), Extent.FILES, None).files[SET] == wanted
        [merged] = download(ann, snapshot_of(ann, origin), Extent.MERGED, Format.TURTLE).files.values()
        assert b"frog" not in merged


def test_a_faulty_set_stops_the_import_and_an_empty_one_does_not(tmp_path):
    rewrite((folder := newt_copy(tmp_path)) / SET, "FROG:31", "TOAD:31")
    with pytest.raises(InputError, match=f"{SET}, line 8, column 4: object_id has the prefix 'TOAD'"):
        import_newt(folder)
    assert not Package.objects.exists()
    (folder / SET).write_bytes(b"")
    assert import_newt(folder)


def test_a_set_and_its_header_file_are_kept_in_step_with_git(tmp_path):
    files = {path: content.decode() for path, content in files_in(NEWT).items()}
    header, start, rows = files[SET].partition("subject_id")
    carla = Colleague(tmp_path, files | {SET: start + rows, YAML: header.replace("# ", "")})
    link_edit.link_named(Gate.system(), "newt", link_edit.Settings(str(carla.hub), "", "main"), "anyone")
    sync()
    carla.replace("zero/1.0", "zero/2.0", "Relicense", path=YAML)
    sync()
    cells = {"object_id": "FMA:7088", "object_label": "frog heart"}
    plan, _ = mapping_edit.saving_mapping(Gate.system(), the_set(), mappings_in(the_set())[0].id, cells)
    pipeline.save(Gate.system(), plan)
    sync()
    assert carla.pull(SET) == start + rows.replace("FROG:12", "FMA:7088")
    assert carla.pull(YAML) == header.replace("# ", "").replace("license", f"  FMA: {OBO}FMA_\nlicense").replace(
        "1.0", "2.0"
    )
