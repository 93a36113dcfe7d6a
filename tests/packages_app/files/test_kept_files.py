"""Exports that have the layout of the last file."""

import gzip
import io
import zipfile

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.borrowing.extracts import borrow
from packages_app.actions.commit import pipeline
from packages_app.actions.files import file_keep
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.pages.page_edit import delete_page
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms.term_create import ListedTerm, creating
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import KeptFile, Kind, Ontology, Package, Role, Upload
from packages_app.reading.files.downloads import Extent, download
from packages_app.reading.files.export import snapshot_of
from packages_app.reading.files.kept_files import file_as_of
from packages_app.reading.releases.releases import release_snapshot
from packages_app.storage.pages import store
from reasoner import layout, owl, syntax
from reasoner.syntax import Format
from tests.support.layouts import ONTOLOGY_FORMATS
from tests.support.pages import client_of
from tests.support.updates import said, update
from tests.support.wiki import classes, document, edit, gate, iri, person, propose, upload

pytestmark = pytest.mark.django_db

FARM = document(
    "farm",
    """  # Ask Ann about Xyzzy.
  Declaration(Class(:Dog))
  SubClassOf(:Dog :Animal)
  Declaration(Class(:Xyzzy))
  SubClassOf(:Xyzzy :Animal)
  Declaration(Class(:Animal))
  Declaration(Class(:Pet))""",
)
WITH_PET = FARM.replace(b":Dog :Animal)\n", b":Dog :Animal)\n  SubClassOf(:Dog :Pet)\n")
CATALOG = b"""<?xml version="1.0"?>
<catalog prefer="public" xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
\t<!-- <uri name="https://example.org/old" uri="old.ofn"/> -->
\t<group id="ours" xml:base="">
\t\t<uri id="one" name="https://example.org/life" uri="imports/life.ofn"/>
\t</group>
</catalog>
"""


def bring(files, name="farm"):
    return import_closure(Gate.system(), syntax.load_bytes(files), name, Package.Readers.ANYONE).package


def files(viewer=None, name="farm"):
    viewer = viewer or Gate.system()
    made = download(viewer, snapshot_of(viewer, Ontology.objects.get(name=name)), Extent.FILES, None)
    assert made.warnings == []
    return made.files


@pytest.fixture
def farm():
    return bring({"farm.ofn": FARM})


@pytest.fixture
def ann(farm):
    return person("ann", farm=Role.MANAGER)


def add_pet(user, farm):
    edit(user, farm, "farm:Dog", new="SubClassOf: Pet")
    return store.newest_change()


@pytest.mark.parametrize("format", ONTOLOGY_FORMATS)
def test_a_file_comes_out_as_it_came_and_again_after_an_undo(format):
    name = f"farm{format.ending}.gz"
    written = syntax.write(syntax.read_bytes(FARM, "farm.ofn").ontology, format)
    farm = bring({name: (content := gzip.compress(written.replace(b"\n", b"\r\n"), mtime=7))})
    assert files()[name] == content
    change = add_pet(ann := person("ann", farm=Role.EDITOR), farm)
    patched = file_as_of(gate(ann), farm)
    assert bool(patched.notes) != layout.has_patcher(format)
    assert said(bring({name: patched.content}, "copy")) == said(farm)
    undo_change(gate(ann), change)
    assert files()[name] == content


def test_the_file_of_any_change_has_just_the_edits_until_then(farm, ann):
    first, second = store.newest_change(), add_pet(ann, farm)
    update(ann, farm, {"farm.ofn": (newer := WITH_PET.replace(b"Ask Ann", b"Ask Bob").replace(b"Xyzzy", b"Hen"))})
    third = store.newest_change()
    undo_change(gate(ann), third)
    at = [first, second, third, store.newest_change()]
    assert [file_as_of(gate(ann), farm, each).content for each in at] == [FARM, WITH_PET, newer, WITH_PET]


