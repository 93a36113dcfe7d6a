import feedparser
import pytest
from django.contrib.auth.models import User

from packages_app.access.gate import Gate
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.files.file_import import import_closure
from packages_app.models import Package, Role
from packages_app.reading.notices.notices import feed_key
from packages_app.reasoning.rules import standing
from reasoner import syntax
from tests.support.calls import call, reason, result
from tests.support.people import browser_of, words
from tests.support.site import ROOT
from tests.support.wiki import gate, iri, person
from tests.walk.walker import work

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("worker")]


class Caller:
    def __init__(self, client, user):
        self.client, self.user, self.token = client, user, create_token(gate(user), user)

    def __call__(self, method, **params):
        return result(self.client, method, self.token, package="convoy", **params)

    def refusal(self, method, **params):
        return call(self.client, method, self.token, **params)

    def follow(self, **what):
        """A function that gives the rows removed and added since it was last called."""
        number, cursor = self("standing.create", name="at risk", **what)["number"], None

        def news(limit=500):
            nonlocal cursor
            found = result(self.client, "standing.rows", self.token, number=number, cursor=cursor, limit=limit)
            cursor, news.last = found["next"], found
            return tuple([" ".join(c["text"] for c in row) for row in found[side]] for side in ("removed", "added"))

        news.number = number
        return news


@pytest.fixture
def boss(client):
    standing.forget()
    import_closure(Gate.system(), syntax.load([ROOT / "examples" / "convoy.omn"]), "convoy", Package.Readers.ANYONE)
    return Caller(client, person("boss", convoy=Role.MANAGER))


def test_rows_follow_facts_rule_sets_axioms_and_a_restart(boss):
    news = boss.follow(expression="ShouldReroute")
    assert news() == ([], ["north"]) and news() == ([], [])
    boss("change.apply", remove=["north kmFromDanger 3"], add=["north kmFromDanger 30"])
    assert news() == (["north"], [])
    boss("rule.switch", on=["low visibility"], off=["clear"])
    assert news() == ([], ["south"])
    assert boss("reason.ask", statement="south Type ShouldReroute")["answer"] == "yes"
    standing.forget()
    boss("axiom.add", axiom="Person SubClassOf ShouldReroute")
    assert news() == ([], ["ines"]) and not news.last["gaps"]
    boss("rule.switch", off=["low visibility"])
    assert news() == (["south"], [])
    assert boss("reason.ask", statement="south Type ShouldReroute")["answer"] == "unknown"
    feed = feedparser.parse(boss.client.get(f"/standing/{news.number}.rss", {"key": feed_key(boss.user)}).content)
    assert [each.title for each in feed.entries][:2] == ["at risk: − south", "at risk: + ines"]
    assert boss.client.get(f"/standing/{news.number}.rss").status_code == 403


def test_a_failed_job_is_told_and_the_next_edit_catches_up(boss, monkeypatch):
    news = boss.follow(expression="ShouldReroute")
    assert news() == ([], ["north"])
    with monkeypatch.context() as broken:
        broken.setattr(standing, "take", lambda *_: 1 / 0)
        boss("axiom.remove", axiom="north kmFromDanger 3")
        work()
        assert news() == ([], []) and not news.last["current"] and "failed" in news.last["gaps"][0]
        assert "couldn’t be taken in" in words(browser_of(boss.user).get(f"/standing/{news.number}"))
    boss("axiom.add", axiom="north kmFromDanger 30")
    assert news() == (["north"], []) and not news.last["gaps"]


def test_shortfalls_that_could_not_be_checked_are_not_given_as_none(boss, monkeypatch):
    monkeypatch.setattr(standing, "take", lambda *_: 1 / 0)
    boss("restriction.set_reading", reading="report")
    work()
    found = boss("restriction.shortfalls")
    assert found["items"] == [] and "failed" in found["gaps"][0]


def test_the_stored_hierarchy_tells_what_was_left_out(boss):
    calls = {"reason.place": {"term": "Convoy"}, "reason.children": {}, "reason.unsatisfiable": {}}
    assert all(boss(method, **params)["gaps"] == [] for method, params in calls.items())
    boss("change.apply", add=["TransitiveObjectProperty(:driver)", "Convoy SubClassOf driver max 1 Person"])
    for method, params in calls.items():
        assert any("driver" in gap for gap in boss(method, **params)["gaps"]), method


