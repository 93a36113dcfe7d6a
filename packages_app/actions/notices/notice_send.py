"""Telling people of what concerns them. Nobody gets a notice of what they can't see."""

import re
from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from packages_app.access.gate import Gate
from packages_app.jobs.periodic import Periodic
from packages_app.models import (
    Change,
    Comment,
    Credit,
    Membership,
    Notice,
    Preferences,
    ProjectFile,
    Repository,
    Role,
    Topic,
    Watch,
)
from packages_app.reading.git.links import may_manage
from packages_app.reading.history.history import visible_pages_of
from packages_app.reading.pages.locks import lineage
from packages_app.reading.proposals import topics
from packages_app.storage.pages import store
from packages_app.storage.thesauri.links import with_label_owners
from packages_app.storage.write_lock import write_lock
from reasoner.projects.roles import FileRole

MOST_MENTIONS = 20
_CHANGES_AT_A_TIME = 200
_MENTION = re.compile(r"(?<![\w@/])@([\w@.+-]{1,150})")

Reason = Notice.Reason


def tell(users: Iterable[User], reason: Reason, actor: User | None, **about: Topic | Change | int) -> None:
    told = [user for user in dict.fromkeys(users) if user != actor and user.is_active]
    by_mail = Preferences.objects.filter(user__in=told).exclude(mail=Preferences.Mail.NONE)
    mailed = set(by_mail.values_list("user", flat=True))
    Notice.objects.bulk_create(
        Notice(user=user, reason=reason, actor=actor, unsent=user.pk in mailed, **about) for user in told
    )


def tell_of_topic(gate: Gate, topic: Topic, reason: Reason, text: str = "", to: User | None = None) -> None:
    """To those whom the text mentions, and to one user or else to all who take part or watch."""
    names = {spelling for name in _MENTION.findall(text)[:MOST_MENTIONS] for spelling in (name, name.rstrip("."))}
    mentioned = list(User.objects.filter(username__in=names))
    others = [to] if to else _concerned(gate, topic)
    for users, why in ((mentioned, Reason.MENTIONED), ([user for user in others if user not in mentioned], reason)):
        tell((user for user in users if topics.may_see(Gate.of(user), topic)), why, gate.user, topic=topic)


def _concerned(gate: Gate, topic: Topic) -> list[User]:
    keys = [] if topic.key is None else [topic.key]
    above = lineage(gate, topic.package, keys, upward=True) if keys else set()
    covering = Q(extent=Watch.Extent.PACKAGE) | Q(key__in=keys) | Q(extent=Watch.Extent.BRANCH, key__among=above)
    projects = _components().filter(package=topic.package).values("project")
    watchers = Watch.objects.filter(covering, Q(package=topic.package) | Q(package__in=projects)).values("user")
    speakers = Comment.objects.filter(topic=topic).values("author")
    return list(
        User.objects.filter(Q(pk__in=watchers) | Q(pk__in=speakers) | Q(pk__in=[topic.author_id, topic.assignee_id]))
    )


def _components() -> QuerySet[ProjectFile]:
    """A watch in a project's edit file holds in these too."""
    return ProjectFile.objects.filter(role__in=[FileRole.COMPONENT, FileRole.GENERATED]).exclude(package=None)


def tell_of_conflict(change: Change) -> None:
    """To its authors."""
    credited = User.objects.filter(pk__in=Credit.objects.filter(change=change).values("user"))
    told = Notice.objects.filter(change=change, reason=Reason.CONFLICT)
    if not told.exists():
        tell([*filter(None, [change.revision.user]), *credited], Reason.CONFLICT, None, change=change)


def tell_of_pause(repository: Repository) -> None:
    """To the managers, or to the admins if there is none. It takes the place of the notices of earlier pauses."""
    active, package = User.objects.filter(is_active=True), repository.package_id
    held = Membership.objects.filter(package__in=Gate.system().graph.lineage(package) if package else [])
    roles = held.filter(role=Role.MANAGER)
    named = active.filter(Q(memberships__in=roles) | Q(groups__memberships__in=roles) | Q(pk=repository.manager_id))
    managers = [user for user in named.distinct() if may_manage(Gate.of(user), repository)]
    Notice.objects.filter(reason=Reason.SYNC_PAUSED, subject=repository.pk).delete()
    tell(managers or active.filter(is_superuser=True), Reason.SYNC_PAUSED, None, subject=repository.pk)


def tell_watchers(only: User | None = None) -> None:
    """Looks through the changes since the last time. Saving never waits for this."""
    in_components = _components().filter(project=OuterRef("package"), package__changed__gt=OuterRef("seen"))
    behind = Watch.objects.filter(Q(package__changed__gt=F("seen")) | Exists(in_components), user__is_active=True)
    for user in User.objects.filter(pk__in=(behind.filter(user=only) if only else behind).values("user")):
        while watches := list(behind.filter(user=user).select_related("package")):
            _look_through(user, watches)


def _look_through(user: User, watches: list[Watch]) -> None:
    gate, newest = Gate.of(user), store.newest_change()
    later = Change.objects.filter(number__range=(min(watch.seen for watch in watches) + 1, newest))
    files = {watch.package_id: [watch.package_id] for watch in watches}
    for project, package in _components().filter(project__in=list(files)).values_list("project", "package"):
        files[project].append(package)
    touching = later.filter(packages__package__in=[pk for own in files.values() for pk in own]).distinct()
    changes = list(touching.select_related("revision__user").order_by("number")[:_CHANGES_AT_A_TIME])
    last = changes[-1].number if len(changes) == _CHANGES_AT_A_TIME else newest
    pages = visible_pages_of(gate, changes)
    news = [
        change
        for change in changes
        if any(_covers(gate, watch, change, pages[change.pk], files[watch.package_id]) for watch in watches)
    ]
    with write_lock():
        if all(Watch.objects.filter(pk=watch.pk, seen=watch.seen).exists() for watch in watches):
            Watch.objects.filter(pk__in=[watch.pk for watch in watches], seen__lt=last).update(seen=last)
            for change in news:
                tell([user], Reason.WATCHED, change.revision.user, change=change)


def _covers(gate: Gate, watch: Watch, change: Change, pages: dict[int, set[int]], files: list[int]) -> bool:
    keys = {key for pk in files for key in pages.get(pk, ())}
    if not (keys and gate.may_read(watch.package)):
        return False
    if (change.number or 0) <= watch.seen or watch.term in gate.hidden(watch.package_id):
        return False
    if watch.extent == Watch.Extent.BRANCH:
        # Where the terms stood before the change counts too: it may have taken them out of the branch.
        number = change.number or 0
        keys = {key for at in (number - 1, number) for key in lineage(gate, watch.package, keys, upward=True, at=at)}
    elif watch.extent != Watch.Extent.PACKAGE:
        keys = with_label_owners(files, keys, change.number)
    return watch.extent == Watch.Extent.PACKAGE or watch.key in keys


TELL_WATCHERS = Periodic(3, tell_watchers)
