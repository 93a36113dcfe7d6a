"""Keeping people's groups as their providers tell them. Whom an admin put in a group by hand stays there."""

from datetime import timedelta

from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import Group, User
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.accounts.groups import change_members
from packages_app.actions.commit.transactions import writing
from packages_app.jobs.periodic import Periodic
from packages_app.models import GivenGroup, GroupMapping, LoginProvider


def update_groups(provider: LoginProvider, user: User) -> None:
    """Takes the write lock only if something changes, so that an ordinary login doesn't."""
    if _differences(provider, user) == (set(), set()):
        return
    with writing():
        gained, lost = _differences(provider, user)
        for group in Group.objects.filter(pk__in=gained | lost).order_by("pk"):
            given = GivenGroup.objects.filter(user=user, group=group)
            if group.pk in gained:
                GivenGroup.objects.create(provider=provider, user=user, group=group)
            else:
                given.filter(provider=provider).delete()
            # Another provider may give the same group.
            change_members(Gate.system(), group, user, given.exists(), f", following {provider.name}")


def _differences(provider: LoginProvider, user: User) -> tuple[set[int], set[int]]:
    links = SocialAccount.objects.filter(provider=provider.slug, user=user)
    if provider.group_days:
        links = links.filter(last_login__gt=timezone.now() - timedelta(days=provider.group_days))
    told = {name for link in links for name in link.extra_data["groups"]}
    mappings = GroupMapping.objects.filter(provider=provider).values_list("theirs", "group")
    due = {group for theirs, group in mappings if theirs in told}
    given = list(GivenGroup.objects.filter(user=user).values_list("provider", "group"))
    from_here = {group for giver, group in given if giver == provider.pk}
    by_hand = set(user.groups.values_list("pk", flat=True)) - {group for _, group in given}
    return due - from_here - by_hand, from_here - due


def update_all_groups(provider: LoginProvider) -> None:
    for user in User.objects.filter(socialaccount__provider=provider.slug).order_by("pk"):
        update_groups(provider, user)


def end_unconfirmed_groups() -> None:
    """A provider tells groups only at a login, and a token would otherwise keep them for ever."""
    for provider in LoginProvider.objects.exclude(group_days=0):
        since = timezone.now() - timedelta(days=provider.group_days)
        stale = SocialAccount.objects.filter(provider=provider.slug, last_login__lte=since).values("user")
        holders = GivenGroup.objects.filter(provider=provider, user__in=stale).values("user")
        for user in User.objects.filter(pk__in=holders):
            update_groups(provider, user)


END_UNCONFIRMED_GROUPS = Periodic(3600, end_unconfirmed_groups)
