"""The OBO Foundry's release files, by command, on the pages and over RPC."""

import io
import zipfile
from argparse import ArgumentParser

import pytest
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.releases.file_builds import build_files
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import Invalid
from packages_app.models import Job, Ontology
from packages_app.reading.files.export import snapshot_of
from packages_app.reading.releases.releases import notes_between
from reasoner import owl, syntax
from tests.support.calls import call, result
from tests.support.pages import client_of, read
from tests.support.projects import OBO, import_again, import_newt, newt_copy, rewrite
from tests.support.wiki import BASE, classes, document, edit, finished, gate, iri, person
from wikint.cli import export

pytestmark = pytest.mark.django_db

FARM = f"""Import(<{BASE}farm/components/pets.owl>) {classes("Dog", "Cat", "Xyzzy", "Pet")}
    SubClassOf(:Dog :Xyzzy) SubClassOf(:Xyzzy :Pet) SubClassOf(:Dog life:Animal) SubClassOf(:Pet life:Animal)
    AnnotationAssertion(wikint:visibility :Xyzzy "protected")"""
PETS = f"Ontology(<{BASE}farm/components/pets.owl> SubClassOf(<{BASE}farm#Cat> <{BASE}farm#Pet>))"
LIFE = classes("Animal", "Being") + "SubClassOf(:Animal :Being)"
SIMPLE = {"Dog Pet", "Cat Pet"}


@pytest.fixture
def farm():
    files = {
        "farm.ofn": document("farm", FARM, ["life"]),
        "pets.ofn": PETS.encode(),
        "life.ofn": document("life", LIFE),
    }
    return import_closure(Gate.system(), syntax.load_bytes(files), "farm", "anyone").package


@pytest.fixture
def released(farm):
    make_release(Gate.system(), Ontology.objects.get(name="farm"), Proposed("1"))


def command(*words):
    export.configure(parser := ArgumentParser())
    assert export.run(parser.parse_args(["farm", *map(str, words)])) == 0


def parents(content):
    assert b"Xyzzy" not in content
    axioms = (each for each in syntax.read_bytes(content, "file").ontology.axioms if isinstance(each, owl.SubClassOf))
    return {f"{each.sub.iri.partition('#')[2]} {each.sup.iri.partition('#')[2]}" for each in axioms}


def test_the_command_writes_them_without_hidden_terms(farm, tmp_path, capsys):
    command(tmp_path / "all", "--artefact", "all")
    assert "Protected and private terms are left out" in capsys.readouterr().err
    expected = {"simple": SIMPLE, "base": SIMPLE | {"Pet Animal"}, "full": SIMPLE | {"Pet Animal", "Animal Being"}}
    found = {path.name: parents(path.read_bytes()) for path in (tmp_path / "all").iterdir()}
    assert found == {f"farm-{name}.{end}": expected[name] for name in expected for end in ("owl", "obo", "json")}
    command(out := tmp_path / "one.ttl", "--artefact", "base", "--id-prefix", f"{BASE}life#", "--component", "life")
    assert "Animal Being" in parents(out.read_bytes())
    assert syntax.read(out).ontology.version_iri == f"{BASE}farm/releases/{timezone.localdate()}/farm-base.owl"

    (changed := tmp_path / "all/farm-full.obo").write_text("remark: mine")
    for words, cause in (
        ([tmp_path / "all", "--artefact", "all"], "farm-full.obo. Nothing was written"),
        ([out, "--artefact", "all"], "Give a folder"),
        ([out, "--artefact", "base", "--component", "zoo"], "'zoo' is no package of farm"),
        ([out, "--artefact", "base", "--id-prefix", "CL"], "prefix 'CL'"),
        ([out, "--id-prefix", "CL"], "go with --artefact"),
    ):
        with pytest.raises(Invalid, match=cause):
            command(*words)
    assert changed.read_text() == "remark: mine"


