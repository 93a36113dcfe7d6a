"""A user's notices and watches, in words that are made from what they may see now."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urlencode

from django.contrib.auth.models import User
from django.db.models import Count, Q, QuerySet
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from packages_app.access.gate import Gate
from packages_app.errors import Forbidden
from packages_app.models import MailFailure, Notice, Package, Preferences, Record, Repository, Topic, Watch, key_of
from packages_app.models.prepared import Prepared
from packages_app.plugins import plugins
from packages_app.reading.git import links
from packages_app.reading.history.history import ChangeView, changes_among
from packages_app.reading.proposals import topics
from packages_app.reading.terms.terms import Term, describe

_DEEDS = {
    Notice.Reason.OPENED: "opened",
    Notice.Reason.COMMENTED: "commented on",
    Notice.Reason.MENTIONED: "mentioned you in",
    Notice.Reason.ASSIGNED: "assigned you",
    Notice.Reason.SETTLED: "settled",
}


@dataclass(frozen=True)
class Told:
    """It is about a topic, a change, or what is at the address `elsewhere`."""

    text: str
    time: datetime
    is_new: bool
    topic: int | None = None
    change: int | None = None
    elsewhere: str = ""

    @property
    def address(self) -> str:
        return self.elsewhere or reverse("topic" if self.topic else "change", args=[self.topic or self.change])


def own_notices(gate: Gate) -> QuerySet[Notice]:
    notices = Notice.objects.filter(user=gate.user).select_related("actor", "topic", "change")
    return notices.order_by("-pk")


def in_words(gate: Gate, notices: Iterable[Notice]) -> list[Told]:
    notices = list(notices)
    numbers = [notice.change.number or 0 for notice in notices if notice.change]
    changes = {change.number: change for change in changes_among(gate, numbers, pages=1)}
    found = []
    for notice in notices:
        if (topic := notice.topic) and topics.may_see(gate, topic):
            stays_so = notice.reason == Notice.Reason.SETTLED and topic.state != Topic.State.OPEN
            deed = topic.state if stays_so else _DEEDS[Notice.Reason(notice.reason)]
            text = f"{notice.actor or 'Somebody'} {deed} the {topic.kind} “{topic.title}”"
            found.append(Told(text, notice.time, not notice.read, topic=topic.pk))
        elif notice.change and (change := changes.get(notice.change.number or 0)):
            text = f"{change.byline} changed {subject_of(change)}" + (change.summary and f": {change.summary}")
            if notice.reason == Notice.Reason.CONFLICT:
                text = f"The reasoner has found a conflict in your change to {subject_of(change)}"
            found.append(Told(text, notice.time, not notice.read, change=change.number))
        elif notice.subject and (worded := _text_about(gate, notice.reason, notice.subject)):
            found.append(Told(worded[0], notice.time, not notice.read, elsewhere=worded[1]))
    return found


def subject_of(change: ChangeView) -> str:
    return change.pages[0].term.label if change.page_count == len(change.pages) == 1 else f"{change.page_count:,} pages"


_unread = Prepared(
    lambda user: (
        Notice.objects.filter(user=user, read=False).values("user").annotate(count=Count("pk")).values_list("count")
    )
)
_watched = Prepared(
    lambda user, package, key: Watch.objects.filter(user=user, package=package, key=key).values_list("extent")
)


def unread_count(gate: Gate) -> int:
    return sum(_unread.flat(gate.user.pk)) if gate.user else 0


def watches_of(gate: Gate) -> list[tuple[Watch, Term]]:
    found: list[tuple[Watch, Term]] = []
    watches = list(Watch.objects.filter(user=gate.user).select_related("package").order_by("package__name", "term"))
    for package in filter(gate.may_read, dict.fromkeys(watch.package for watch in watches)):
        here = [watch for watch in watches if watch.package == package]
        here = gate.hidden(package.pk).visible_by(lambda watch: watch.term, here)
        terms = describe(gate, package, [watch.term for watch in here])
        found += [(watch, terms[watch.term]) for watch in here]
    return found


def watched_as(gate: Gate, package: Package, term: str) -> set[str]:
    return set(_watched.flat(gate.user.pk, package.pk, key_of(term))) if gate.user else set()


def watched_changes(gate: Gate, limit: int) -> list[ChangeView]:
    numbers = own_notices(gate).filter(reason=Notice.Reason.WATCHED).values_list("change__number", flat=True)
    return changes_among(gate, filter(None, numbers[:limit]))


def waiting_for(gate: Gate) -> dict[str, list[Topic]]:
    """The open topics that are the viewer's to move on."""
    edited, is_open = [each for each in gate.packages() if gate.may_edit(each)], Q(state=Topic.State.OPEN)
    unclaimed = Q(package__in=edited, assignee=None) & ~Q(author=gate.user)
    groups = {
        "Assigned to you": Q(assignee=gate.user),
        "Proposals to review": unclaimed & Q(kind=Topic.Kind.PROPOSAL, revision__gt=0),
        "Requests that nobody has taken": unclaimed & Q(kind=Topic.Kind.REQUEST),
        "Your own, still open": Q(author=gate.user) & ~Q(assignee=gate.user),
    }
    return {heading: topics.list_topics(gate, is_open & chosen).items for heading, chosen in groups.items()}