def test_a_newer_file_brings_its_layout_and_the_wikis_edits_stay(farm, ann):
    add_pet(ann, farm)
    assert update(ann, farm, {"farm.ofn": FARM.replace(b"Ask Ann", b"Ask Bob")}) is None
    assert files()["farm.ofn"] == WITH_PET.replace(b"Ask Ann", b"Ask Bob")


def test_a_package_of_an_earlier_release_gets_its_layout_from_the_next_file(farm, ann):
    KeptFile.objects.all().delete()
    Upload.objects.update(digest="")
    assert b"Ask Ann" not in files()["farm.ofn"]
    assert update(ann, farm, {"farm.ofn": FARM}) is None
    assert files()["farm.ofn"] == FARM


def test_a_proposal_is_exported_as_a_patch(farm, ann):
    proposal = propose(ann, farm, "farm:Dog", "SubClassOf: Pet")
    assert files(gate(ann).in_proposal(proposal))["farm.ofn"] == WITH_PET
    assert files()["farm.ofn"] == FARM


def test_the_site_gives_the_layout_as_uploaded_and_in_the_zip(farm, ann):
    add_pet(ann, farm)
    client = client_of(ann)
    assert client.get("/p/farm/export", {"format": "uploaded"}).content == WITH_PET
    packed = client.get("/p/farm/export", {"format": "uploaded", "extent": "files"}).content
    assert zipfile.ZipFile(io.BytesIO(packed)).read("farm.ofn") == WITH_PET


def test_the_export_page_offers_the_kept_file_first_and_by_its_name():
    farm = bring({"src/farm-edit.ofn.gz": gzip.compress(FARM)})
    client = client_of(person("outsider"))
    for route in ("/p/farm/export", "/o/farm/export"):
        page = client.get(route).content.decode()
        assert page.index(">Get farm-edit.ofn<") < page.index(">Download</button>")
        reply = client.get(route, {"format": "uploaded", "extent": "base"})
        assert (reply.content, reply["Content-Disposition"]) == (FARM, 'attachment; filename="farm-edit.ofn"')
    set_visibility(Gate.system(), farm, iri("farm:Xyzzy"), "private")
    assert b"farm-edit" not in client.get("/p/farm/export").content


def test_a_kept_file_never_reaches_one_from_whom_a_term_is_hidden(farm, ann):
    first = store.newest_change()
    release = make_release(gate(ann), Ontology.objects.get(), Proposed("1")).release

    def seen(viewer):
        released = download(viewer, release_snapshot(viewer, release), Extent.FILES, None).files["farm.ofn"]
        return [
            b"Xyzzy" in each for each in (files(viewer)["farm.ofn"], file_as_of(viewer, farm, first).content, released)
        ]

    assert seen(gate()) == [True] * 3
    set_visibility(gate(ann), farm, iri("farm:Xyzzy"), "private", confirmed=True)
    assert (seen(gate()), seen(gate(ann))) == ([False] * 3, [True] * 3)


def test_a_hidden_term_that_was_deleted_stays_in_no_comment(farm, ann):
    set_visibility(gate(ann), farm, iri("farm:Xyzzy"), "private", confirmed=True)
    delete_page(gate(ann), farm, iri("farm:Xyzzy"), store.newest_change())
    assert b"Xyzzy" in files(gate(ann))["farm.ofn"] and b"Xyzzy" not in files(gate())["farm.ofn"]


def test_axioms_hidden_from_the_uploader_are_patched_into_their_file():
    lab = upload("lab", classes("Secret"))
    public = document("farm", "# Ours\nDeclaration(Class(:Dog))", ["lab"])
    whole = public.replace(b":Dog))", b":Dog))\nSubClassOf(:Dog lab:Secret)")
    farm = bring({"farm.ofn": whole})
    set_visibility(Gate.system(), lab, iri("lab:Secret"), "private", confirmed=True)
    update(person("bob", farm=Role.EDITOR), farm, {"farm.ofn": public.replace(b"Ours", b"Bob's")})
    assert files()["farm.ofn"] == whole.replace(b"Ours", b"Bob's")


