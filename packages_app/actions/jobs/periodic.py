"""What a running site does by the clock, and the queues for which it starts a worker only once they are needed."""

from collections.abc import Callable

from celery import current_app
from django.contrib.sessions.backends.db import SessionStore

from packages_app.actions.commit import receipts, recheck
from packages_app.actions.jobs import dispatch, jobs
from packages_app.actions.notices import mail, notice_send, watches
from packages_app.models import Exchange, Package, StandIn
from packages_app.reasoning.federation import sealed

FOLLOW_TASK = "packages_app.follow_sites"
MAIL_TASK = "packages_app.send_mail"

Chore = Callable[[], None]
# Each with the seconds between its runs. They share one thread of the web process, so long work goes to a worker.
CHORES: dict[Chore, float] = {}
# For each queue, whether there is, or soon may be, work for it.
STANDBY: dict[str, Callable[[], bool]] = {
    sealed.QUEUE: lambda: (
        Package.objects.filter(sealed=True, site=None).exists() or Exchange.objects.filter(reply="", error="").exists()
    )
}


def every(seconds: float) -> Callable[[Chore], Chore]:
    def register(chore: Chore) -> Chore:
        CHORES[chore] = seconds
        return chore

    return register


@every(60)
def follow_sites() -> None:
    if StandIn.objects.exists():
        current_app.send_task(FOLLOW_TASK, queue=dispatch.LONG, ignore_result=True, expires=60)


@every(10)
def send_mail() -> None:
    if mail.is_set_up() and watches.due_for_mail().exists():
        current_app.send_task(MAIL_TASK, queue=dispatch.LONG, ignore_result=True, expires=10)


every(3)(notice_send.tell_watchers)
every(3600)(watches.clear_old_notices)
every(5)(dispatch.revive_stalled)
every(60)(recheck.resume)
every(3600)(receipts.clear_old_receipts)
every(3600)(jobs.clear_old)
every(3600)(SessionStore.clear_expired)
every(3600)(sealed.clear_old_exchanges)