def preferences_of(user: User) -> Preferences:
    return Preferences.objects.filter(user=user).first() or Preferences(user=user)


def feed_key(user: User) -> str:
    """It opens the user's feeds, and nothing else."""
    secret = salted_hmac("wikint.feeds", f"{user.pk} {preferences_of(user).feed_salt}", algorithm="sha256")
    return f"{user.pk}-{secret.hexdigest()[:40]}"


def gate_for_feed(key: str) -> Gate:
    number = key.partition("-")[0]
    user = User.objects.filter(pk=number, is_active=True).first() if number.isdecimal() and len(number) < 10 else None
    if user is None or not constant_time_compare(key, feed_key(user)):
        raise Forbidden("This feed's secret address is no longer valid. Get the new one from your watchlist.")
    return Gate.of(user)


def _text_about(gate: Gate, reason: str, subject: int) -> tuple[str, str] | None:
    """The words, and the address that they lead to."""
    if reason == Notice.Reason.LOCK_BROKEN:
        return _broken_lock_text(gate, subject)
    if reason == Notice.Reason.SYNC_PAUSED:
        return _pause_text(gate, subject)
    if reason == Notice.Reason.MAIL_FAILED:
        return _mail_text(gate, subject)
    for plugin in plugins():
        if reason in plugin.notice_texts:
            return plugin.notice_texts[reason](gate, subject)
    return None


def _broken_lock_text(gate: Gate, record: int) -> tuple[str, str] | None:
    entry = Record.objects.filter(pk=record).select_related("actor", "package").first()
    if not (entry and entry.package and gate.may_read(entry.package)) or entry.term in gate.hidden(entry.package.pk):
        return None
    label = describe(gate, entry.package, [entry.term])[entry.term].label
    text = f"{entry.actor or 'Somebody'} broke your lock on {label}"
    return text, f"{reverse('term', args=[entry.package.name])}?{urlencode({'iri': entry.term})}"


def _pause_text(gate: Gate, pk: int) -> tuple[str, str] | None:
    repository = Repository.objects.filter(pk=pk).first()
    if repository is None or not links.may_manage(gate, repository):
        return None
    link = links.shown(gate, repository, detailed=False)
    now = f"needs you. {link.state.label}" if link.is_paused else "was paused, and is no longer"
    return f"The sync of {link.name} with git {now}", reverse("git-link", args=[repository.key])


def _mail_text(gate: Gate, pk: int) -> tuple[str, str] | None:
    user = User.objects.filter(pk=pk).first()
    if user is None or not (gate.is_admin or user == gate.user):
        return None
    failure = MailFailure.objects.filter(user=user, address=user.email).first()
    whom, address = ("you", reverse("account")) if user == gate.user else (user, reverse("person", args=[user]))
    if failure is None:
        return f"Mail to {whom} failed earlier", address
    if failure.is_refusal:
        return f"Mail to {whom} at {failure.address} was refused, and given up: {failure.cause}", address
    # The cause may tell of the site's mail server.
    cause = f": {failure.cause}" if gate.is_admin else ""
    return f"Mail to {whom} has failed since {failure.since:%Y-%m-%d %H:%M} UTC, perhaps to others too{cause}", address
