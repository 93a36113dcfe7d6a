"""A person's grant to an OAuth client, and its secrets. What it may do, and whether it is revoked, is its `Token`'s."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.tokens import digest_of, usable_tokens
from packages_app.actions.accounts.account_edit import require_person
from packages_app.actions.accounts.agents import create_agent
from packages_app.actions.accounts.rate_limits import Throttled
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.commit.transactions import record, writing
from packages_app.jobs.periodic import Periodic
from packages_app.models import Grant, GrantSecret, OAuthClient, Package, Token
from packages_app.reading.accounts.agents import own_agent
from packages_app.storage.write_lock import write_lock

Kind = GrantSecret.Kind

LIFETIMES = {Kind.CODE: timedelta(minutes=5), Kind.ACCESS: timedelta(hours=1), Kind.REFRESH: timedelta(days=30)}
# A client that refreshes from two threads at once is no thief.
SECOND_REFRESH_FORGIVEN_FOR = timedelta(seconds=30)
MOST_ACCESS_TOKENS = 100


@dataclass(frozen=True)
class Consent:
    """What the person chose. `packages` is None for no limit."""

    agent: str
    is_new_agent: bool = False
    read_only: bool = False
    packages: Sequence[Package] | None = None


def give_grant(gate: Gate, consent: Consent, client: OAuthClient, code: str, **request: str) -> Grant:
    """`request` has the grant's `audience`, `redirect_uri`, `host` and `code_challenge`."""
    with writing():
        require_person(gate)
        assert gate.user
        if consent.is_new_agent:
            agent = create_agent(gate, consent.agent, gate.user, client.name)
        else:
            agent = own_agent(gate, consent.agent)
        # Nobody is told this secret, so the token works only through those of the grant.
        unknown = create_token(gate, agent, client.name, consent.read_only, consent.packages)
        grant = Grant.objects.create(token=Token.objects.get(digest=digest_of(unknown)), client=client, **request)
        _store(grant, Kind.CODE, code)
    return grant


def _store(grant: Grant, kind: GrantSecret.Kind, secret: str) -> None:
    expires = timezone.now() + LIFETIMES[kind]
    GrantSecret.objects.create(grant=grant, kind=kind, digest=digest_of(secret), expires=expires)


def find_secret(kind: str, secret: str) -> GrantSecret | None:
    """Whatever its state."""
    return GrantSecret.objects.filter(kind=kind, digest=digest_of(secret)).select_related("grant__token__user").first()


def is_redeemable(secret: GrantSecret) -> bool:
    is_live = secret.used is None and secret.expires > timezone.now()
    return is_live and usable_tokens().filter(pk=secret.grant_id).exists()


def redeem(secret: GrantSecret, access: str, refresh: str) -> bool:
    """Exchanges a code or a refresh token for these. Of two requests at once, only one gets True."""
    now = timezone.now()
    if secret.grant.secrets.filter(kind=Kind.ACCESS, expires__gt=now).count() >= MOST_ACCESS_TOKENS:
        raise Throttled(f"A grant may be refreshed {MOST_ACCESS_TOKENS} times an hour.")
    with write_lock():
        if not GrantSecret.objects.filter(pk=secret.pk, used=None).update(used=now):
            return False
        _store(secret.grant, Kind.ACCESS, access)
        _store(secret.grant, Kind.REFRESH, refresh)
    return True


def end_if_replayed(secret: GrantSecret) -> None:
    """A secret that comes again may have been stolen, and nothing tells which of the two senders is the thief."""
    forgiven = SECOND_REFRESH_FORGIVEN_FOR if secret.kind == Kind.REFRESH else timedelta()
    if secret.used and timezone.now() - secret.used >= forgiven:
        end_grant(secret.grant, f"since its {secret.get_kind_display()} came twice")


def end_grant(grant: Grant, why: str) -> None:
    if grant.token.revoked:
        return
    with write_lock():
        if Token.objects.filter(pk=grant.pk, revoked=None).update(revoked=timezone.now()):
            record(Gate.system(), "token revoked", detail=f"{grant.token.user.username}: {grant.token.name}, {why}")


def clear_old_secrets() -> None:
    if (old := GrantSecret.objects.filter(Q(expires__lt=timezone.now()) | ~Q(grant__token__revoked=None))).exists():
        with write_lock():
            old.delete()
    for grant in Grant.objects.filter(token__revoked=None, secrets=None).select_related("token__user"):
        end_grant(grant, "since it was not used")


CLEAR_OLD_SECRETS = Periodic(3600, clear_old_secrets)
