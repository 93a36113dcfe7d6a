import feedparser
import pytest
from django.utils import timezone

from packages_app.actions.notices import watches
from packages_app.actions.notices.notice_send import tell_watchers
from packages_app.actions.proposals import topics
from packages_app.actions.terms.visibility import set_visibility
from packages_app.jobs import worker
from packages_app.models import Job, Preferences, Role
from packages_app.reading.notices import notices
from packages_app.web.common.addresses import address
from tests.support.pages import Html, at, client_of, read, send
from tests.support.wiki import edit, gate, iri, person, propose, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db


def told(user):
    tell_watchers()
    return [each.text for each in notices.in_words(gate(user), notices.own_notices(gate(user)))]


def by_mail(user, how):
    user.email = f"{user.username}@example.org"
    user.save()
    watches.set_mail(gate(user), how)


@pytest.mark.parametrize(("extent", "heard"), [("page", ["dog"]), ("branch", ["young dog", "dog"]), ("package", None)])
def test_watching(extent, heard):
    zoo, ann, bob = make_zoo()
    watches.set_watch(gate(ann), zoo, iri("zoo:Dog"), extent, True)
    for term in ("zoo:Dog", "zoo:Puppy", "zoo:Plant"):
        edit(bob, zoo, term, new='Annotations: rdfs:comment "Seen."')
    edit(ann, zoo, "zoo:Dog", new="SubClassOf: Pet")
    assert told(ann) == told(ann) == [f"bob changed {label}" for label in heard or ["Plant", "young dog", "dog"]]


def test_nobody_hears_of_what_is_hidden_from_them(inbox):
    zoo, ann, _ = make_zoo()
    eve, boss = person("eve"), person("boss", admin=True)
    by_mail(eve, "singly")
    watches.set_watch(gate(eve), zoo, "", "package", True)
    topics.start_discussion(gate(ann), zoo, iri("zoo:Pet"), "About xyzzy", "@eve look")
    set_visibility(gate(boss), zoo, iri("zoo:Pet"), "private", confirmed=True)
    edit(ann, zoo, "zoo:Dog", new="SubClassOf: Pet", summary="xyzzy")
    topics.comment(gate(ann), propose(ann, zoo, "zoo:Cat", "SubClassOf: Pet").pk, "@eve xyzzy")
    assert told(eve) == []
    watches.send_mail()
    assert inbox == []


def test_a_request_is_mentioned_assigned_closed_and_links_to_its_change():
    zoo, ann, bob = make_zoo()
    eve, client = person("eve"), client_of(ann)
    assert "/request?title=emu&package=zoo" in Html(client.get("/search?q=emu&package=zoo")).values("a", "href")
    send(client_of(eve), "/request", title="emu", text="A big bird, says @bob.", package="zoo")
    assert told(bob) == ["eve mentioned you in the request “emu”"]
    assert "Requests that nobody has taken emu" in read(client, "/waiting")
    page = address("topic", notices.waiting_for(gate(eve))["Your own, still open"][0].pk)
    send(client, page, do="assign", assignee="bob")
    assert "Assigned to you emu" in read(client_of(bob), "/waiting")
    change = edit(bob, zoo, "zoo:Emu", new="Class: :Emu")
    assert f"Request closed with change {change}" in send(client_of(bob), page, do="close", change=change)
    assert told(eve) == ["bob closed the request “emu”"]
    assert "emu" in read(client, address("topics", zoo, kind="request", state="closed"))


def test_markdown_is_sanitised():
    zoo, ann, _ = make_zoo()
    text = "**bold** <script>x()</script> [a](javascript:x()) [b](https://b.example) ![c](https://c.example/c.png)"
    made = topics.request_term(gate(ann), zoo, "<i>emu</i>", text + " <javascript:y()> [d](//d.example)")
    page = Html(client_of().get(address("topic", made.pk)))
    assert "<script>x()</script>" in page.text and "<i>emu</i>" in page.text
    assert "strong" in dict(page.elements) and len(page.values("img", "src")) == 1
    assert {link for link in page.values("a", "href") if link[0] not in "/#" or link[:2] == "//"} == {
        "https://b.example",
        "https://c.example/c.png",
    }


def test_mail_goes_singly_or_as_a_digest_and_no_name_injects_a_header(inbox):
    zoo, ann, bob = make_zoo()
    cy = person("cy", zoo=Role.EDITOR)
    for user, how in ((ann, "singly"), (cy, "digest")):
        by_mail(user, how)
        watches.set_watch(gate(user), zoo, "", "package", True)
    edit(bob, zoo, "zoo:Cat", new='Annotations: rdfs:label "cat\nBcc: eve@example.org"')
    topics.request_term(gate(bob), zoo, "emu\r\nBcc: eve@example.org")
    tell_watchers()
    watches.send_mail()
    assert [(each["To"], each["Bcc"]) for each in inbox] == [("ann@example.org", None)] * 2
    assert "https://wiki.example.org/topics/" in inbox[0].get_content()
    Preferences.objects.update(last_digest=timezone.now() - watches.DIGEST_EVERY)
    watches.send_mail()
    watches.send_mail()
    assert [(each["To"], each["Subject"]) for each in inbox[2:]] == [("cy@example.org", "[Wikint] 2 notices")]


def test_an_author_hears_of_a_conflict_that_the_background_check_finds(settings):
    zoo, ann, _ = make_zoo()
    settings.WIKINT_CHECK_SECONDS = 0
    edit(ann, zoo, "zoo:Cat", new="SubClassOf: Plant")
    worker.run_job(str(Job.objects.get(kind="check").pk))
    assert told(ann) == ["The reasoner has found a conflict in your change to Cat"]


@pytest.mark.parametrize("route", ["feed", "atom"])
def test_feeds(route):
    zoo, ann, bob = make_zoo()
    inner = upload("inner", "Declaration(Class(:Core))", readers="members", by=ann)
    watches.set_watch(gate(ann), zoo, iri("zoo:Cat"), "page", True)
    edit(bob, zoo, "zoo:Cat", new="SubClassOf: Pet", summary="one")
    edit(ann, zoo, "zoo:Dog", new="SubClassOf: Pet", summary="two")
    edit(ann, inner, "inner:Core", new='Annotations: rdfs:comment "x"', summary="three")

    def titles(**query):
        response = client_of().get(address(route, **query))
        parsed = feedparser.parse(response.content)
        assert response.status_code != 200 or not parsed.bozo
        return [each.title.rpartition(": ")[2] for each in parsed.entries] if response.status_code == 200 else None

    key = notices.feed_key(ann)
    assert titles()[:2] == titles(package="zoo")[:2] == ["two", "one"] and titles(key=key)[0] == "three"
    assert (
        titles(author="bob") == titles(watchlist=1, key=key) == titles(package="zoo", iri=iri("zoo:Cat"))[:1] == ["one"]
    )
    watches.renew_feed_key(gate(ann))
    assert titles(key=key) is titles(watchlist=1) is titles(key="²-x") is None


def test_who_wrote_each_axiom():
    zoo, ann, bob = make_zoo()
    first, second = edit(ann, zoo, "zoo:Cat", new="SubClassOf: Pet"), edit(bob, zoo, "zoo:Cat", "Animal", "not Plant")
    page = read(client_of(), at("authors", zoo, "zoo:Cat"))
    assert f"Pet Change {first} · ann" in page and f"not Plant Change {second} · bob" in page
