"""A webhook that never takes its call."""

import pytest
from django.utils import timezone

from events_app.actions import delivery, site_setup
from events_app.models import OutgoingMessage
from packages_app.access.gate import Gate
from packages_app.reading.notices import notices
from tests.support.events import rule, webhook_server
from tests.support.wiki import gate, person


@pytest.mark.parametrize(("status", "calls", "hours"), [(503, 36, 24), (410, 1, 0)])
def test_it_is_called_ever_more_seldom_and_given_up_and_those_in_charge_are_told(clinic, status, calls, hours):
    site, root, pauses = clinic(rule("ring", 'action call "lims"', "Id")), person("root", admin=True), []
    with webhook_server() as server:
        site_setup.register_webhook(Gate.system(), "lims", server.url, site.package)
        server.statuses = [status] * 50
        event = site.post(Id="7")
        while (outgoing := OutgoingMessage.objects.get(kind="webhook")).due:
            pauses.append((outgoing.due - timezone.now()).total_seconds())
            delivery.send_outgoing(outgoing.pk, outgoing.attempts)
    assert (len(server.calls), round(sum(pauses) / 3600)) == (calls, hours)
    event = site.event(event["id"])
    assert event["state"] == "done" and "had to go without" in event["story"]
    for user, count in ((root, 1), (site.ada, 1), (site.eve, 0)):
        told = notices.in_words(gate(user), notices.own_notices(gate(user)))
        assert [f"status {status}" in each.text and "given up" in each.text for each in told] == [True] * count
