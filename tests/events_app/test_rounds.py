"""Events within one site."""

import base64
import hmac
from unittest import mock

import pytest

from events_app.actions import delivery, occurrence_store, outboxes, rounds, site_setup
from events_app.models import Occurrence, OutgoingMessage
from packages_app.access.gate import Gate
from tests.support.events import rule, run_workers, said, webhook_server
from tests.support.wiki import edit, iri


def test_rules_run_in_rounds_on_the_words_that_fit(clinic):
    event = clinic(
        rule("first", 'derivation set A to Code & " in " & Place', "Code Place", "A"),
        rule("second", 'derivation set B to A & "!"', "A", "B"),
        rule("narrow", "derivation set C to 1", "Urgent", "C"),
        rule("unshared", "derivation set D to 1", "Id", "D", shared=False),
    ).post(Id="7", State="FL")
    assert event["values"] == {"Id": "7", "State": "FL", "A": "7 in FL", "B": "7 in FL!"}
    assert [(each["round"], each["source"]) for each in event["data"]][1:] == [
        (0, "ada"),
        (1, "‘first’"),
        (2, "‘second’"),
    ]
    assert (event["state"], event["round"], event["story"].count("‘first’ ran")) == ("done", 3, 1)


def test_a_trigger_and_a_subscriber_get_the_kinds_of_their_event_type(clinic):
    site = clinic(
        rule("check", 'integrity require Count > 0 else "None in " & Id', "Count Id", shared=False, on="Found")
    )
    site.result("event.subscribe", "eve", package="clinic", event_type="Found")
    assert site.post("Urgent", Id="7", Count=0)["violations"] == ["‘check’ reports a violation: None in 7"]
    assert site.post(Id="8", Count=1)["violations"] == site.post("Alert", Count=0)["violations"] == []
    assert "‘check’ lacks data" in site.post(Id="9")["story"]
    assert len(site.result("notice.list", "eve")["items"]) == 3


def test_data_that_does_not_fit_is_refused_with_the_reason(clinic):
    site = clinic()
    for event_type, data, message in [
        ("Found", {}, "'Found' needs a value for 'Id'"),
        ("Found", {"Id": "1", "A": 1}, "'Found' doesn't take 'A'"),
        ("Found", {"Id": "1", "Count": "many"}, "'Count': 'many' is not a whole number"),
        ("Found", {"Id": "1", "Code": "2"}, "mean the same, and differ"),
        ("Found", {"Id": "1" * 10_001}, "at most 10,000 characters"),
        ("Found", {"Idd": "1"}, "Did you mean 'Id'?"),
        ("Place", {}, "'Place' is no event type"),
    ]:
        assert message in site.refusal("event.post", package="clinic", event_type=event_type, data=data)
    assert not Occurrence.objects.exists()


def test_one_round_makes_a_conflict_and_a_later_one_replaces(clinic):
    site = clinic(
        rule("one", "derivation set Id to 1", "Count", "Id"),
        rule("two", "derivation when Count > 5 set Code to 2", "Count", "Code"),
        rule("user", "derivation set A to Id", "Id", "A"),
    )
    replaced = site.post(Id="0", Count=1)
    assert replaced["values"]["A"] == 1 and "from ‘one’, in place of 0" in replaced["story"]
    event = site.post("Alert", Count=9)
    assert [(each["value"], each["in_conflict"]) for each in event["data"]] == [(9, False), (1, True), (2, True)]
    choice = {"event": event["id"], "iri": event["data"][2]["iri"], "value": 2}
    assert site.refusal("event.settle", "eve", **choice).startswith("forbidden")
    site.result("event.settle", **choice)
    assert site.event(event["id"])["values"] == {"Count": 9, "Id": 2, "A": 2}


def test_rounds_and_cycles_of_events_stop_at_their_limits(clinic, monkeypatch):
    site = clinic(
        rule("grow", "derivation set Count to Count + 1", "Count", "Count", shared=False, on="Found"),
        rule("again", "action post Alert with Count = Count + 1", "Count", shared=False, on="Alert"),
    )
    event = site.post(Id="1", Count=0)
    assert (event["state"], event["values"]["Count"]) == ("stopped", 20) and "limit of 20 rounds" in event["story"]
    site.post("Alert", Count=0)
    last = site.event(site.result("event.list", package="clinic")["items"][0]["id"])
    assert last["values"] == {"Count": 9} and "the limit is 10 events in a row" in last["story"]
    monkeypatch.setattr("events_app.actions.effects.MOST_IN_A_CHAIN", 3)
    site.post("Alert", Count=0)
    assert Occurrence.objects.count() == 1 + 10 + 3


STEPS = """action
together
  ask expert for Count "How many in " & Id & "?"
  sequence call "lims" set A to "called" end
end
notify expert "There are " & Count
post Alert with Count = Count"""


