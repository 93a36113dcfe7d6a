import pytest
from django.db import connection

from packages_app.actions.commit import index_check
from tests.support.wiki import classes, edit, person, upload

pytestmark = pytest.mark.django_db
VERSIONS = "UPDATE packages_app_pageversion SET"


@pytest.fixture(autouse=True)
def zoo():
    upload("base", classes("Animal"))
    body = "SubClassOf(:Dog base:Animal) SubClassOf(:Dog ObjectSomeValuesFrom(:eats :Bone))"
    package = upload("zoo", classes("Dog", "Bone") + body, ["base"])
    edit(person("ada", admin=True), package, "zoo:Dog", new='Annotations: rdfs:label "hound"')
    assert list(index_check.disagreements()) == []


def faults_after(statement):
    connection.cursor().execute(statement)
    return "\n".join(index_check.disagreements())


@pytest.mark.parametrize(
    ("damage", "report"),
    [
        ("DELETE FROM packages_app_mention", "zoo#Dog> in zoo: the index Mention differs"),
        ("DELETE FROM packages_app_link", "the index Link differs"),
        ("UPDATE packages_app_trigger SET key = key / 2", "the index Trigger differs"),
        ("UPDATE packages_app_name SET folded = 'cat'", "the index Name differs"),
        ("DELETE FROM packages_app_searchtext", "the index SearchText differs"),
        ("INSERT INTO search_index(search_index) VALUES ('delete-all')", "The full-text index differs"),
        (
            "INSERT INTO packages_app_link (version_id, relation, target) VALUES (1, 2, 3), (999, 999, 999)",
            "The index Link has",
        ),
        (f"{VERSIONS} label = 'cat'", "its label, kind or visibility is indexed wrongly"),
        (f"{VERSIONS} visibility = 'private'", "its label, kind or visibility is indexed wrongly"),
        ("UPDATE packages_app_package SET page_count = 77", "zoo counts 77 pages"),
    ],
)
def test_a_damaged_index_is_found_and_rebuilt(damage, report):
    assert report in faults_after(damage)
    index_check.rebuild()
    assert list(index_check.disagreements()) == []


@pytest.mark.parametrize(
    ("damage", "report"),
    [
        (f"{VERSIONS} until = NULL", "is one of several current ones"),
        (f"{VERSIONS} since = NULL WHERE since = 3", "version 3 was left out of its change"),
        (f"{VERSIONS} until = 9 WHERE since = 3", "ends with no version after it"),
        (f"{VERSIONS} since = 1 WHERE since = 2", "bears another number than its change"),
        ("UPDATE packages_app_clock SET number = 2", "Change 3 is ahead of the site's clock"),
        ("DELETE FROM packages_app_import", "The page of zoo: its imports differ"),
        ("UPDATE reversion_version SET serialized_data = replace(serialized_data, 'SubClassOf', 'Sub')", "is damaged"),
        ("UPDATE reversion_version SET serialized_data = '[{'", "is damaged"),
    ],
)
def test_damaged_history_is_found(damage, report):
    assert report in faults_after(damage)
