"""What an admin sets about logging in: the providers, their groups, and who may use a password."""

import ipaddress
import re
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import Group

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import BadField, require_admin_in_person
from packages_app.actions.accounts.lockout import keeping_an_admin, require_an_admin_can_log_in
from packages_app.actions.accounts.provider_groups import update_all_groups
from packages_app.actions.commit.transactions import record, writing
from packages_app.content.summary import storable
from packages_app.errors import Invalid
from packages_app.models import Admission, GroupMapping, LoginProvider
from packages_app.reading.accounts.logins import count_links, find_provider, password_rule
from packages_app.reading.accounts.people import find_group

Protocol, Joining = LoginProvider.Protocol, LoginProvider.Joining

USUAL_ADDRESS = {Protocol.ORCID.value: "https://orcid.org", Protocol.GITHUB.value: "https://github.com"}
DISCOVERY = "/.well-known/openid-configuration"


@dataclass(frozen=True)
class ProviderSettings:
    """An empty `secret` keeps the one that is stored. `LoginProvider` explains the rest."""

    name: str
    client_id: str
    secret: str = field(default="", repr=False)
    address: str = ""
    joining: str = Joining.INVITED
    domains: str = ""
    scopes: str = ""
    groups_claim: str = "groups"
    group_days: int = 30
    enabled: bool = True


def is_protected(address: str) -> bool:
    """Whether secrets may be sent there: by HTTPS, or without leaving this machine."""
    try:
        parts = urlsplit(address)
        if not parts.hostname or parts.port == 0 or not address.isprintable() or " " in address:
            return False
        if parts.scheme != "http":
            return parts.scheme == "https"
        return parts.hostname == "localhost" or ipaddress.ip_address(parts.hostname).is_loopback
    except ValueError:
        return False


def add_provider(gate: Gate, kind: str, slug: str, settings: ProviderSettings) -> LoginProvider:
    with writing():
        require_admin_in_person(gate)
        if kind not in Protocol.values:
            raise Invalid(f"The kind of provider is one of {', '.join(Protocol.values)}.")
        if not re.fullmatch(r"[a-z0-9][a-z0-9-]{0,39}", slug):
            raise BadField("slug", "A short name has up to 40 small letters, digits and hyphens.")
        if LoginProvider.objects.filter(slug=slug).exists():
            raise BadField("slug", f"There is already a provider with the short name '{slug}'.")
        provider = LoginProvider(kind=kind, slug=slug)
        _save(provider, settings)
        record(gate, "login provider added", detail=f"{provider.name}, at {provider.address}")
        return provider


def change_provider(gate: Gate, provider: LoginProvider, settings: ProviderSettings) -> LoginProvider:
    with keeping_an_admin():
        require_admin_in_person(gate)
        provider = find_provider(gate, provider.slug)
        _save(provider, settings)
        offered = "offered" if provider.enabled else "not offered"
        detail = f"{provider.name}: {offered}; may join: {Joining(provider.joining).label.lower()}"
        record(gate, "login provider changed", detail=detail + "; a new secret" * bool(settings.secret))
        update_all_groups(provider)
        return provider


def delete_provider(gate: Gate, provider: LoginProvider) -> None:
    """Its people keep their accounts, and lose their links and the groups that it gave."""
    with keeping_an_admin():
        require_admin_in_person(gate)
        provider = find_provider(gate, provider.slug)
        GroupMapping.objects.filter(provider=provider).delete()
        update_all_groups(provider)
        SocialAccount.objects.filter(provider=provider.slug).delete()
        record(gate, "login provider deleted", detail=provider.name)
        provider.delete()


