"""Many pages at once, retries, mirrors and agents."""

import pytest
from django.contrib.auth.models import User

from packages_app.actions.accounts.agents import create_agent
from packages_app.actions.accounts.tokens import create_token
from packages_app.models import Change
from tests.support.calls import call, reason, result
from tests.support.people import browser_of, shown_secret, words
from tests.support.wiki import gate, iri, script

pytestmark = pytest.mark.usefixtures("worker")


def page(name, rest="SubClassOf: Animal"):
    return {"term": iri(f"zoo:{name}"), "script": f"Class: <{iri(f'zoo:{name}')}>\n{rest}"}


def test_many_pages_are_one_change_or_none(client, tokens):
    before = Change.objects.count()
    error = call(client, "change.apply", tokens[0], package="zoo", pages=[page("Fox"), page("Owl", "SubClassOf: (")])
    assert reason(error) == "invalid" and "pages[1]" in error["error"]["message"]
    clash = [page("Fox"), page("Owl", f"SubClassOf: <{iri('zoo:Fox')}>, Plant")]
    assert reason(call(client, "change.apply", tokens[0], package="zoo", pages=clash)) == "check_failed"
    assert Change.objects.count() == before
    made = result(client, "change.apply", tokens[0], package="zoo", pages=[page("Fox"), page("Owl")])
    assert len(result(client, "change.get", change=made["change"])["items"]) == 2
    result(client, "change.undo", tokens[1], change=made["change"])
    assert reason(call(client, "page.get", package="zoo", term=iri("zoo:Fox"))) == "not_found"


def test_a_dry_run_gives_the_check_and_saves_nothing(client, tokens):
    before = Change.objects.count()
    check = result(
        client, "axiom.add", tokens[0], package="zoo", axiom="Pet EquivalentTo eats some Animal", dry_run=True
    )["check"]
    assert check["conflict"] is None and "gained" in {each["sort"] for each in check["findings"]}
    check = result(client, "axiom.add", tokens[0], package="zoo", axiom="dog SubClassOf Cat", dry_run=True)["check"]
    assert "Cat" in check["conflict"] and Change.objects.count() == before


def test_a_request_key_makes_a_retry_safe(client, tokens):
    new = {"package": "zoo", "label": "fox", "parent": "Animal", "request_key": "k1"}
    first, count = result(client, "term.create", tokens[0], **new), Change.objects.count()
    assert result(client, "term.create", tokens[0], **new) == first and Change.objects.count() == count
    assert reason(call(client, "term.create", tokens[0], **new | {"label": "owl"})) == "invalid"


def test_cursors_give_each_item_once(client, tokens):
    seen, cursor = [], None
    while not seen or cursor:
        stretch = result(client, "page.list", package="zoo", cursor=cursor, limit=3)
        seen, cursor = seen + stretch["items"], stretch["next"]
    assert seen == result(client, "page.list", package="zoo")["items"] and len(seen) == 8
    assert reason(call(client, "page.list", package="zoo", cursor="nonsense")) == "invalid"


def test_a_mirror_that_follows_changes_ends_with_the_sites_axioms(client, tokens):
    mirror, cursor = {}, None

    def follow():
        nonlocal cursor
        while True:
            found = result(client, "change.since", cursor=cursor, limit=2)
            for each in found["items"]:
                mirror[each["term"]] = mirror.get(each["term"], set()) - set(each["removed"]) | set(each["added"])
            cursor = found["next"]
            if not found["more"]:
                return

    follow()
    result(client, "change.apply", tokens[0], package="zoo", pages=[page(f"N{n}") for n in range(5)])
    result(client, "axiom.remove", tokens[0], package="zoo", axiom="Cat SubClassOf Animal")
    follow()
    terms = ["", *(term["iri"] for term in result(client, "page.list", package="zoo")["items"])]
    stated = [result(client, "axiom.list", package="zoo", term=term)["items"] for term in terms]
    assert set().union(*mirror.values()) == {each["exact"] for page in stated for each in page}


def test_an_agents_edits_are_proposals_with_evidence_and_it_is_marked(client, tokens):
    ann = User.objects.get(username="ann")
    token = create_token(gate(ann), create_agent(gate(ann), "finder", ann))
    axioms = ["dog SubClassOf Pet", "Cat SubClassOf Pet"]
    made = [result(client, "axiom.add", token, package="zoo", axiom=each, evidence="doi:10.1/x") for each in axioms]
    assert all(each["proposal"] and not each["change"] for each in made)
    listed = result(client, "topic.list", tokens[1], by_agents=True)["items"]
    assert [(each["agent_of"], "doi:10.1/x" in each["text"]) for each in listed] == [("ann", True)] * 2
    chosen = [[each["number"], each["revision"]] for each in listed]
    assert result(client, "proposal.accept_many", token, proposals=chosen)["changes"] == {}
    assert len(result(client, "proposal.accept_many", tokens[1], proposals=chosen)["changes"]) == 2
    for path in ("/p/zoo/changes", "/changes.rss"):
        assert "agent of ann" in client.get(path).content.decode()
    assert "an agent of ann" in words(browser_of(ann).get("/people/finder"))


def test_a_person_makes_an_agent_and_its_token_in_the_browser(client, tokens):
    browser = browser_of(User.objects.get(username="ann"))
    token = shown_secret(browser.post("/account/agents", {"username": "finder"}))
    assert result(client, "package.get", token, package="zoo")["edits"] == "proposed"


def test_each_reasoning_service_answers(client, tokens):
    def labels(terms):
        return [term["label"] for term in terms]

    why = result(client, "reason.explain", package="zoo", statement="rex Type Animal")["result"]
    assert [len(each) for each in why["sets"]] == [3]
    found = result(client, "reason.query", package="zoo", expression="eats some Animal")["result"]
    assert labels(found["terms"]["instances"]) == ["rex"]
    assert result(client, "reason.classify", tokens[0], package="zoo")["result"]["consistent"]
    assert labels(result(client, "reason.place", package="zoo", term="dog")["children"]) == ["young dog"]
    result(client, "axiom.add", tokens[0], package="zoo", axiom="Pet SubClassOf Cat and dog", force=True)
    assert [each["term"]["label"] for each in result(client, "reason.unsatisfiable", package="zoo")["items"]] == ["Pet"]


def test_files_go_out_and_come_in(client, tokens, django_user_model):
    [file] = result(client, "file.export", package="zoo", format="functional")["files"]
    copy = file["text"].replace("example.org/zoo", "example.org/park")
    job = result(client, "file.import", tokens[0], name="park", files=[{"name": "park.ofn", "text": copy}])
    assert job["result"]["package"] == "park"
    newer = [{"name": "park.ofn", "text": copy.replace("barks", "howls")}]
    preview = result(client, "file.preview", tokens[0], package="park", files=newer)
    result(client, "file.update", tokens[0], preview=preview["id"])
    ann = django_user_model.objects.get(username="ann")
    assert "howls" in script(ann, gate(ann).package("park"), "park:Dog")
