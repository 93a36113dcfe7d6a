"""All that events add to the wiki."""

from events_app import messages, replies
from events_app.actions import outboxes, pruning, query_feeds, redirects
from events_app.actions.description_check import check_description
from events_app.language import values, vocabulary
from events_app.reading.timeline import notice_in_words
from packages_app.content.features import Feature
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.queues import StandbyQueue
from packages_app.models import Notice
from packages_app.plugins import ClassChoice, Plugin

PLUGIN = Plugin(
    url_modules=["events_app.web.urls"],
    rpc_modules=["events_app.rpc"],
    templates={
        "admin bar": "events/in_admin_bar.html",
        "term": "events/in_term.html",
        "standing query": "events/in_standing_query.html",
    },
    features=[
        Feature(
            "events",
            "Events",
            "Post events, and let rules, people and other sites act on their data.",
            "events",
            vocabulary=vocabulary.PROPERTIES,
        )
    ],
    class_choices=[
        ClassChoice(
            "value-type", "events", "In events its values are", "type of value", vocabulary.VALUE_TYPE, values.TYPES
        )
    ],
    properties_shown=vocabulary.PROPERTIES,
    line_checks=[check_description],
    notice_texts={Notice.Reason.EVENT: notice_in_words},
    replies={
        messages.Deliver: replies.deliver,
        messages.Report: replies.report,
        messages.Discover: replies.discover,
        messages.Search: replies.search,
    },
    background=[
        Periodic(0.5, outboxes.OCCURRENCES.resend_overdue),
        Periodic(0.5, outboxes.OUTGOING.resend_overdue),
        Periodic(2, query_feeds.send_due),
        StandbyQueue(outboxes.QUEUE, outboxes.may_have_work),
        pruning.PRUNE_OCCURRENCES,
        pruning.FEEDS_AS_READERS,
        redirects.FEEDS,
        redirects.SUBSCRIPTIONS,
    ],
)
