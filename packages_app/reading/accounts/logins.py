"""The ways in which people can log in: the site's providers, and each account's password, links and second factors."""

from dataclasses import dataclass

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.models import Group, User
from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.errors import Forbidden, NotFound
from packages_app.models import Admission, Agent, GivenGroup, GroupMapping, LoginProvider


@dataclass(frozen=True)
class ProviderLink:
    provider: LoginProvider
    # allauth's row, or None while the account isn't linked.
    account: SocialAccount | None


def password_rule() -> Admission.Passwords:
    return Admission.Passwords((Admission.objects.first() or Admission()).passwords)


def may_use_password(user: User | None) -> bool:
    """Also a passkey on its own: neither asks a provider whether the person still belongs."""
    rule = password_rule()
    return rule == Admission.Passwords.EVERYBODY or (
        rule == Admission.Passwords.ADMINS and user is not None and user.is_superuser
    )


def has_password_in_use(user: User) -> bool:
    return user.has_usable_password() and may_use_password(user)


def is_agent(user: User) -> bool:
    return Agent.objects.filter(user=user).exists()


def require_may_log_in(user: User) -> None:
    """Whatever the way in. Call it only once they have shown who they are."""
    if not user.is_active:
        raise Forbidden("This account is suspended. Ask an admin of the site.")
    if is_agent(user):
        raise Forbidden("This account is an agent's. It works by tokens, and can't log in.")


def can_log_in(**which: object) -> bool:
    """Whether any of these accounts has a password or a link that works now."""
    people = User.objects.filter(is_active=True, agent=None, **which)
    ways = Q(socialaccount__provider__in=[provider.slug for provider in offered_providers()])
    with_password = ~Q(password__startswith=UNUSABLE_PASSWORD_PREFIX) & ~Q(password="")
    if (rule := password_rule()) != Admission.Passwords.NOBODY:
        ways |= with_password & Q(is_superuser=True) if rule == Admission.Passwords.ADMINS else with_password
    return people.filter(ways).exists()


def offered_providers() -> list[LoginProvider]:
    return list(LoginProvider.objects.filter(enabled=True).order_by("pk"))


def offered_provider(slug: str) -> LoginProvider:
    provider = LoginProvider.objects.filter(enabled=True, slug=slug).first()
    if provider is None:
        raise NotFound("This way of logging in isn't offered here.")
    return provider


def all_providers(gate: Gate) -> list[tuple[LoginProvider, int]]:
    """Each with the number of accounts that are linked to it."""
    gate.require_admin()
    return [(provider, count_links(provider)) for provider in LoginProvider.objects.order_by("pk")]


def find_provider(gate: Gate, slug: str) -> LoginProvider:
    gate.require_admin()
    provider = LoginProvider.objects.filter(slug=slug).first()
    if provider is None:
        raise NotFound("There is no such provider.")
    return provider


def count_links(provider: LoginProvider) -> int:
    return int(SocialAccount.objects.filter(provider=provider.slug).count())


def mappings_of(provider: LoginProvider) -> list[GroupMapping]:
    return list(GroupMapping.objects.filter(provider=provider).select_related("group").order_by("theirs", "pk"))


def given_by_providers(group: Group) -> set[int]:
    """The ids of the people who are in the group on a provider's word."""
    return set(GivenGroup.objects.filter(group=group).values_list("user", flat=True))


def links_of(user: User) -> list[ProviderLink]:
    """The providers that are offered, and any other to which the account is linked."""
    accounts = {account.provider: account for account in SocialAccount.objects.filter(user=user)}
    providers = LoginProvider.objects.filter(Q(enabled=True) | Q(slug__in=accounts)).order_by("pk")
    return [ProviderLink(provider, accounts.get(provider.slug)) for provider in providers]


def confirmed_orcid(user: User) -> str:
    """The iD with which the account logs in at ORCID, or ""."""
    slugs = LoginProvider.objects.filter(kind=LoginProvider.Protocol.ORCID).values("slug")
    return SocialAccount.objects.filter(user=user, provider__in=slugs).values_list("uid", flat=True).first() or ""


def second_factors(user: User) -> list[Authenticator]:
    return list(Authenticator.objects.filter(user=user).order_by("pk"))


def count_unlinked(gate: Gate) -> int:
    """The people who would have no way in without passwords."""
    gate.require_admin()
    linked = SocialAccount.objects.filter(provider__in=[each.slug for each in offered_providers()]).values("user")
    return User.objects.filter(is_active=True, agent=None).exclude(pk__in=linked).count()


def groups_told(gate: Gate, provider: LoginProvider) -> list[str]:
    """The names that came with the latest logins, so that an admin needn't guess their spelling."""
    gate.require_admin()
    links = SocialAccount.objects.filter(provider=provider.slug).order_by("-last_login")[:100]
    return sorted({name for link in links for name in link.extra_data["groups"]})[:500]