def test_a_release_keeps_its_bytes_when_later_files_have_pushed_others_out(farm, ann):
    release = make_release(gate(ann), Ontology.objects.get(), Proposed("1")).release

    def released():
        return download(gate(), release_snapshot(gate(), release), Extent.FILES, None).files["farm.ofn"]

    first = released()
    assert first.replace(f"\n<{release.version_iri}>".encode(), b"") == FARM != first
    for number in range(file_keep.FILES_KEPT + 2):
        update(ann, farm, {"farm.ofn": FARM + b"\n# %d" % number})
    assert released() == first and KeptFile.objects.count() == file_keep.FILES_KEPT + 1


def test_a_new_obo_term_gets_the_default_namespace():
    obo = b"format-version: 1.2\ndefault-namespace: pets\nontology: zoo\n\n[Term]\nid: ZOO:0000001\nname: dog\n"
    zoo, system = bring({"zoo.obo": obo}, "zoo"), Gate.system()
    pipeline.save(system, creating(system, zoo, [ListedTerm("cat")], Kind.CLASS, "", "", reserve=True)[0])
    for extent, format in ((Extent.FILES, None), (Extent.BASE, Format.OBO)):
        text = download(system, snapshot_of(system, zoo), extent, format).files["zoo.obo"]
        assert b"default-namespace: pets" in text and b"name: cat" in text and b"\nnamespace:" not in text


@pytest.mark.parametrize("has_imported_file", [True, False])
def test_an_extract_goes_beside_the_other_imports_and_into_the_catalog(has_imported_file):
    body = upload("body", classes("Heart"))
    given = {
        "src/farm.ofn": document("farm", classes("Dog"), ["life"]),
        "src/imports/life.ofn": document("life", classes("Being")),
        "src/catalog-v001.xml": CATALOG,
        "other/more.ofn": document("more", ""),
    }
    if not has_imported_file:
        given["src/catalog-v001.xml"] = CATALOG.replace(
            b"<group", b'<uri name="urn:more" uri="../other/more.ofn"/><group'
        )
        del given["src/imports/life.ofn"]
    farm = bring(given)
    borrow(Gate.system(), farm, body, [iri("body:Heart")])
    made = files()
    assert made.keys() - given.keys() == {"src/imports/farm.body.owl"}
    entry = b'\n\t\t<uri name="https://example.org/farm/imports/body" uri="imports/farm.body.owl"/>'
    assert made["src/catalog-v001.xml"] == given["src/catalog-v001.xml"].replace(b'life.ofn"/>', b'life.ofn"/>' + entry)
    assert "https://example.org/farm/imports/body" not in syntax.load_bytes(made).missing


def test_ruleml_is_not_handed_out_as_owl_xml():
    rules = (
        b'<RuleML xmlns="http://ruleml.org/spec"><Assert><Atom><Rel>dog</Rel><Ind>rex</Ind></Atom></Assert></RuleML>'
    )
    bring({"farm.ruleml": rules})
    assert b"<ClassAssertion>" in files()["farm.owx"]


@pytest.mark.parametrize("format", [format for format in ONTOLOGY_FORMATS if layout.has_patcher(format)])
def test_wikints_own_annotations_and_constraints_are_patched_in_and_out(format):
    """Protégé reads an axiom's annotation from RDF only if its property is declared."""
    name, plain = "farm" + format.ending, syntax.read_bytes(FARM, "farm.ofn").ontology
    farm, ann = bring({name: (first := syntax.write(plain, format))}), person("ann", farm=Role.EDITOR)
    edit(
        ann, farm, "farm:Dog", new='SubClassOf: Annotations: wikint:id <urn:x:1> Pet\nAnnotations: wikint:values "a, b"'
    )
    back = syntax.read_bytes(files()[name], name)
    assert said(farm) <= set(map(owl.identity, back.ontology.axioms))
    assert not format.is_rdf or owl.AnnotationProperty("urn:wikint:vocab#id") in back.declared()
    undo_change(gate(ann), store.newest_change())
    assert files()[name] == first