def _save(provider: LoginProvider, settings: ProviderSettings) -> None:
    address = _address(provider.kind, settings.address)
    if provider.pk and address != provider.address and count_links(provider):
        # An id at one provider may be somebody else's at another.
        raise BadField("address", "Accounts are linked to it, so its address stays. Add the new one as a provider.")
    if not settings.secret and address != provider.address:
        raise BadField("secret", "Give the client secret. A stored one is never sent to another address.")
    for name, longest in {"name": 40, "client_id": 191, "scopes": 500, "groups_claim": 200}.items():
        text = " ".join(storable(getattr(settings, name)).split())
        if len(text) > longest or not (text or name in ("scopes", "groups_claim")):
            raise BadField(name, f"Give up to {longest} characters.")
        setattr(provider, name, text)
    if not (settings.secret.isascii() and settings.secret.isprintable()):
        raise BadField("secret", "A client secret has only ASCII characters, on one line.")
    if settings.joining not in joining_rules(provider.kind):
        raise BadField("joining", f"The rule is one of {', '.join(joining_rules(provider.kind))}.")
    if not 0 <= settings.group_days <= 3650:
        raise BadField("group_days", "Give 0 to 3650 days.")
    provider.domains = _domains(settings.domains)
    if settings.joining == Joining.DOMAINS and not provider.domains:
        raise BadField("domains", "Name at least one domain, such as example.org.")
    provider.address, provider.secret = address, settings.secret or provider.secret
    provider.joining, provider.group_days, provider.enabled = settings.joining, settings.group_days, settings.enabled
    provider.save()


def joining_rules(kind: str) -> list[str]:
    """ORCID tells neither addresses nor groups."""
    return [Joining.INVITED.value, Joining.ANYONE.value] if kind == Protocol.ORCID else Joining.values


def _address(kind: str, text: str) -> str:
    address = (text.strip() or USUAL_ADDRESS.get(kind, "")).removesuffix(DISCOVERY).rstrip("/")
    if not is_protected(address) or set(address) & set("?#") or "@" in urlsplit(address).netloc:
        raise BadField("address", "Give an address that starts with https://, without a password or a query.")
    return address


def _domains(text: str) -> str:
    domains = [each.removeprefix("@") for each in text.lower().replace(",", " ").split()]
    for domain in domains:
        if not re.fullmatch(r"[a-z0-9-]+(\.[a-z0-9-]+)+", domain):
            raise BadField("domains", f"'{storable(domain)}' isn't a domain such as example.org.")
    return " ".join(domains)


def map_group(gate: Gate, provider: LoginProvider, theirs: str, group: Group, mapped: bool = True) -> None:
    """It holds at once, by what the provider told at each person's last login."""
    with writing():
        require_admin_in_person(gate)
        provider, group = find_provider(gate, provider.slug), find_group(gate, group.pk)
        theirs = storable(theirs).strip()
        if not 0 < len(theirs) <= 255:
            raise BadField("theirs", "The provider's name for a group has 1 to 255 characters.")
        if provider.kind == Protocol.GITHUB:
            theirs = theirs.lower()
        row = {"provider": provider, "theirs": theirs, "group": group}
        if GroupMapping.objects.filter(**row).exists() == mapped:
            return
        if mapped:
            GroupMapping.objects.create(**row)
        else:
            GroupMapping.objects.filter(**row).delete()
        detail = f"{theirs} at {provider.name} → {group.name}"
        record(gate, "group mapped" if mapped else "group no longer mapped", detail=detail)
        update_all_groups(provider)


def set_password_rule(gate: Gate, rule: str) -> None:
    """The passwords stay stored, and work again when they are switched on. Nobody is logged out."""
    with writing():
        require_admin_in_person(gate)
        if rule not in Admission.Passwords.values:
            raise Invalid(f"The rule is one of {', '.join(Admission.Passwords.values)}.")
        if rule == password_rule():
            return
        was_off = password_rule() == Admission.Passwords.NOBODY
        Admission.objects.update_or_create(pk=1, defaults={"passwords": rule})
        if rule != Admission.Passwords.EVERYBODY and not was_off:
            require_an_admin_can_log_in()
        record(gate, "login by password changed", detail=Admission.Passwords(rule).label)
