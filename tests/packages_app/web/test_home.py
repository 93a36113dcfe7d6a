"""The home page and the overviews."""

from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from reversion.models import Revision

from packages_app.actions.packages.ontologies import create_ontology
from packages_app.actions.packages.package_edit import create_package
from packages_app.actions.questions.question_jobs import start_classify
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Import, Ontology, OntologyPackage, Package, Role, Topic
from tests.support.pages import client_of, read
from tests.support.wiki import classes, edit, finished, gate, iri, person, propose, upload

pytestmark = pytest.mark.django_db
TITLE = "<http://purl.org/dc/terms/title>"
ZOO = f"""Annotation({TITLE} "The <i>Zoo</i>"@en) Annotation({TITLE} "Der Zoo"@de)
Annotation(<http://purl.org/dc/elements/1.1/description> "Who eats whom.")
{classes("Cat", "Dog", "Secret")} SubClassOf(:Secret owl:Nothing)"""


def listed(client, **query):
    return {entry.origin.name: entry for entry in client.get("/", query).context["entries"]}


def test_an_ontology_has_its_own_words_with_its_packages_under_it():
    ada, zoo, farm = person("ada", admin=True), upload("zoo", ZOO), upload("farm", classes("Cow"))
    create_package(gate(ada), "cages", parent=zoo)
    create_package(gate(ada), "notes")
    create_ontology(gate(ada), "both", [zoo, farm])
    entries = listed(client_of(ada))
    assert {name: [row.package.name for row in each.rows] for name, each in entries.items()} == {
        "zoo": ["zoo", "cages"],
        "farm": ["farm"],
        "notes": ["notes"],
        "both": ["farm", "zoo", "cages"],
    }
    assert "The <i>Zoo</i> zoo Who eats whom. 3 pages changed" in read(client_of(), "/")
    assert "Der Zoo" in client_of().get("/", headers={"Accept-Language": "de"}).text
    assert list(listed(client_of(), order="name")) == ["both", "farm", "zoo"]
    assert list(listed(client_of(), find="eats wh")) == ["zoo"]


def test_size_state_and_activity_tell_nothing_of_hidden_terms():
    ada, zoo = person("ada", admin=True), upload("zoo", ZOO)
    long_ago = datetime(2020, 1, 1, tzinfo=UTC)
    Revision.objects.update(date_created=long_ago)
    set_visibility(gate(ada), zoo, iri("zoo:Secret"), "private")
    edit(ada, zoo, "zoo:Cat", new="DisjointWith: Secret")
    finished(ada, start_classify(gate(ada), zoo))
    inside, outside = listed(client_of(ada))["zoo"], listed(client_of())["zoo"]
    assert (inside.pages, inside.verdict.conflicts, inside.time > long_ago) == (3, 1, True)
    assert (outside.pages, outside.verdict.conflicts, outside.time) == (2, 0, long_ago)
    edit(ada, zoo, "zoo:Dog", new="SubClassOf: Cat")
    assert listed(client_of())["zoo"].time > long_ago


def test_a_thousand_packages_that_import_hidden_terms_take_no_more_queries_than_ten():
    zoo = upload("zoo", ZOO)
    set_visibility(gate(person("ada", admin=True)), zoo, iri("zoo:Secret"), "private")

    def queries_with(numbers):
        made = Package.objects.bulk_create(Package(name=f"p{number}", readers="anyone") for number in numbers)
        Import.objects.bulk_create(Import(package=each, iri=zoo.iri, target=zoo, since=1) for each in made)
        lists = Ontology.objects.bulk_create(Ontology(name=each.name) for each in made[::5])
        OntologyPackage.objects.bulk_create(
            OntologyPackage(ontology=lists[at // 5], package=each, position=at % 5) for at, each in enumerate(made)
        )
        with CaptureQueriesContext(connection) as queries:
            assert "5 packages" in read(client_of(), "/")
        return len(queries)

    few = queries_with(range(10))
    assert queries_with(range(10, 1000)) == few


def test_an_overview_opens_with_the_title_and_tells_what_needs_attention():
    zoo = upload("zoo", ZOO, imports=["lost"])
    propose(person("cleo", zoo=Role.CONTRIBUTOR), zoo, "zoo:Dog", "SubClassOf: Cat")
    for address in ("/p/zoo/", "/o/zoo/"):
        text = read(client_of(), address)
        assert "The <i>Zoo</i> Who eats whom." in text
        assert f"proposal {Topic.objects.get().title}" in text.partition("What needs attention")[2]
    assert "is missing" in read(client_of(), "/p/zoo/").partition("What needs attention")[2]


def test_a_thesaurus_is_called_as_its_only_scheme():
    scheme = "ClassAssertion(<http://www.w3.org/2004/02/skos/core#ConceptScheme> :{0}) "
    scheme += f'AnnotationAssertion({TITLE} :{{0}} "{{0}}")'
    upload("one", scheme.format("Waters"))
    upload("two", scheme.format("Birds") + scheme.format("Trees"))
    assert {name: each.about.title.text for name, each in listed(client_of()).items()} == {"one": "Waters", "two": ""}
