"""Uploading again."""

import io
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.files import file_jobs, file_update
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import EditConflict, Forbidden, Invalid, Locked
from packages_app.jobs import worker
from packages_app.models import Ontology, Package, Role
from packages_app.reading.files.downloads import Extent, download
from packages_app.reading.files.export import export, snapshot_of
from packages_app.storage.pages import store
from reasoner import owl, syntax
from tests.support.layouts import ONTOLOGY_FORMATS
from tests.support.pages import client_of, through_job
from tests.support.site import EXAMPLE
from tests.support.updates import FARM, NEWER, counts, plan, said, said_in, update
from tests.support.wiki import classes, document, edit, gate, iri, person, script, upload

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]


@pytest.fixture
def farm():
    return upload("farm", FARM)


@pytest.fixture
def ann(farm):
    return person("ann", farm=Role.MANAGER)


def test_a_newer_file_is_one_change_that_can_be_undone_and_applied_again(farm, ann):
    assert counts(ann, farm, NEWER) == [{"added": 1, "changed": 1, "removed": 1}]
    assert update(ann, farm, NEWER) == 2 and said(farm) == said_in(NEWER)
    assert update(ann, farm, NEWER) is None and store.newest_change() == 2
    undo_change(gate(ann), 2)
    assert said(farm) == said_in(FARM)
    assert update(ann, farm, NEWER) == 4 and said(farm) == said_in(NEWER)


def test_an_empty_file_does_not_empty_the_package(farm, ann):
    with pytest.raises(Invalid, match="is empty"):
        update(ann, farm, {"farm.ttl": b""})
    assert said(farm) == said_in(FARM)


def test_the_same_file_leaves_edits_made_in_the_wiki(farm, ann):
    edit(ann, farm, "farm:Cow", new="SubClassOf: Animal")
    edit(ann, farm, "farm:Cat", "Animal", "Cow")
    before = said(farm)
    assert counts(ann, farm, FARM) == [{"kept": 2}]
    assert update(ann, farm, FARM) is None and said(farm) == before
    update(ann, farm, FARM, Preference.REPLACE)
    assert said(farm) == said_in(FARM)


def test_edits_to_other_axioms_of_a_page_merge_with_the_file(farm, ann):
    edit(ann, farm, "farm:Dog", new='Annotations: rdfs:comment "Barks."')
    update(ann, farm, NEWER)
    assert said(farm) == said_in(NEWER + 'AnnotationAssertion(rdfs:comment :Dog "Barks.")')


@pytest.mark.parametrize(("preference", "label"), [(Preference.WIKI, "canine"), (Preference.FILE, "hound")])
def test_a_clash_needs_a_side_and_is_then_settled(farm, ann, preference, label):
    edit(ann, farm, "farm:Dog", '"dog"', '"canine"')
    with pytest.raises(file_update.Clashes):
        update(ann, farm, NEWER)
    update(ann, farm, NEWER, preference)
    assert said(farm) == said_in(NEWER.replace("hound", label))
    assert update(ann, farm, NEWER) is None


def test_removing_a_page_that_was_edited_in_the_wiki_clashes(farm, ann):
    edit(ann, farm, "farm:Cow", new="SubClassOf: Animal")
    assert counts(ann, farm, NEWER) == [{"added": 1, "changed": 1, "clash": 1}]


@pytest.mark.parametrize("format", ONTOLOGY_FORMATS)
def test_an_export_with_the_wikis_edits_comes_back_without_a_change(format):
    # Reading OBO gives each term an ID as an annotation, so only a package that came from OBO has them all.
    # OBO Graphs holds only a part of the example.
    is_obo = format in (syntax.Format.OBO, syntax.Format.OBO_GRAPHS)
    first = syntax.write(syntax.read(EXAMPLE).ontology, format) if is_obo else EXAMPLE.read_bytes()
    pond = import_closure(Gate.system(), syntax.load_bytes({"pond": first}), "pond", "anyone").package
    edit(person("ann", pond=Role.EDITOR), pond, "pond:Mallard", new='Annotations: rdfs:comment "Quacks."')
    assert update(None, pond, {f"pond{format.ending}": syntax.write(export(gate(), pond), format)}) is None


@pytest.mark.parametrize(("format", "added"), [("FUNCTIONAL", {"source", "id"}), ("TURTLE", {"id"})])
def test_rdf_declares_what_annotates_axioms_unless_it_came_so(format, added):
    body = 'SubClassOf(Annotation(:source "Seen") Annotation(wikint:id :it) Annotation(rdfs:comment "") :Dog :Animal)'
    first = syntax.write(syntax.read_bytes(document("farm", body), "farm").ontology, syntax.Format[format])
    farm = import_closure(Gate.system(), syntax.load_bytes({"farm": first}), "farm", "anyone").package
    out = download(gate(), snapshot_of(gate(), farm), Extent.BASE, syntax.Format.TURTLE).files
    assert {entity.iri.partition("#")[2] for entity in syntax.load_bytes(out).declared()} == added
    assert counts(None, farm, out) == [{"added": 1} if "source" in added else {}]


