"""What an open page asks for: the tree's levels, who else is there, and what has changed."""

import pytest
from django.core.cache import caches
from django.db import connection
from django.test.utils import CaptureQueriesContext

from packages_app.actions.questions.question_jobs import start_classify
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Role
from packages_app.reading.accounts import presence
from packages_app.web.common.addresses import address
from tests.support.pages import at, client_of
from tests.support.wiki import classes, edit, finished, gate, iri, person, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db

ANIMAL, DOG, CAT, PUPPY = (iri(f"zoo:{name}") for name in ("Animal", "Dog", "Cat", "Puppy"))


@pytest.fixture(autouse=True)
def nobody_is_there():
    caches["shared"].clear()


def poll(user, term=DOG, **fields):
    return client_of(user).post("/p/zoo/poll", {"iri": term, "tab": "1"} | fields).json()


def people(*arguments, **fields):
    return [(each["name"], each["editing"]) for each in poll(*arguments, **fields)["people"]]


def test_members_see_each_other_until_they_leave_or_fall_silent(monkeypatch):
    _, ann, bob = make_zoo()
    assert people(ann, editing="") == []
    assert people(ann, tab="2") == []
    assert people(bob) == [("ann", True)]
    assert people(bob, CAT, tab="2") == []
    poll(ann, "")
    assert people(bob) == [("ann", False)]
    later = presence.time() + presence.PRESENT_SECONDS + 1
    monkeypatch.setattr(presence, "time", lambda: later)
    assert people(bob) == []


def test_visitors_and_other_accounts_neither_see_nor_are_seen():
    _, ann, _ = make_zoo()
    poll(ann)
    assert people(None) == people(person("eve")) == []
    assert people(ann) == []


def test_a_hidden_term_is_as_lonely_and_as_quiet_as_one_that_does_not_exist():
    zoo, _, _ = make_zoo()
    park = upload("park", "", ["zoo"])
    boss, pam, pat = (
        person("boss", zoo=Role.MANAGER, park=Role.EDITOR),
        *(person(name, park=Role.EDITOR) for name in ("pam", "pat")),
    )
    set_visibility(gate(boss), zoo, PUPPY, "private", confirmed=True)
    since = poll(boss)["at"]
    edit(boss, zoo, "zoo:Puppy", new='Annotations: rdfs:comment "Small."')

    def answer(user, term):
        return client_of(user).post(address("poll", park), {"iri": term, "since": since, "editing": ""}).json()

    for term in (PUPPY, iri("zoo:Nothing")):
        assert [answer(user, term) for user in (boss, pat, pam)][2] == {
            "at": since + 1,
            "changed": False,
            "people": [],
            "news": "",
        }
    assert answer(boss, DOG)["changed"]


def test_a_poll_tells_of_changes_and_writes_nothing():
    zoo, ann, bob = make_zoo()
    client, since = client_of(ann), poll(ann)["at"]
    with CaptureQueriesContext(connection) as made:
        assert not client.post("/p/zoo/poll", {"iri": DOG, "since": since}).json()["changed"]
    assert len(made) < 15 and all(query["sql"].lstrip().startswith("SELECT") for query in made)
    upload("farm")
    assert not poll(ann, since=since)["changed"]
    edit(bob, zoo, "zoo:Dog", "loyal", "<b>faithful</b>")
    assert poll(None, CAT, since=since)["changed"]
    assert poll(ann, CAT, since=since, editing="")["news"] == ""
    news = poll(ann, since=since, editing="")["news"]
    assert "bob" in news and "&lt;b&gt;faithful" in news


def test_the_tree_gives_levels_the_way_down_and_matches():
    zoo, _, _ = make_zoo()
    found = client_of().get("/p/zoo/tree", {"under": ["", ANIMAL], "size": 2, "reveal": PUPPY, "q": "young"}).json()
    levels = {
        parent: [(n["label"], n["hasChildren"]) for n in each["nodes"]] for parent, each in found["levels"].items()
    }
    assert levels == {"": [("Animal", True), ("Pet", False)], ANIMAL: [("Cat", False), ("dog", True)]}
    assert [found["levels"][parent]["more"] for parent in ("", ANIMAL)] == [True, False]
    assert [step["iri"] for step in found["path"]] == [ANIMAL, DOG, PUPPY]
    assert [(each["label"], each["parents"][0]["label"]) for each in found["matches"]] == [("young dog", "dog")]
    assert client_of().get("/p/zoo/tree", {"kind": "trees"}).status_code == 400

    whole, part = (client_of().get(at("term", zoo, "zoo:Dog"), headers=sent) for sent in ({}, {"X-Tree": "kept"}))
    assert 'class="tree"' in whole.text and 'class="tree"' not in part.text
    assert "young dog" in part.text and "X-Tree" in part["Vary"]


def test_the_inferred_tree_passes_over_hidden_terms_and_says_when_it_is_only_stated():
    hidden = """SubClassOf(:Dog :Secret) SubClassOf(:Secret :Animal)
        AnnotationAssertion(wikint:visibility :Secret "private")"""
    zoo, ada = upload("zoo", classes("Animal", "Dog", "Secret") + hidden), person("ada", admin=True)
    asked = {"kind": "inferred classes", "under": ["", ANIMAL], "reveal": DOG, "q": "dog"}
    before = client_of().get("/p/zoo/tree", asked).json()
    assert "This is the stated tree" in before["note"] and not before["levels"][ANIMAL]["nodes"]

    finished(ada, start_classify(gate(ada), zoo))
    found = client_of().get("/p/zoo/tree", asked).json()
    assert "note" not in found and "Secret" not in str(found)
    assert [[each["iri"] for each in found["levels"][above]["nodes"]] for above in ("", ANIMAL)] == [[ANIMAL], [DOG]]
    assert [step["iri"] for step in found["path"]] == [ANIMAL, DOG]
    assert [each["iri"] for each in found["matches"][0]["parents"]] == [ANIMAL]


def test_roots_that_are_only_an_id_come_last():
    more = 'AnnotationAssertion(rdfs:label :Z_0002 "zebra")'
    zoo, ada = upload("zoo", classes("A_0001", "Dog", "Z_0002") + more), person("ada", admin=True)
    finished(ada, start_classify(gate(ada), zoo))
    for kind in ("classes", "inferred classes"):
        for size, wanted in ((2, ["Dog", "Z_0002"]), (3, ["Dog", "Z_0002", "A_0001"])):
            found = client_of().get("/p/zoo/tree", {"kind": kind, "under": "", "size": size}).json()
            assert [each["iri"] for each in found["levels"][""]["nodes"]] == [iri(f"zoo:{name}") for name in wanted]