def test_a_release_keeps_its_files_but_for_terms_hidden_since(farm, released):
    def fetched(user):
        response = client_of(user).get("/releases/farm/1/download", {"artefact": "all", "anyway": "yes"})
        return zipfile.ZipFile(io.BytesIO(response.content)).read("farm-simple.owl")

    root = person("root", admin=True)
    before = fetched(None)
    assert parents(before) == SIMPLE and f"{BASE}farm/releases/1/farm-simple.owl".encode() in before
    edit(root, farm, "farm:Dog", new="SubClassOf: Cat")
    assert fetched(root) == before
    set_visibility(gate(root), farm, iri("farm:Dog"), "protected")
    assert parents(fetched(root)) == parents(fetched(None)) == {"Cat Pet"}


def test_the_pages_tell_of_hidden_terms_only_those_who_see_them(farm, released):
    root, path = person("root", admin=True), "/o/farm/export?artefact=simple&syntax=obo_graphs"
    assert "OBO Foundry files" in read(client_of(), "/releases/farm/1")
    response = client_of().get(path)
    assert (response["Content-Type"], parents(response.content)) == ("application/json", SIMPLE)
    assert "private terms are left out" in read(client_of(root), path)
    assert client_of(root).get(f"{path}&anyway=simple-obographs").content == response.content
    edit(root, farm, "farm:Dog", new="SubClassOf: Cat")
    assert "need a classification" in client_of().get(path).text


def test_over_rpc(farm, client):
    asked = {"ontology": "farm", "artefact": "simple", "format": "obo"}
    assert "reason.classify" in call(client, "release.files", **asked)["error"]["message"]
    make_release(Gate.system(), Ontology.objects.get(name="farm"), Proposed("1"))
    for more in ({}, {"release": "1"}):
        made = result(client, "release.files", **asked, **more)
        ((file,), warnings) = made["files"], made["warnings"]
        assert (file["name"], parents(file["text"].encode()), warnings) == ("farm-simple.obo", SIMPLE, [])


def test_a_job_builds_a_releases_files_once_and_again_when_a_term_is_hidden(farm, released):
    visitor, page = client_of(None), "/releases/farm/1/files"

    def built(name):
        assert visitor.get(page).url.startswith("/jobs/")
        finished(None, Job.objects.filter(kind="download").latest("created"))
        assert "farm-simple" in read(visitor, page)
        return visitor.get(page, {"file": name}).content

    assert parents(built("farm-simple.obo")) == SIMPLE
    assert len(zipfile.ZipFile(io.BytesIO(visitor.get(page, {"zip": ""}).content)).namelist()) == 12
    assert visitor.get(page, {"file": "farm.exe"}).status_code == 404
    assert Job.objects.filter(kind="download").count() == 1
    set_visibility(Gate.system(), farm, iri("farm:Dog"), "private")
    assert parents(built("farm-simple.owl")) == {"Cat Pet"}


def test_a_projects_release_lists_what_it_has_configured_under_its_own_address(tmp_path):
    folder = newt_copy(tmp_path)
    rewrite(folder / "src/ontology/newt-odk.yaml", "  - json\n", "  - json\n  - ttl\n")
    rewrite(folder / "src/ontology/newt-edit.owl", "obo/newt.owl>", "obo/newt>")
    import_newt(folder)
    release = make_release(Gate.system(), Ontology.objects.get(name="newt"), Proposed("1")).release
    build_files(gate(), release)
    visitor, page = client_of(None), "/releases/newt/1/files"
    assert all(word in read(visitor, page) for word in ("newt-basic", "subsets/newt_slim", "Turtle", "OBO Graphs"))
    assert f'"{release.version_iri}"'.encode() in visitor.get(page, {"file": "newt.owl"}).content


def test_a_project_s_notes_list_only_its_own_terms(tmp_path):
    project = import_newt(folder := newt_copy(tmp_path))
    first = snapshot_of(gate(), Ontology.objects.get(name="newt"))
    new = {each.iri: each.label for each in notes_between(None, first).new}
    assert {"heart", "lumen of gut", "eft stage"} <= set(new.values())
    assert [iri for iri in new if iri.startswith(OBO + "BODY_")] == []
    (extract,) = folder.glob("src/ontology/imports/body_import.*")
    rewrite(extract, "Declaration(", f"Declaration(Class(<{OBO}BODY_0009999>))\nDeclaration(")
    assert import_again(Gate.system(), project, folder).change
    assert notes_between(first, snapshot_of(gate(), Ontology.objects.get(name="newt"))).new == []
