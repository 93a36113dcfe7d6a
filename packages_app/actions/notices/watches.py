"""Watching pages, and getting notices by mail."""

import secrets
from datetime import timedelta

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import require_person
from packages_app.actions.commit.transactions import writing
from packages_app.actions.notices import mail, mail_failures
from packages_app.actions.proposals.topics import speaker
from packages_app.errors import Forbidden, Invalid
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.queues import Queue, send_task
from packages_app.models import PACKAGE_PAGE, Notice, Package, Preferences, Watch, key_of
from packages_app.reading.notices.notices import Told, in_words, own_notices
from packages_app.reading.pages.pages import read_page
from packages_app.storage.pages import store

MAIL_TASK = "packages_app.send_mail"

MOST_WATCHES = 2000
DIGEST_EVERY = timedelta(days=1)
KEPT_FOR = timedelta(days=180)
_MOST_IN_A_MAIL = 500


def set_watch(gate: Gate, package: Package, term: str, extent: str, watching: bool) -> None:
    if extent not in Watch.Extent.values:
        raise Invalid(f"One can watch: {', '.join(Watch.Extent.values)}.")
    term = PACKAGE_PAGE if extent == Watch.Extent.PACKAGE else term
    with writing():
        own = {
            "user": speaker(gate, gate.readable(package)),
            "package": gate.readable(package),
            "key": key_of(term),
            "extent": extent,
        }
        if not watching:
            Watch.objects.filter(**own).delete()
        elif Watch.objects.filter(user=gate.user).count() >= MOST_WATCHES:
            raise Invalid(f"You watch {MOST_WATCHES:,} pages. Watch a branch or a package in place of some.")
        else:
            read_page(gate, package, term)
            Watch.objects.get_or_create(defaults={"term": term, "seen": store.newest_change()}, **own)


def mark_read(gate: Gate, until: int) -> None:
    """`until` is the id of the last notice that was shown."""
    with writing():
        Notice.objects.filter(user=_user(gate), read=False, pk__lte=until).update(read=True)


def set_mail(gate: Gate, how: str) -> None:
    if how not in Preferences.Mail.values:
        raise Invalid(f"Choose one of: {', '.join(Preferences.Mail.values)}.")
    with writing():
        Preferences.objects.update_or_create(user=_user(gate), defaults={"mail": how})
        mail_failures.clear(_user(gate))
        if how == Preferences.Mail.NONE:
            own_notices(gate).filter(unsent=True).update(unsent=False)


def renew_feed_key(gate: Gate) -> None:
    with writing():
        Preferences.objects.update_or_create(user=_user(gate), defaults={"feed_salt": secrets.token_hex(16)})


def due_for_mail() -> QuerySet[Preferences]:
    is_due = Q(mail=Preferences.Mail.SINGLY) | Q(last_digest__lt=timezone.now() - DIGEST_EVERY)
    waiting = Notice.objects.filter(unsent=True).values("user")
    due = Preferences.objects.filter(is_due, user__in=waiting, user__is_active=True).exclude(user__email="")
    return due.exclude(user__in=mail_failures.paused().values("user"))


def send_mail() -> None:
    outage = None
    for chosen in due_for_mail().select_related("user") if mail.is_set_up() else ():
        # A server that is down isn't waited for once for each user.
        if undelivered := outage or _mail_to(chosen):
            mail_failures.note(chosen.user, undelivered)
            outage = undelivered if undelivered.concerns_everybody else None


def _mail_to(chosen: Preferences) -> mail.Undelivered | None:
    """Stops at the first that fails, which is tried again unless it was refused for good."""
    gate, is_digest = Gate.of(chosen.user), chosen.mail == Preferences.Mail.DIGEST
    notices = list(own_notices(gate).filter(unsent=True).reverse()[:_MOST_IN_A_MAIL])
    for some in [notices] if is_digest else [[notice] for notice in notices]:
        rows = Notice.objects.filter(pk__in=[notice.pk for notice in some])
        try:
            if rows.filter(unsent=True).update(unsent=False) and (told := in_words(gate, some)):
                _send(chosen.user, told)
                mail_failures.clear(chosen.user)
        except mail.Undelivered as undelivered:
            rows.update(unsent=not undelivered.is_for_good)
            return undelivered
        Preferences.objects.filter(pk=chosen.pk).update(last_digest=timezone.now())
    return None


def _send(user: User, told: list[Told]) -> None:
    items = [(each.text, each.address) for each in told]
    subject = told[0].text if len(told) == 1 else f"{len(told)} notices"
    mail.deliver(user.email, f"[Wikint] {subject[:150]}", "notices", items=items)


def clear_old_notices() -> None:
    Notice.objects.filter(time__lt=timezone.now() - KEPT_FOR).delete()


def _user(gate: Gate) -> User:
    require_person(gate)
    if gate.user is None:
        raise Forbidden("This takes an account.")
    return gate.user


CLEAR_OLD_NOTICES = Periodic(3600, clear_old_notices)


def send_mail_later() -> None:
    if mail.is_set_up() and due_for_mail().exists():
        send_task(MAIL_TASK, Queue.LONG, expires=10)


SEND_MAIL_LATER = Periodic(10, send_mail_later)
