"""Standing queries whose new rows post events."""

from collections.abc import Mapping
from functools import partial

from django.db.models import Exists, OuterRef, QuerySet

from events_app.actions import occurrence_store, outboxes
from events_app.actions.classification import with_meanings
from events_app.actions.occurrence_edit import checked_event, term_called
from events_app.language.values import TYPES, Unfit
from events_app.models import QueryFeed
from events_app.reading.data_check import carried_by
from events_app.reading.meanings import Meanings
from events_app.reading.progress import Progress
from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.errors import Busy, Invalid, Refusal
from packages_app.jobs.queues import send_task
from packages_app.models import Role, Round
from packages_app.reasoning.rules.standing_views import Shown, Standing, find_query
from packages_app.storage.write_lock import write_lock
from reasoner import owl
from reasoner.owl.vocabulary import XSD_STRING

_ROWS_AT_A_TIME = 100
_ALL_ROWS = 10**9


def feed_of(standing: Standing) -> QueryFeed | None:
    return QueryFeed.objects.filter(query=standing.query).first()


def set_feed(gate: Gate, number: int, event_type: str | None, classes: Mapping[str, str]) -> None:
    """`classes` names a class of data for each column to use. The rows that the query has now post nothing."""
    standing = find_query(gate, number)
    package = gate.require(standing.query.package, Role.CONTRIBUTOR)
    if event_type is None:
        QueryFeed.objects.filter(query=standing.query).delete()
        return
    if unknown := set(classes) - set(standing.columns):
        raise Invalid(f"The query has no column '{min(unknown)}'. It has: {', '.join(standing.columns)}.")
    iri = term_called(gate, package, event_type)
    columns = {column: term_called(gate, package, name) for column, name in classes.items()}

    def check(meanings: Meanings) -> None:
        label = meanings.catalogue.label
        if (carried := carried_by(meanings, meanings.word(iri), gate.hidden(package.pk))) is None:
            raise Invalid(f"'{label(iri)}' is no event type.")
        covers = {each: meanings.above(each).fit for each in columns.values()}
        for each, fit in covers.items():
            if fit.isdisjoint([*carried.required, *carried.optional]):
                raise Invalid(f"'{label(iri)}' doesn't take '{label(each)}'.")
        if lacking := set(carried.required).difference(*covers.values()):
            raise Invalid(f"'{label(iri)}' needs a column for '{label(min(lacking))}'.")

    with_meanings(package, check, within=gate.scope(package).shown)
    with writing():
        if (standing := find_query(gate, number)).query.at is None:
            raise Busy("The query's first rows are still being found. Try again in a moment.", 1)
        cursor = standing.since(None, _ALL_ROWS).next
        fields = {"event_type": iri, "classes": columns, "cursor": cursor, "seen": cursor[0], "trouble": ""}
        QueryFeed.objects.update_or_create(query=standing.query, defaults=fields)


def _behind() -> QuerySet[QueryFeed]:
    return QueryFeed.objects.filter(Exists(Round.objects.filter(query=OuterRef("query"), pk__gt=OuterRef("seen"))))


def send_due() -> None:
    for pk in _behind().values_list("pk", flat=True):
        send_task(outboxes.FEED_TASK, outboxes.QUEUE, pk)


def post_new_rows(pk: int) -> None:
    """As the query's owner. The events and the cursor are written together, so each row posts once."""
    while feed := _behind().filter(pk=pk).select_related("query__package", "query__owner").first():
        gate, query = Gate.of(feed.query.owner), feed.query
        row = QueryFeed.objects.filter(pk=pk, cursor=feed.cursor)
        try:
            gate.require(query.package, Role.CONTRIBUTOR)
            standing = Standing(gate, query)
            place = (feed.cursor[0], feed.cursor[1], feed.cursor[2], feed.cursor[3])
            found = standing.since(place, _ROWS_AT_A_TIME)
            rows = found.added
            if found.restart:
                # What the owner may see has changed, which makes no row new.
                found, rows = standing.since(None, _ALL_ROWS), []
            events, trouble = with_meanings(query.package, partial(_events, gate, feed, standing.columns, rows), 0)
        except Busy:
            return
        except Refusal as refusal:
            newest = Round.objects.filter(query=query).order_by("-pk").values_list("pk", flat=True).first()
            row.update(trouble=str(refusal), seen=newest)
            return
        with write_lock():
            if row.update(cursor=found.next, seen=found.next[0], trouble=trouble):
                for progress in events:
                    occurrence_store.begin(
                        query.package, progress, [f"Posted by a standing query of {query.owner.username}."]
                    )


def _events(
    gate: Gate, feed: QueryFeed, columns: list[str], rows: list[list[Shown]], meanings: Meanings
) -> tuple[list[Progress], str]:
    """And why the last row that posts nothing doesn't."""
    events, trouble, query = [], "", feed.query
    for row in rows:
        cells = {feed.classes[name]: cell for name, cell in zip(columns, row, strict=True) if name in feed.classes}
        data = {iri: owl.Literal(c.text, c.detail if c.detail in TYPES else XSD_STRING) for iri, c in cells.items()}
        try:
            hidden = gate.hidden(query.package_id)
            events.append(checked_event(meanings, feed.event_type, data, hidden, query.owner.username))
        except Unfit as cause:
            trouble = f"A row posted nothing: {cause}."
    return events, trouble
