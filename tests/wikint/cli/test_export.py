"""`wikint export` beside a working copy in which others change files."""

from argparse import ArgumentParser

import pytest

from packages_app.access.gate import Gate
from packages_app.errors import Invalid
from packages_app.models import ExportedFile, KeptFile, Role, Upload
from tests.support.wiki import classes, document, edit, person
from wikint.cli import export, import_

pytestmark = pytest.mark.django_db
FARM = document("farm", classes("Dog", "Cat", "Pet") + "\n# Ask Ann.")


def command(module, *words):
    module.configure(parser := ArgumentParser())
    assert module.run(parser.parse_args(map(str, words))) == 0


@pytest.fixture
def file(tmp_path):
    """It was imported, and the wiki has an edit that it lacks."""
    (path := tmp_path / "farm.ofn").write_bytes(FARM)
    command(import_, path, "--ontology", "farm")
    edit(person("ann", farm=Role.EDITOR), Gate.system().package("farm"), "farm:Dog", new="SubClassOf: Pet")
    return path


def pull(file):
    file.write_bytes(pulled := file.read_bytes().rstrip().removesuffix(b")") + b"Declaration(Class(:Hen))\n)\n")
    return pulled


def refused(file, *words):
    before = {each: each.read_bytes() for each in file.parent.iterdir()}
    with pytest.raises(Invalid, match=rf"{file.name}.*--update.*--force"):
        command(export, "farm", *words)
    return before == {each: each.read_bytes() for each in file.parent.iterdir()}


@pytest.mark.parametrize("exported_before", [False, True])
@pytest.mark.parametrize("as_folder", [False, True])
def test_a_pulled_file_is_overwritten_only_when_read_or_forced(file, as_folder, exported_before):
    out = [file.parent, "--files"] if as_folder else [file]
    if exported_before:
        command(export, "farm", *out)
    pull(file)
    assert refused(file, *out)
    command(import_, file, "--ontology", "farm", "--update", "--dry-run")
    assert refused(file, *out)
    command(import_, file, "--ontology", "farm", "--update")
    command(export, "farm", *out)
    assert b":Hen" in file.read_bytes() and b"SubClassOf(:Dog :Pet)" in file.read_bytes()
    file.write_bytes(b"anything")
    command(export, "farm", *out, "--force")
    assert b":Hen" in file.read_bytes()


def test_a_file_that_went_back_to_its_first_bytes_has_changed_too(file):
    command(export, "farm", file.parent)
    file.write_bytes(FARM)
    assert refused(file, file.parent)
    command(import_, file, "--ontology", "farm", "--update")
    command(export, "farm", file.parent)
    assert b"SubClassOf" in file.read_bytes()


def test_a_catalog_of_the_teams_own_stays(file):
    (catalog := file.with_name("catalog-v001.xml")).write_text("<catalog/>")
    command(export, "farm", file.parent)
    assert catalog.read_text() == "<catalog/>"


def test_a_file_that_is_none_of_wikints_is_replaced_as_ever(file):
    (out := file.with_name("out.ttl")).write_text("old")
    command(export, "farm", out)
    assert "subClassOf" in out.read_text()


def test_without_digests_a_file_is_judged_by_its_pages(file):
    def as_an_earlier_release_left_it():
        KeptFile.objects.all().delete()
        ExportedFile.objects.all().delete()
        Upload.objects.update(digest="")

    for _ in range(2):
        as_an_earlier_release_left_it()
        command(export, "farm", file.parent)
        file.write_bytes(file.read_bytes() + b"\n")
    as_an_earlier_release_left_it()
    pull(file)
    assert refused(file, file.parent)
