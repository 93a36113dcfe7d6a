"""Accounts and their links to providers. An email address never decides whose account a login is."""

from datetime import timedelta
from typing import NamedTuple

import msgspec
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import User
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import (
    SIGN_UPS,
    Applicant,
    require_admin_in_person,
    require_person,
    save_account,
    unsaved_account,
)
from packages_app.actions.accounts.invitations import accept_invitation
from packages_app.actions.accounts.lockout import keeping_an_admin
from packages_app.actions.accounts.provider_groups import update_groups
from packages_app.actions.accounts.rate_limits import network_of, spend
from packages_app.actions.commit.transactions import record, writing
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import LoginProvider, Orcid
from packages_app.reading.accounts.invitations import find_invitation
from packages_app.reading.accounts.logins import can_log_in, mappings_of, offered_provider, require_may_log_in
from packages_app.storage import deferred_rows


class Profile(msgspec.Struct):
    """All that is kept of what a provider tells. It is stored with the link, and renewed at each login."""

    username: str = ""
    full_name: str = ""
    verified_emails: list[str] = []
    groups: list[str] = []


class Identity(NamedTuple):
    """Somebody whom a provider has just vouched for. `uid` is its lasting id for them."""

    provider: LoginProvider
    uid: str
    profile: Profile


def require_may_join(identity: Identity, invitation: str = "") -> None:
    provider, profile = offered_provider(identity.provider.slug), identity.profile
    if invitation:
        find_invitation(invitation)
        return
    match provider.joining:
        case LoginProvider.Joining.ANYONE:
            return
        case LoginProvider.Joining.DOMAINS:
            if {email.rpartition("@")[2].lower() for email in profile.verified_emails} & {*provider.domains.split()}:
                return
            reason = f"To join, you need an address at {' or '.join(provider.domains.split())} that it has verified."
        case LoginProvider.Joining.GROUPS:
            if any(mapping.theirs in profile.groups for mapping in mappings_of(provider)):
                return
            reason = "You are in none of its groups whose people may join."
        case _:
            reason = "People join this site by invitation."
    raise Forbidden(f"No account here is linked to your login at {provider.name}. {reason}")


def join(identity: Identity, applicant: Applicant, invitation: str = "", address: str = "") -> User:
    with writing():
        require_may_join(identity, invitation)
        if invitation:
            user = accept_invitation(Gate.of(None), invitation, applicant)
        else:
            user = unsaved_account(applicant)
            spend((SIGN_UPS, network_of(address)))
            save_account(user)
            record(Gate.of(user), "account made", detail=f"{user.username}, through {identity.provider.name}")
        link(Gate.of(user), identity)
    return user


def link(gate: Gate, identity: Identity) -> None:
    """Only the owner links an account, by being logged in both here and there. Not even an admin can."""
    with writing():
        require_person(gate)
        if (user := gate.user) is None:
            raise Forbidden("Only its owner can link an account.")
        require_may_log_in(user)
        provider = offered_provider(identity.provider.slug)
        links = SocialAccount.objects.filter(provider=provider.slug)
        if links.filter(uid=identity.uid).exclude(user=user).exists():
            raise Invalid(f"That login at {provider.name} is linked to another account here.")
        if links.filter(user=user).exclude(uid=identity.uid).exists():
            raise Invalid(f"Your account is linked to another login at {provider.name}. Unlink that first.")
        told = {"extra_data": msgspec.to_builtins(identity.profile)}
        if SocialAccount.objects.update_or_create(told, provider=provider.slug, uid=identity.uid, user=user)[1]:
            record(gate, "account linked", detail=f"{user.username}, to {provider.name}")
        follow_provider(identity, user)


def unlink(gate: Gate, user: User, slug: str) -> None:
    """The groups that the provider gave go with the link. An admin may also take somebody's last way in."""
    with keeping_an_admin():
        if gate.user == user:
            require_person(gate)
        else:
            require_admin_in_person(gate)
        provider = LoginProvider.objects.filter(slug=slug).first()
        if provider is None or not SocialAccount.objects.filter(provider=slug, user=user).delete()[0]:
            raise NotFound("The account isn't linked to that provider.")
        if gate.user == user and not can_log_in(pk=user.pk):
            raise Invalid(f"You couldn't log in without {provider.name}. Set up another way first.")
        record(gate, "account unlinked", detail=f"{user.username}, from {provider.name}")
        update_groups(provider, user)


def renew_link(link: SocialAccount, profile: Profile, provider: LoginProvider) -> None:
    """At a login. What bears on the account's groups is stored at once."""
    told, now = msgspec.to_builtins(profile), timezone.now()
    # With an hour to spare, since `update_groups` reads the stored time.
    is_lapsing = provider.group_days and link.last_login < now - timedelta(days=provider.group_days, hours=-1)
    if told == link.extra_data and not is_lapsing:
        deferred_rows.update(link, last_login=now)
    else:
        link.extra_data = told
        SocialAccount.objects.filter(pk=link.pk).update(extra_data=told, last_login=now)


def follow_provider(identity: Identity, user: User) -> None:
    """After the link has been renewed. It takes the write lock only if something changes."""
    update_groups(identity.provider, user)
    is_orcid = identity.provider.kind == LoginProvider.Protocol.ORCID
    if is_orcid and not Orcid.objects.filter(user=user, digits=identity.uid).exists():
        with writing():
            # Anybody can type an iD into a profile. Who logs in with it has the better claim.
            for typed in Orcid.objects.filter(digits=identity.uid).exclude(user=user).select_related("user"):
                detail = f"{typed.user.username}, as {user.username} logged in with it"
                record(Gate.of(user), "account's ORCID iD taken", detail=detail)
                typed.delete()
            Orcid.objects.update_or_create(user=user, defaults={"digits": identity.uid})
