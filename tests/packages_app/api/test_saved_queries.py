"""Saving a query loses no other, and no earlier version."""

import pytest

from packages_app.actions.sparql.queries import save_query
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import NotFound
from packages_app.models import Role, SavedQuery
from packages_app.sparql.saved import regime_of
from packages_app.sparql.saved_history import deleted_in, versions_of
from reasoner.sparql.goals import Regime
from tests.support.forms import Form
from tests.support.pages import client_of, read
from tests.support.wiki import classes, gate, iri, person, upload

PAGE = "/p/zoo/sparql"
ANNS, BOBS = "ASK { ?ann ?p ?o }", "ASK { ?bob ?p ?o }"


@pytest.fixture
def zoo(db):
    return upload("zoo", classes("Dog", "Yeti"))


@pytest.fixture
def ann(zoo):
    user = person("ann", zoo=Role.MANAGER)
    save_query(gate(user), zoo, "dogs", ANNS, None)
    return user


@pytest.fixture
def bob(zoo):
    return client_of(person("bob", zoo=Role.EDITOR))


def texts():
    return dict(SavedQuery.objects.values_list("name", "text"))


def test_a_name_in_use_is_refused_and_the_text_is_kept(ann, bob):
    answer = Form(bob, PAGE, None).send(query=BOBS, name="dogs", save="")
    assert "ann has saved a query called “dogs”" in answer.text and BOBS in answer.text
    assert texts() == {"dogs": ANNS}


def test_a_late_save_shows_the_other_text_before_it_replaces_it(zoo, ann, bob):
    form = Form(bob, f"{PAGE}?saved=dogs", None)
    save_query(gate(ann), zoo, "dogs", "ASK { ?later ?p ?o }", None)
    answer = bob.post(form.action, form.fields | {"query": BOBS, "save": ""}, follow=True)
    again = Form(bob, form.action, None, answer)
    assert "ann has changed" in again.text and "?later" in again.text and "?later" in texts()["dogs"]
    again.send(save="")
    assert [(each.version, each.author.username) for each in versions_of(gate(), zoo, "dogs")] == [
        (3, "bob"),
        (2, "ann"),
        (1, "ann"),
    ]
    Form(bob, f"{PAGE}?saved=dogs&version=1", None).send(save="")
    assert texts() == {"dogs": ANNS}


def test_delete_takes_the_open_query_which_can_be_brought_back(zoo, ann, bob):
    save_query(gate(ann), zoo, "cats", BOBS, None)
    assert "Deleted queries dogs" in Form(bob, f"{PAGE}?saved=dogs", None).send(name="cats", delete="").text
    assert texts() == {"cats": BOBS}
    Form(bob, f"{PAGE}?saved=dogs", None).send(save="")
    assert texts() == {"cats": BOBS, "dogs": ANNS} and "Deleted by bob" in read(bob, f"{PAGE}?saved=dogs")
    assert deleted_in(gate(), zoo) == []


def test_history_hides_what_names_a_hidden_term(zoo, ann):
    save_query(gate(ann), zoo, "dogs", f"ASK {{ <{iri('zoo:Yeti')}> ?p ?o }}", None)
    set_visibility(gate(ann), zoo, iri("zoo:Yeti"), "private")
    with pytest.raises(NotFound):
        versions_of(gate(), zoo, "dogs")
    save_query(gate(ann), zoo, "dogs", BOBS, None)
    assert [each.text for each in versions_of(gate(), zoo, "dogs")] == [BOBS, ANNS]


def test_an_earlier_version_opens_with_its_own_inferences(zoo, ann, bob):
    save_query(gate(ann), zoo, "dogs", ANNS, Regime.DIRECT)
    save_query(gate(ann), zoo, "dogs", ANNS, None)
    Form(bob, f"{PAGE}?saved=dogs&version=2", None).send(save="")
    assert [regime_of(each) for each in versions_of(gate(), zoo, "dogs")] == [Regime.DIRECT, None, Regime.DIRECT, None]
