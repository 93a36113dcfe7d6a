import pytest
from django.test import Client

from packages_app.models import Lock, Role
from packages_app.reading.pages.scripts import read_script
from packages_app.web.common.addresses import address
from tests.support.pages import Html, at, client_of, read, send
from tests.support.wiki import edit, gate, iri, person, script
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db


def opened(user, package, term):
    return read_script(gate(user), package, iri(term))


def test_saving_a_form_unchanged_changes_nothing_despite_its_line_breaks():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Dog", new='Annotations: rdfs:comment "two\nlines", rdfs:comment "DOS\\r\\nlines"')
    page = opened(ann, zoo, "zoo:Dog")
    told = send(
        client_of(ann), at("edit", zoo, "zoo:Dog"), script=page.text.replace("\n", "\r\n"), version=page.version
    )
    assert "Nothing was changed." in told
    assert opened(ann, zoo, "zoo:Dog") == page


def test_the_editor_takes_a_lease_and_gives_it_up():
    zoo, ann, bob = make_zoo()
    client = client_of(ann)
    for leave in (
        {"path": at("edit", zoo, "zoo:Dog"), "data": {"cancel": ""}},
        {"path": at("leave-editor", zoo, "zoo:Dog")},
    ):
        read(client, at("edit", zoo, "zoo:Dog"))
        assert "ann holds a lock on this page" in read(client_of(bob), at("edit", zoo, "zoo:Dog"))
        client.post(**leave)
        assert not Lock.objects.exists()


@pytest.mark.parametrize("loss", ["login", "role", "token"])
def test_a_refused_save_hands_the_text_back(loss):
    zoo, ann, _ = make_zoo()
    page = opened(ann, zoo, "zoo:Dog")
    client = {"login": client_of(), "role": client_of(person("rita", zoo=Role.READER)), "token": Client(True)}[loss]
    response = client.post(at("edit", zoo, "zoo:Dog"), {"script": "an hour's <work>", "version": page.version})
    assert response.status_code == 403
    assert "an hour's <work>" in Html(response).text
    assert opened(ann, zoo, "zoo:Dog") == page


def test_writing_needs_a_login():
    zoo, ann, _ = make_zoo()
    before = opened(ann, zoo, "zoo:Dog")
    for route in ("edit", "delete", "undelete", "restore", "lock-branch", "renew-lease", "visibility"):
        response = client_of().post(at(route, zoo, "zoo:Dog", base=before.version), {"version": before.version})
        assert response["Location"].startswith("/login?next="), route
    assert opened(ann, zoo, "zoo:Dog") == before


def test_delete_and_undelete():
    zoo, ann, _ = make_zoo()
    client, before = client_of(ann), opened(ann, zoo, "zoo:Puppy")
    assert "This page was deleted" in send(client, at("delete", zoo, "zoo:Puppy", base=before.version), summary="Gone")
    assert "Gone" in read(client, at("history", zoo, "zoo:Puppy"))
    assert "The page is back" in send(client, at("undelete", zoo, "zoo:Puppy"))
    assert script(ann, zoo, "zoo:Puppy") == before.text


def test_any_two_versions_can_be_compared_and_a_change_undone():
    zoo, ann, _ = make_zoo()
    client, first = client_of(ann), opened(ann, zoo, "zoo:Cat").version
    second = edit(ann, zoo, "zoo:Cat", new="SubClassOf: Pet")
    third = edit(ann, zoo, "zoo:Cat", new="SubClassOf: eats some Plant")
    text = read(client, at("difference", zoo, "zoo:Cat", old=third, new=first))
    assert "Added: Cat SubClassOf Pet" in text
    assert "Added: Cat SubClassOf eats some Plant" in text
    assert "eats" not in read(client, at("term", zoo, "zoo:Cat", at=second))

    assert "Removed: Cat SubClassOf Pet" in send(client, address("undo", second))
    assert "eats some Plant" in script(ann, zoo, "zoo:Cat")
    assert "was edited again" in send(client, address("undo", second))


def test_a_new_term_names_a_misspelt_parent_and_never_replaces_a_page():
    zoo, ann, _ = make_zoo()
    client, path = client_of(ann), address("new-term", zoo)
    assert "Did you mean 'Animal'?" in send(client, path, label="Fox", kind="class", parent="Animl")
    form = client.post(path, {"label": "Fox", "kind": "class", "parent": "Animal"}, follow=True).content.decode()
    assert "Editing Fox" in form and 'value="Animal"' in form
    assert "IRI of another term" in send(client, path, label="Fox", kind="class", iri=iri("zoo:Dog"))
    assert "full IRI" in send(client, path, label="Fox", kind="class", iri="a fox")
