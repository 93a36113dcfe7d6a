"""Where events are plugged into the wiki."""

from importlib import import_module

from events_app import messages, replies
from events_app.actions import feeding, nudging
from events_app.actions.proofreading import proofread
from events_app.language import vocabulary
from events_app.models import Desk, Errand, Occurrence, QueryFeed
from events_app.reading.timeline import notice_in_words
from packages_app.actions.pages import page_edit
from packages_app.api.federation import REPLIES
from packages_app.jobs import periodic
from packages_app.jobs.queues import StandbyQueue
from packages_app.models import Notice
from packages_app.reading.notices.notices import WORDINGS
from packages_app.web.tags.navigation import ADDITIONS
from packages_app.web.terms.article import SHOWN_APART

import_module("events_app.rpc")

page_edit.PROOFREADERS.append(proofread)
WORDINGS[Notice.Reason.EVENT] = notice_in_words
SHOWN_APART.update(vocabulary.PROPERTIES)
for place, templates in ADDITIONS.items():
    templates.append(f"events/in_{place.replace(' ', '_')}.html")

REPLIES[messages.Deliver] = replies.deliver
REPLIES[messages.Report] = replies.report
REPLIES[messages.Discover] = replies.discover
REPLIES[messages.Search] = replies.search

periodic.ADDED_TASKS.append(periodic.Periodic(0.5, nudging.send_overdue))
periodic.ADDED_TASKS.append(periodic.Periodic(2, feeding.send_due))
periodic.ADDED_QUEUES.append(
    StandbyQueue(
        nudging.QUEUE,
        lambda: any(
            rows.exists()
            for rows in (
                Desk.objects,
                QueryFeed.objects,
                Occurrence.objects.exclude(due=None),
                Errand.objects.exclude(due=None),
            )
        ),
    )
)
