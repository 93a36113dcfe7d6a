"""What would never have an effect is refused when it is written."""

from packages_app.web.common.addresses import address
from tests.support.events import rule
from tests.support.pages import client_of, send


def describe(site, kind, /, **fields):
    return send(client_of(site.ada), address("describe", site.package, kind=kind), **fields)


def test_a_name_that_is_taken_is_refused(clinic):
    site = clinic()
    assert "already a term" not in describe(site, "event type", label="Rain fell")
    assert "There is already a term called 'rain Fell'" in describe(site, "event type", label="rain Fell")


def test_a_holder_is_a_user_or_a_group(clinic):
    site = clinic()
    assert "no user or group is called 'nobody'" in describe(site, "role", label="vet", heldBy="eve\nnobody")
    assert "Did you mean 'eve'?" in describe(site, "role", label="vet", heldBy="Eve")
    saved = describe(site, "role", label="vet", heldBy="eve\nstranger")
    assert "stranger is no member of clinic" in saved and "eve is no member" not in saved


def test_a_trigger_is_an_event_type_or_above_or_below_one(clinic):
    site = clinic("SubClassOf(:Alert :D)")
    does = 'action set State to "x"'
    for trigger in ("Place", "Found", "Urgent", "D"):
        answer = describe(site, "rule", label=f"on {trigger}", gives="State", does=does, triggeredBy=trigger)
        assert (f"'{trigger}' is no event type" in answer) == (trigger == "Place")
        assert ("Triggered by" in answer) == (trigger != "Place")
    assert "'Place' is no event type" in describe(site, "organisation", label="lab", mayReceive="Place")
    assert "no paired site called 'far'" in describe(site, "organisation", label="lab", site="far", mayReceive="Found")


def test_an_empty_answer_leaves_the_question_open(clinic):
    site = clinic(rule("enquire", 'action ask expert for Place "Where?"', "Id", "Place"))
    event = site.post(Id="1")
    asked = {"event": event["id"], "number": event["waits"][0]["number"]}
    assert "The answer is empty" in site.refusal("event.answer", "eve", **asked, value=" ")
    site.result("event.answer", "eve", **asked, value="here")
    assert site.event(event["id"])["values"]["Place"] == "here"
