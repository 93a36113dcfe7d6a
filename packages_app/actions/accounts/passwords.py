"""Logging in, and changing or resetting a password."""

from contextlib import suppress

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import (
    BadField,
    require_admin_in_person,
    require_passwords_on,
    require_person,
    with_password,
)
from packages_app.actions.accounts.rate_limits import Allowance, Throttled, network_of, spend
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.notices import mail
from packages_app.content.summary import storable
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import Admission
from packages_app.reading.accounts.logins import is_agent, links_of, may_use_password, password_rule, require_may_log_in
from packages_app.storage.accounts.names import account_named

# The tight limit is for one account from one address, so that a stranger's guesses don't shut its owner out.
GUESSES_AT_AN_ACCOUNT_FROM_AN_ADDRESS = Allowance("guesses", 5, 15)
GUESSES_AT_AN_ACCOUNT = Allowance("guesses at", 50, 15)
GUESSES_FROM_AN_ADDRESS = Allowance("guesses from", 100, 15)
RESETS_OF_AN_ACCOUNT = Allowance("resets of", 3, 60)
RESETS_FROM_AN_ADDRESS = Allowance("resets from", 30, 60)


def authenticate(name: str, password: str, address: str = "", request: HttpRequest | None = None) -> User:
    """By Django's backends. A name that has no account gets the same answers, after the same work, as one that has."""
    if password_rule() == Admission.Passwords.NOBODY:
        require_passwords_on()
    named, network = account_named(name), network_of(address)
    name = named.username if named else storable(User.normalize_username(name.strip()))
    # With the password's hash in the key, a new password starts a new count.
    account = f"{name.casefold()} {named.password if named else ''}"
    uses = [(GUESSES_AT_AN_ACCOUNT_FROM_AN_ADDRESS, f"{network} {account}"), (GUESSES_AT_AN_ACCOUNT, account)]
    guesses = spend(*uses, *[(GUESSES_FROM_AN_ADDRESS, network)] * bool(network))
    if named and not named.is_active:
        # A backend would only say no, and its owner should learn why.
        user = named if named.check_password(password) else None
    else:
        user = auth.authenticate(request, username=name, password=password)
    if not isinstance(user, User):
        raise Invalid("The username or the password is wrong.")
    guesses.rollback()
    require_may_log_in(user)
    require_passwords_on(user)
    return user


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


def set_first_password(gate: Gate, password: str) -> User:
    """For an account that came by a provider. A page first makes sure that its owner has just logged in."""
    require_person(gate)
    if gate.user is None:
        raise Forbidden("Only a person has a password.")
    user = with_password(User.objects.get(pk=gate.user.pk), password)
    with writing():
        require_passwords_on(user)
        if User.objects.get(pk=user.pk).has_usable_password():
            raise Invalid("Your account has a password already.")
        _save_password(gate, user, "set")
    return user


def set_password(gate: Gate, user: User, password: str) -> None:
    require_admin_in_person(gate)
    _require_no_agent(user)
    with_password(user, password)
    with writing():
        _save_password(gate, user, "set by an admin")


def make_reset_link(gate: Gate, user: User) -> str:
    """A path on the site, for an admin to hand over. It works until the account's next login or new password.

    Where the account may use no password, it lets the owner in once, to link the account to a provider.
    """
    with writing():
        require_admin_in_person(gate)
        user = User.objects.get(pk=user.pk)
        if not user.is_active:
            raise Invalid(f"{user.username} is suspended. Restore the account first.")
        _require_no_agent(user)
        record(gate, "account's password link made", detail=user.username)
        return _reset_path(user)


def _require_no_agent(user: User) -> None:
    if is_agent(user):
        raise Invalid(f"{user.username} is an agent. It works by tokens, and can't log in.")


def mail_reset_link(name_or_email: str, address: str = "") -> None:
    """Says nothing of whether there is such an account."""
    if not mail.is_set_up():
        raise Invalid("This site sends no mail. Ask one of its admins for a link to set a new password.")
    if network := network_of(address):
        spend((RESETS_FROM_AN_ADDRESS, network))
    text = storable(name_or_email.strip())
    for user in User.objects.filter(Q(username__iexact=text) | Q(email__iexact=text), is_active=True).exclude(email=""):
        # Who logs in only through a provider stays subject to it, whoever reads their mail.
        is_providers = not user.has_usable_password() and any(link.account for link in links_of(user))
        if is_providers or is_agent(user) or not may_use_password(user):
            continue
        with suppress(Throttled):
            spend((RESETS_OF_AN_ACCOUNT, str(user.pk)))
            context = {"name": user.username, "path": _reset_path(user), "days": link_days()}
            mail.send(user.email, "Set a new password for Wikint", "password", **context)


def link_days() -> int:
    return settings.PASSWORD_RESET_TIMEOUT // (24 * 60 * 60)


def owner_of_link(pk: int, secret: str) -> User:
    user = User.objects.filter(pk=pk, is_active=True, agent=None).first()
    if user is None or not default_token_generator.check_token(user, secret):
        raise NotFound("This link has been used or has run out. Ask for a new one.")
    return user


def reset_password(gate: Gate, pk: int, secret: str, password: str) -> User:
    user = with_password(owner_of_link(pk, secret), password)
    with writing():
        require_passwords_on(owner_of_link(pk, secret))
        _save_password(Gate.of(user), user, "set through a link")
    return user


def _reset_path(user: User) -> str:
    return reverse("reset-password", args=[user.pk, default_token_generator.make_token(user)])


def _save_password(gate: Gate, user: User, how: str) -> None:
    user.save(update_fields=["password"])
    record(gate, f"account's password {how}", detail=user.username)
