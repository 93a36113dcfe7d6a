"""Logging in, and changing or resetting a password."""

from contextlib import suppress

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.contrib.sessions.backends.db import SessionStore
from django.db.models import Q
from django.urls import reverse

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import BadField, require_admin_in_person, require_person, with_password
from packages_app.actions.accounts.rate_limits import Allowance, Throttled, forgive, network_of, refund, spend
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.notices import mail
from packages_app.content.summary import storable
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.jobs.periodic import Periodic
from packages_app.storage.accounts.names import account_named

# The tight limit is for one account from one address, so that a stranger's guesses don't shut its owner out.
GUESSES_AT_AN_ACCOUNT_FROM_AN_ADDRESS = Allowance("guesses", 5, 15)
GUESSES_AT_AN_ACCOUNT = Allowance("guesses at", 50, 15)
GUESSES_FROM_AN_ADDRESS = Allowance("guesses from", 100, 15)
RESETS_OF_AN_ACCOUNT = Allowance("resets of", 3, 60)
RESETS_FROM_AN_ADDRESS = Allowance("resets from", 30, 60)


def authenticate(name: str, password: str, address: str = "") -> User:
    """A name that has no account gets the same answers, after the same work, as one that has."""
    user, network = account_named(name), network_of(address)
    account = _throttling_name(user.username if user else name)
    uses = [(GUESSES_AT_AN_ACCOUNT_FROM_AN_ADDRESS, f"{network} {account}"), (GUESSES_AT_AN_ACCOUNT, account)]
    attempts = spend(account, *uses, *[(GUESSES_FROM_AN_ADDRESS, network)] * bool(network))
    if user is None:
        make_password(password)
    if user is None or not user.check_password(password):
        raise Invalid("The username or the password is wrong.")
    refund(attempts)
    if not user.is_active:
        raise Invalid("This account is suspended. Ask an admin of the site.")
    return user


def _throttling_name(name: str) -> str:
    return User.normalize_username(name.strip()).casefold()


def confirm_password(gate: Gate, password: str, address: str = "") -> User:
    """Shows that whoever is at the browser owns the account. Guesses count as they do at the login page."""
    require_person(gate)
    if gate.user is None:
        raise Forbidden("Only a person has a password.")
    try:
        return authenticate(gate.user.username, password, address)
    except Invalid:
        raise BadField("current_password", "This isn't your password.") from None


def change_password(gate: Gate, current: str, new: str, address: str = "") -> User:
    """Ends every session of the account. A page keeps its own by `update_session_auth_hash`."""
    user = with_password(confirm_password(gate, current, address), new)
    with writing():
        _save_password(gate, user, "changed")
    return user


def set_password(gate: Gate, user: User, password: str) -> None:
    require_admin_in_person(gate)
    with_password(user, password)
    with writing():
        _save_password(gate, user, "set by an admin")


def make_reset_link(gate: Gate, user: User) -> str:
    """A path on the site, for an admin to hand over. It works until the account's next login or new password."""
    with writing():
        require_admin_in_person(gate)
        user = User.objects.get(pk=user.pk)
        if not user.is_active:
            raise Invalid(f"{user.username} is suspended. Restore the account first.")
        record(gate, "account's password link made", detail=user.username)
        return _reset_path(user)


def mail_reset_link(name_or_email: str, address: str = "") -> None:
    """Says nothing of whether there is such an account."""
    if not mail.is_set_up():
        raise Invalid("This site sends no mail. Ask one of its admins for a link to set a new password.")
    if network := network_of(address):
        spend("", (RESETS_FROM_AN_ADDRESS, network))
    text = storable(name_or_email.strip())
    for user in User.objects.filter(Q(username__iexact=text) | Q(email__iexact=text), is_active=True).exclude(email=""):
        with suppress(Throttled):
            spend("", (RESETS_OF_AN_ACCOUNT, str(user.pk)))
            context = {"name": user.username, "path": _reset_path(user), "days": link_days()}
            mail.send(user.email, "Set a new password for Wikint", "password", **context)


def link_days() -> int:
    return settings.PASSWORD_RESET_TIMEOUT // (24 * 60 * 60)


def owner_of_link(pk: int, secret: str) -> User:
    user = User.objects.filter(pk=pk, is_active=True).first()
    if user is None or not default_token_generator.check_token(user, secret):
        raise NotFound("This link has been used or has run out. Ask for a new one.")
    return user


def reset_password(gate: Gate, pk: int, secret: str, password: str) -> User:
    user = with_password(owner_of_link(pk, secret), password)
    with writing():
        owner_of_link(pk, secret)
        _save_password(Gate.of(user), user, "set through a link")
    return user


def _reset_path(user: User) -> str:
    return reverse("reset-password", args=[user.pk, default_token_generator.make_token(user)])


def _save_password(gate: Gate, user: User, how: str) -> None:
    user.save(update_fields=["password"])
    forgive(_throttling_name(user.username))
    record(gate, f"account's password {how}", detail=user.username)


CLEAR_EXPIRED_SESSIONS = Periodic(3600, SessionStore.clear_expired)