def test_steps_wait_for_a_person_and_a_webhook_and_have_their_effect_once(clinic):
    site = clinic(rule("steps", STEPS, "Id", "Count A"))
    with webhook_server() as server:
        secret = site_setup.register_webhook(Gate.system(), "lims", server.url, site.package)
        server.statuses = [500]
        event = site.post(Id="7")
        assert [wait["trouble"] for wait in event["waits"]] == ["", "answered with the status 500"]
        [asked] = site.result("event.questions", "eve", package="clinic")["items"]
        question = {"event": event["id"], "number": asked["waits"][0]["number"]}
        assert site.refusal("event.answer", value=3, **question).startswith("forbidden")
        assert site.refusal("event.answer", "stranger", value=3, **question).startswith("not_found")
        assert "not a whole number" in site.refusal("event.answer", "eve", value="few", **question)
        site.result("event.answer", "eve", value="3", **question)
        assert site.refusal("event.answer", "eve", value=4, **question).startswith("not_found")
        # A worker dies with half of its effects written, and its message then comes twice.
        with (
            mock.patch.object(occurrence_store, "begin", side_effect=KeyboardInterrupt),
            pytest.raises(KeyboardInterrupt),
        ):
            run_workers()
        for _ in range(2):
            outboxes.wake(event["id"])
            rounds.advance(event["id"])
            delivery.send_outgoing(OutgoingMessage.objects.get(kind="webhook").pk, 1)
    event = site.event(event["id"])
    assert (event["state"], event["values"], len(event["posted"])) == (
        "done",
        {"Id": "7", "Count": 3, "A": "called"},
        1,
    )
    told = [each["text"] for each in site.result("notice.list", "eve")["items"]]
    assert [text.partition("(eve): ")[2] for text in told] == ["There are 3", "How many in 7?"]
    assert site.result("notice.list", "stranger")["items"] == []
    assert len(server.calls) == 2 and len({headers["Webhook-Id"] for headers, _ in server.calls}) == 1
    headers, body = server.calls[1]
    signed = f"{headers['Webhook-Id']}.{headers['Webhook-Timestamp']}.".encode() + body
    digest = hmac.digest(base64.b64decode(secret[6:]), signed, "sha256")
    assert headers["Webhook-Signature"] == f"v1,{base64.b64encode(digest).decode()}"
    assert server.bodies()[1]["data"] == [{"class": iri("clinic:Id"), "label": "Id", "value": "7"}]


def test_an_or_join_goes_on_and_a_violation_stops_its_branch(clinic):
    parts = [
        ("check", 'integrity require Count > 0 else "empty"', "Count", ""),
        ("quick", "derivation set A to 1", "", "A"),
        ("slow", 'action ask expert for A "?"', "", "A"),
        ("last", "derivation set A to A + 1 set B to Count", "A Count", "A B"),
    ]
    text = "structure split check -> quick, slow or-join 1 of quick, slow -> last"
    site = clinic(rule("whole", text, "Count", "B"), *(rule(*part, shared=False) for part in parts))

    def called(count):
        return site.event(site.result("service.call", package="clinic", rule="whole", data={"Count": count})["id"])

    event = called(5)
    assert (event["state"], event["values"], event["waits"]) == ("done", {"Count": 5, "A": 2, "B": 5}, [])
    event = called(0)
    assert event["values"] == {"Count": 0} and len(event["violations"]) == 1 and "‘last’ was skipped" in event["story"]
    assert "no shared rule" in site.refusal("service.call", package="clinic", rule="quick", data={})
    assert "needs a value" in site.refusal("service.call", package="clinic", rule="whole", data={})


def test_a_manager_can_go_on_without_an_answer_and_a_broken_rule_stops_no_other(clinic):
    site = clinic(
        rule("asks", 'action ask expert for A "?"', "Id", "A"),
        rule("broken", "derivation set B", "Id", "B"),
        rule("unfit", "derivation set Count to Id", "Id", "Count"),
        rule("fine", "derivation set C to true", "Id", "C"),
    )
    event = site.post(Id="x")
    wait = {"event": event["id"], "number": event["waits"][0]["number"]}
    assert site.refusal("event.go_without", "eve", **wait).startswith("forbidden")
    site.result("event.go_without", **wait)
    event = site.event(event["id"])
    assert (event["state"], event["values"]) == ("done", {"Id": "x", "C": True})
    for told in ("‘broken’ can't be run. Line 1, column 17", "in line 1, 'x' is not a whole", "had to go without"):
        assert told in event["story"]


def test_events_are_for_members_and_hide_hidden_terms(clinic):
    site = clinic(rule("xyzzy", "derivation set A to 1", "Id", "A"), said("xyzzy", "visibility", "private"))
    posting = {"package": "clinic", "event_type": "Found", "data": {"Id": "1"}}
    assert site.refusal("event.post", "eve", **posting).startswith("forbidden")
    assert site.refusal("event.get", "stranger", event=site.post(Id="1")["id"]).startswith("not_found")
    assert site.refusal("event.list", "stranger", package="clinic").startswith("forbidden")
    assert site.result("service.discover", "stranger", package="clinic", have=["Id"], want=["A"])["items"] == []


def test_a_new_row_of_a_standing_query_posts_once(clinic):
    site = clinic("Declaration(NamedIndividual(:old)) ClassAssertion(:D :old)")
    query = site.result("standing.create", package="clinic", name="all", expression="D")
    run_workers()
    feed = {"number": query["number"], "event_type": "Found"}
    assert "needs a column for 'Id'" in site.refusal("event.post_from_query", **feed)
    site.result("event.post_from_query", classes={query["columns"][0]: "Code"}, **feed)
    edit(site.ada, site.package, "clinic:new", new=f"Individual: <{iri('clinic:new')}> Types: D")
    run_workers()
    run_workers()
    [event] = site.result("event.list", package="clinic")["items"]
    assert site.event(event["id"])["values"] == {"Code": "new"}


def test_an_event_waits_while_its_package_is_inconsistent(clinic):
    site = clinic(rule("fine", "derivation set C to true", "Id", "C"))
    id = site.result("event.post", package="clinic", event_type="Found", data={"Id": "1"})["id"]
    edit(site.ada, site.package, "clinic:expert", new="Types: owl:Nothing")
    assert "clinic is inconsistent" in site.event(id)["story"]
    edit(site.ada, site.package, "clinic:expert", "owl:Nothing", "owl:Thing")
    assert site.event(id)["values"]["C"] is True
