"""Old occurrences, and the old history of standing queries."""

from datetime import timedelta

from django.utils import timezone

from events_app.actions.pruning import prune_occurrences
from events_app.models import Occurrence, OutgoingMessage, QueryFeed, TimelineEntry
from packages_app.jobs.periodic import periodic_tasks
from packages_app.models import Round, StandingRow
from packages_app.reasoning.rules.standing_pruning import prune_history
from tests.support.calls import result
from tests.support.wiki import iri
from tests.walk.walker import work


def days_ago(days):
    return timezone.now() - timedelta(days=days)


def test_only_occurrences_that_ended_long_ago_go(clinic, settings):
    site = clinic()
    old, lately_touched, waiting, still_sending = (site.post(Id=name)["id"] for name in "abcd")
    Occurrence.objects.update(created=days_ago(40))
    TimelineEntry.objects.exclude(occurrence=lately_touched).update(time=days_ago(40))
    Occurrence.objects.filter(pk=waiting).update(state="waiting")
    OutgoingMessage.objects.create(occurrence_id=still_sending, key="k", kind="webhook", round=1, target="t", body={})
    Occurrence.objects.filter(pk=waiting).update(cause=old)
    prune_occurrences()
    assert Occurrence.objects.count() == 4
    settings.WIKINT_EVENT_DAYS = 30
    prune_occurrences()
    assert {str(pk) for pk in Occurrence.objects.values_list("pk", flat=True)} == {
        lately_touched,
        waiting,
        still_sending,
    }
    assert site.refusal("event.get", event=old).startswith("not_found")
    assert {prune_occurrences, prune_history} <= {each.run for each in periodic_tasks()}


def test_a_standing_query_keeps_its_rows_and_tells_a_reader_who_is_too_far_behind(clinic, settings):
    site = clinic(*(f"Declaration(NamedIndividual(:i{number}))" for number in range(5)), "ClassAssertion(:A :i0)")
    number = site.result("standing.create", package="clinic", name="all", expression="A")["number"]

    def read(cursor):
        work()
        found = result(site.client, "standing.rows", site.tokens["ada"], number=number, cursor=cursor)
        news = [[row[0]["text"] for row in found[side]] for side in ("removed", "added")]
        return found["next"], (found["restart"], *news)

    cursors = [read(None)[0]]
    for step in range(4):
        site.result("change.apply", package="clinic", remove=[f"i{step} Type A"], add=[f"i{step + 1} Type A"])
        cursors.append(read(None)[0])
    rounds = list(Round.objects.order_by("pk").values_list("pk", flat=True))
    prune_history()
    assert (Round.objects.count(), StandingRow.objects.count()) == (5, 5)

    settings.WIKINT_STANDING_ROUNDS = 2
    place = {"cursor": [rounds[1], rounds[1], 0, ""], "seen": rounds[1]}
    feed = QueryFeed.objects.create(query_id=number, event_type=iri("clinic:Found"), classes={}, **place)
    prune_history()
    assert Round.objects.count() == 3, "the feed has yet to read these"
    feed.delete()
    prune_history()
    assert (Round.objects.count(), StandingRow.objects.count()) == (2, 3)
    assert read(cursors[1])[1] == (True, [], ["i4"])
    assert read(cursors[2])[1] == (False, ["i2"], ["i4"])

    Round.objects.update(time=days_ago(91))
    prune_history()
    assert list(Round.objects.values_list("pk", flat=True)) == rounds[-1:]
    assert read(cursors[4])[1] == (False, [], []) and read(None)[1] == (False, [], ["i4"])
