"""What the wiki writes into an OBO file is what the file's own tools would write."""

from importlib import import_module

import pytest
from django.apps import apps

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.index_check import disagreements
from packages_app.actions.files.file_import import import_files
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.terms.refactoring import deprecating, merging, renaming
from packages_app.actions.terms.term_create import ListedTerm, creating
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Kind, Mention, key_of
from packages_app.reading.files.kept_files import file_as_of
from reasoner.owl.vocabulary import OBO
from tests.support.pages import client_of
from tests.support.wiki import gate, person

pytestmark = pytest.mark.django_db

ZOO = """format-version: 1.2
default-namespace: zoo
ontology: zoo

[Term]
id: ZOO:1
name: dog
def: "It barks." [PMID:1]
comment: A pet.
created_by: ann
creation_date: 2001-01-01T00:00:00Z
property_value: http://purl.org/dc/terms/creator "Ann" xsd:string
property_value: http://purl.org/dc/terms/creator "Anna" xsd:string
property_value: http://purl.org/dc/terms/creator "Anne" xsd:string

[Term]
id: ZOO:2
name: hound
namespace: hunting
def: "It hunts." [PMID:2]
comment: Fast.
created_by: bob
creation_date: 2002-01-01T00:00:00Z

[Term]
id: ZOO:3
name: obsolete cur
is_obsolete: true
replaced_by: ZOO:1 {source="PMID:3"}
"""
DOG, HOUND, CUR = (f"{OBO}ZOO_{number}" for number in (1, 2, 3))


@pytest.fixture
def zoo(tmp_path):
    (tmp_path / "zoo.obo").write_text(ZOO)
    return import_files(Gate.system(), [tmp_path / "zoo.obo"], "zoo", "anyone").package


def saved(zoo, make, *given, **more):
    """The file afterwards. Undoing must give the first again."""
    plan = make(Gate.system(), zoo, *given, **more)
    change = pipeline.save(Gate.system(), plan[0] if isinstance(plan, tuple) else plan).change
    file = file_as_of(Gate.system(), zoo)
    undo_change(Gate.system(), change)
    assert (file.notes, file_as_of(Gate.system(), zoo).content.decode()) == ([], ZOO)
    return file.content.decode().split("[Term]\n")


def test_a_new_term_has_its_date_under_the_tag(zoo):
    new = saved(zoo, creating, [ListedTerm("cat")], Kind.CLASS, "", "", reserve=True)[-1]
    assert [line.partition(":")[0] for line in new.splitlines()] == ["id", "name", "creation_date"]


def test_a_replacement_is_under_the_tag(zoo):
    assert saved(zoo, deprecating, HOUND, DOG)[2].endswith("is_obsolete: true\nreplaced_by: ZOO:1\n\n")


def test_a_merge_leaves_one_of_each_tag_that_may_stand_once(zoo):
    _, dog, hound, _ = saved(zoo, merging, HOUND, DOG)
    lines = set(dog.splitlines()) ^ set(ZOO.split("[Term]\n")[1].splitlines())
    assert lines == {"comment: A pet.", 'comment: A pet. Fast. It hunts. {xref="PMID:2"}', 'synonym: "hound" EXACT []'}
    assert "namespace: hunting\ncreated_by: bob\n" in hound


@pytest.mark.parametrize(("make", "new"), [(renaming, "ZOO:4"), (merging, "ZOO:2")])
def test_a_replacement_by_id_follows_its_term(zoo, make, new):
    stanzas = saved(zoo, make, DOG, OBO + new.replace(":", "_"))
    assert f'replaced_by: {new} {{source="PMID:3"}}' in next(each for each in stanzas if "obsolete cur" in each)


def test_a_replacement_by_id_is_a_link_and_is_hidden_with_its_term(zoo):
    def page():
        return client_of(reader).get("/p/zoo/term", {"iri": CUR}).content.decode()

    reader = person("reader")
    assert ">dog</a></strong> instead" in page()
    set_visibility(Gate.system(), zoo, DOG, "private")
    assert "ZOO:1" not in page()
    assert b"ZOO:1" not in file_as_of(gate(reader), zoo).content


def test_the_index_of_an_earlier_release_gets_replacements_by_id(zoo):
    assert Mention.objects.filter(key=key_of(DOG)).delete()[0] == 1
    import_module("packages_app.migrations.0031_replacements_by_id").index_replacements(apps, None)
    assert list(disagreements()) == []