def test_a_file_leaves_what_is_hidden_from_its_uploader(farm, ann):
    garden = upload("garden", classes("Pet") + "SubClassOf(:Pet farm:Cow)", ["farm"])
    set_visibility(gate(ann), farm, iri("farm:Cow"), "private", confirmed=True)
    bob = person("bob", garden=Role.EDITOR)
    assert update(bob, garden, {"garden.ofn": document("garden", classes("Pet", "Hen"), ["farm"])})
    assert (
        owl.SubClassOf(owl.Class(iri("garden:Pet")), owl.Class(iri("farm:Cow"))) in export(Gate.system(), garden).axioms
    )


def test_a_lock_or_a_later_edit_stops_the_whole_file(farm, ann):
    viewer, planned = plan(ann, farm, NEWER)
    edit(ann, farm, "farm:Dog", new="SubClassOf: Cat")
    with pytest.raises(EditConflict):
        file_update.apply_update(viewer, planned)
    take_lock(gate(ann), farm, iri("farm:Animal"), branch=True)
    with pytest.raises(Locked):
        update(person("root", admin=True), farm, NEWER)
    assert store.newest_change() == 2


def test_a_read_only_copy_takes_a_newer_file_from_a_manager_only(farm, ann):
    Package.objects.update(read_only=True)
    with pytest.raises(Forbidden):
        update(person("bob", farm=Role.EDITOR), farm, NEWER)
    assert update(ann, farm, NEWER)


def test_a_teams_folder_keeps_its_paths_formats_and_catalog():
    catalog = b"""<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><!-- ours -->
        <uri name="https://example.org/soil" uri="imports/earth.ttl"/></catalog>"""
    soil = b"""@prefix s: <https://example.org/soil#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
        <https://example.org/earth> a owl:Ontology . s:Loam a owl:Class ."""
    files = {
        "src/farm.owl": document("farm", FARM, ["soil"]),
        "src/imports/earth.ttl": soil,
        "src/catalog-v001.xml": catalog,
    }
    farm = import_closure(Gate.system(), syntax.load_bytes(files), "farm", "anyone").package
    out = download(gate(), snapshot_of(gate(), Ontology.objects.get()), Extent.FILES, None).files
    assert {path.removeprefix("src/") for path in out} == {path.removeprefix("src/") for path in files}
    by_name = {path.rpartition("/")[2]: content for path, content in out.items()}
    assert by_name["catalog-v001.xml"] == catalog
    assert by_name["farm.owl"].startswith(b"Prefix(") and b"s:Loam" in by_name["earth.ttl"]
    assert update(None, farm, out) is None

    files["src/imports/earth.ttl"] += b" s:Clay a owl:Class ."
    files["src/farm.owl"] = document("farm", FARM, ["soil", "barn"])
    files["src/barn.ofn"] = document("barn", classes("Barn"))
    assert update(None, farm, files) == 2
    assert len(Ontology.objects.get().package_ids) == 3
    assert {iri("soil:Clay"), iri("barn:Barn")} <= {
        entity.iri for axiom in export(gate(), Ontology.objects.get()).axioms for entity in owl.signature(axiom)
    }


def test_in_the_browser_a_clash_shows_both_sides_before_anything_changes(farm, ann):
    edit(ann, farm, "farm:Dog", '"dog"', '"canine"')
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        zipped.writestr("farm.ofn", document("farm", NEWER))
    client = client_of(ann)
    address, text = through_job(client, "/p/farm/upload", files=SimpleUploadedFile("farm.zip", archive.getvalue()))
    in_file, in_wiki = text.partition("In the file")[2].split("In the wiki")
    assert "hound" in in_file and "canine" in in_wiki and "Pig" in text
    assert "Choose which side" in through_job(client, f"{address}/apply")[1] and store.newest_change() == 2
    assert "Applied as change 3" in through_job(client, f"{address}/apply", preference="file")[1]
    assert "hound" in script(ann, farm, "farm:Dog")
    assert "have been applied" in through_job(client, f"{address}/apply", preference="file")[1]


def test_being_read_only_does_not_spare_a_newer_file_its_approval():
    farm, ann = upload("farm", FARM), person("ann", farm=Role.MANAGER)
    Package.objects.filter(pk=farm.pk).update(read_only=True, needs_approval=True)
    viewer, planned = plan(ann, farm, {"farm.ofn": document("farm", NEWER)})
    with pytest.raises(Forbidden, match="second person's approval, and a read-only package"):
        file_update.apply_update(viewer, planned)


def test_a_preview_is_outdated_by_a_file_that_changed_no_page(farm, ann):
    pipeline.save(gate(ann), Plan.of([PageEdit(farm, iri("farm:Ox"), [owl.Declaration(owl.Class(iri("farm:Ox")))])]))
    job = file_jobs.start_preview(gate(ann), farm, [("farm.ofn", io.BytesIO(document("farm", FARM + classes("Yak"))))])
    worker.run_job(str(job.pk))
    assert update(ann, farm, FARM + classes("Ox")) is None
    before, job = said(farm), file_jobs.start_update(gate(ann), job.pk, None)
    worker.run_job(str(job.pk))
    job.refresh_from_db()
    assert "Another file was uploaded" in job.error and said(farm) == before