def test_a_pattern_gives_stand_ins_in_stretches(boss):
    news, rows = boss.follow(query="SELECT ?c ?d { ?c :driver ?d }"), []
    while not rows or news.last["more"]:
        rows += news(limit=1)[1]
        assert not news.last["restart"]
    assert {"north ines", "south unnamed, for south: driver some Person"} <= set(rows) and len(set(rows)) == len(rows)
    wrong = boss.refusal("standing.create", package="convoy", name="x", query="SELECT ?c { ?c :drivre ?d }")
    assert reason(wrong) == "invalid" and "drivre" in wrong["error"]["message"]


def test_it_shows_only_what_its_owner_may_see_now(boss, client):
    outsider = Caller(client, person("outsider"))
    news = outsider.follow(expression="Convoy")
    assert news() == ([], ["north", "south"])
    boss("term.set_visibility", term="north", to="private")
    assert news() == ([], ["south"]) and news.last["restart"]
    assert "north" not in words(browser_of(outsider.user).get(f"/standing/{news.number}"))
    boss("axiom.remove", axiom="north Type Convoy")
    assert news() == ([], []) and not news.last["restart"]
    boss("term.set_visibility", term="Convoy", to="private")
    assert news() == ([], []) and news.last["gaps"]
    assert reason(boss.refusal("standing.rows", number=news.number)) == "not_found"
    assert reason(boss.refusal("standing.delete", number=news.number)) == "not_found"
    assert reason(call(client, "standing.create", package="convoy", name="x", expression="Person")) == "forbidden"


def test_missing_individuals_are_reported_and_proposed(boss, client):
    boss("restriction.set_reading", reading="propose")
    work()
    [lack] = boss("restriction.shortfalls")["items"]
    assert (lack["individual"]["label"], lack["restriction"]) == ("south", "driver some Person")
    assert "at least 1" in words(browser_of(boss.user).get("/p/convoy/shortfalls"))
    assert reason(Caller(client, person("bob")).refusal("restriction.propose_missing", package="convoy")) == "forbidden"
    number = boss("restriction.propose_missing")["proposal"]
    revision = result(client, "topic.get", boss.token, topic=number)["revision"]
    result(client, "proposal.accept", boss.token, proposal=number, revision=revision)
    assert "south Person of south" in boss.follow(query="SELECT ?c ?d { ?c :driver ?d }")()[1]
    assert boss("restriction.shortfalls")["items"] == []


def test_sets_are_switched_and_filled_in_the_browser(boss):
    browser = browser_of(User.objects.get(username="boss"))
    browser.post("/p/convoy/rules", {"on": "low visibility", "was_on": "clear"})
    rules = {each["set"]: each for each in boss("rule.list")["items"]}
    assert {name: each["on"] for name, each in rules.items()} == {"clear": False, "low visibility": True}
    browser.post("/p/convoy/rules", {"rule": rules["low visibility"]["axiom"]["iri"], "name": "clear"})
    assert [(each["set"], each["on"]) for each in boss("rule.list")["items"]] == [("clear", False)] * 2
    assert b":- table" in browser.get("/p/convoy/rules/export", {"anyway": "yes"}).content


@pytest.mark.parametrize(
    ("rule", "named"),
    [
        ("Convoy(?c) -> ShouldReroute(?d)", "?d in ShouldReroute(?d)"),
        ("Convoy(?c) ^ swrlb:lessThan(?km, 5) -> ShouldReroute(?c)", "?km in swrlb:lessThan"),
        ("kmFromDanger(?c, ?km) ^ swrlb:smaller(?km, 5) -> ShouldReroute(?c)", "smaller"),
    ],
)
def test_a_rule_that_cannot_be_evaluated_is_refused_with_its_place(boss, rule, named):
    page = {"package": "convoy", "term": iri("convoy:ShouldReroute")}
    old = result(boss.client, "page.get", **page)
    script = f"{old['script'].rstrip()}\nRule: {rule}"
    error = boss.refusal("page.save", **page, script=script, base_version=old["version"])["error"]
    assert named in error["message"] and error["data"]["line"] == script.count("\n") + 1
    assert named in boss.refusal("axiom.add", package="convoy", axiom=rule)["error"]["message"]
