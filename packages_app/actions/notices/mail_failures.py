"""When mail of notices fails: waiting longer each time, giving up, and telling people."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.db.models import F, QuerySet
from django.utils import timezone

from packages_app.actions.notices.mail import Undelivered
from packages_app.actions.notices.notice_send import tell
from packages_app.content.summary import storable
from packages_app.models import MailFailure, Notice
from packages_app.storage.write_lock import write_lock

FIRST_PAUSE = timedelta(minutes=1)
LONGEST_PAUSE = timedelta(hours=6)
TOLD_AFTER = timedelta(hours=1)
TRIED_FOR = timedelta(days=3)


def paused() -> QuerySet[MailFailure]:
    """A new address is tried at once."""
    return MailFailure.objects.filter(due__gt=timezone.now(), address=F("user__email"))


def clear(user: User) -> None:
    MailFailure.objects.filter(user=user).delete()


def note(user: User, undelivered: Undelivered) -> None:
    """A notice whose mail is given up stays on the site."""
    now, waiting = timezone.now(), Notice.objects.filter(user=user, unsent=True)
    with write_lock():
        earlier = MailFailure.objects.filter(user=user, address=user.email, is_refusal=undelivered.is_for_good).first()
        failure = earlier or MailFailure(user=user, address=user.email, is_refusal=undelivered.is_for_good)
        pause = min(FIRST_PAUSE * 2 ** min(failure.tries, 20), LONGEST_PAUSE)
        failure.due = now + (LONGEST_PAUSE if undelivered.refuses_address else pause)
        failure.tries, failure.cause = failure.tries + 1, storable(str(undelivered))[:300]
        (waiting if undelivered.refuses_address else waiting.filter(time__lt=now - TRIED_FOR)).update(unsent=False)
        if not failure.is_told and (failure.is_refusal or now - failure.since >= TOLD_AFTER):
            failure.is_told = True
            _tell(user, failure.is_refusal)
        failure.save()


def _tell(user: User, is_refusal: bool) -> None:
    # A server that is down fails for everybody, and one unread notice of that is enough.
    of_outage = MailFailure.objects.filter(is_refusal=False).values("user")
    aware = Notice.objects.filter(reason=Notice.Reason.MAIL_FAILED, read=False, subject__in=of_outage).values("user")
    admins = User.objects.filter(is_superuser=True)
    tell(
        [user, *admins] if is_refusal else admins.exclude(pk__in=aware),
        Notice.Reason.MAIL_FAILED,
        None,
        subject=user.pk,
    )
    Notice.objects.filter(user=user, reason=Notice.Reason.MAIL_FAILED).update(unsent=False)
