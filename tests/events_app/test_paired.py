"""What a paired site gets, and what its messages do. The other site is played by the test."""

from uuid import uuid4

import msgspec
import pytest

from events_app.actions import site_setup
from events_app.messages import Datum, Deliver, Discover, Report, RunReport, Search, Taken, Word
from events_app.models import Occurrence
from packages_app.access.gate import Gate
from packages_app.access.tokens import digest_of
from packages_app.federation import client
from packages_app.models import PairedSite
from reasoner.owl.vocabulary import XSD_STRING
from tests.support.calls import post
from tests.support.events import rule, run_workers, said
from tests.support.wiki import classes, iri

ORGANISATION = ["Declaration(NamedIndividual(:hub))", said("hub", "site", "hub"), said("hub", "mayReceive", ":Found")]
SECRET = [classes("Xyzzy"), "SubClassOf(:Id :Xyzzy)", said("Xyzzy", "visibility", "private")]


@pytest.fixture
def sent(monkeypatch):
    messages = []
    monkeypatch.setattr(client, "call", lambda site, message, *_: messages.append((site.name, message)) or Taken())
    return messages


def pair(site, *names):
    for name in names:
        paired = PairedSite.objects.create(name=name, identity=uuid4(), digest=digest_of(name), secret="ours")
        site_setup.set_partner_package(Gate.system(), paired, site.package)


def tell(site, message, by="hub"):
    reply = post(site.client, msgspec.json.encode(message), by, "/paired").json()
    run_workers()
    return reply


def word(name, same=()):
    return Word(iri(name), name, tuple(map(iri, same)))


def test_an_event_goes_only_where_it_may_and_without_hidden_terms(clinic, sent):
    site = clinic(*ORGANISATION, *SECRET, rule("r", "derivation set Xyzzy to 1", "Id", "Xyzzy"))
    pair(site, "hub", "lab")
    assert site.post("Alert", Count=1)["state"] == "done" and not sent
    event = site.post("Urgent", Id="1")
    assert [name for name, _ in sent] == ["hub"] and event["waits"][0]["what"] == "hub"
    data = [Datum(word("hub:Own", ["clinic:A"]), "x", XSD_STRING), Datum(word("clinic:Count"), "x", XSD_STRING)]
    report = Report(sent[0][1].occurrence, 1, [RunReport(iri("hub:r"), "theirs", "ran", data)])
    assert tell(site, report, by="lab")["reason"] == "not_found"
    assert tell(site, report) == tell(site, report) == {}
    event = site.event(event["id"])
    assert event["values"] == {"Id": "1", "Xyzzy": 1, "A": "x"} and event["story"].count("‘theirs’ ran at hub") == 1
    assert "A value for ‘Count’ was refused" in event["story"]
    assert [message.round for _, message in sent] == [1, 2] and "Xyzzy" not in repr(sent)


def test_an_event_that_comes_twice_runs_once(clinic, sent):
    hidden = rule("xyzzy", "derivation set B to 1", "Id", "B", on="Found") + said("xyzzy", "visibility", "private")
    site = clinic(*SECRET, hidden, rule("r", 'action notify expert Id set Id to "new"', "Id", "Id"))
    pair(site, "hub")
    data = [Datum(word("hub:Own", ["clinic:Code"]), "1", XSD_STRING)]
    message = Deliver(uuid4(), uuid4(), 0, 1, word("clinic:Found"), data)
    for round in (1, 1, 2, 1, 2):
        assert tell(site, msgspec.structs.replace(message, round=round)) == {}
    assert [(report.round, [each.label for each in report.outcomes]) for _, report in sent] == [(1, ["r"]), (2, [])]
    assert len(site.result("notice.list", "eve")["items"]) == Occurrence.objects.count() == 1
    assert "xyzzy" not in repr(sent).lower()
    tell(site, Deliver(uuid4(), uuid4(), 0, 1, word("clinic:Alert"), data))
    assert sent[-1][1].refusal == "'Alert' needs a value for 'Count'"
    assert "10 events in a row" in tell(site, Deliver(uuid4(), uuid4(), 10, 1, word("clinic:Found"), data))["message"]


def test_a_site_finds_only_what_is_shared_and_cannot_guess_a_hidden_term(clinic):
    rules = [rule(name, "derivation set A to 1", "Id", "A", shared=name == "open") for name in ("open", "own")]
    site = clinic(*SECRET, "SubClassOf(:Xyzzy :Id)", *rules, rule("keyed", "derivation set A to 1", "Xyzzy", "A"))
    pair(site, "hub")

    def found(message):
        return [each["label"] for each in tell(site, message)["found"]]

    assert found(Discover([word("clinic:Code")], [word("clinic:A")])) == found(Search("rule")) == ["open"]
    assert found(Discover([word("clinic:Xyzzy")], [word("clinic:A")])) == found(Search("role")) == []
    site_setup.set_partner_package(Gate.system(), PairedSite.objects.get(), None)
    assert tell(site, Search("rule"))["reason"] == "not_found"
