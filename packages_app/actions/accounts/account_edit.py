"""Making accounts, and what their owners and the admins change about them."""

from dataclasses import dataclass, field

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from packages_app.access.gate import Gate
from packages_app.actions.accounts.lockout import keeping_an_admin
from packages_app.actions.accounts.rate_limits import Allowance, network_of, spend
from packages_app.actions.accounts.sessions import end_sessions
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.packages.members import drop_idle_locks
from packages_app.content.orcids import read_orcid
from packages_app.content.summary import storable
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Admission, Invitation, Orcid
from packages_app.reading.accounts.logins import confirmed_orcid, may_use_password
from packages_app.reading.accounts.people import admission
from packages_app.reading.history.history import SYSTEM_AUTHOR
from packages_app.storage.accounts.names import account_named

SIGN_UPS = Allowance("sign-ups", 100, 60)


class BadField(Invalid):
    """`field` lets a form show the message in its place."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True)
class Applicant:
    """Without a password, the account can't log in until one is set through a link."""

    username: str
    email: str = ""
    full_name: str = ""
    password: str | None = field(default=None, repr=False)


def require_person(gate: Gate) -> None:
    """A token that leaks must not be a way to take over an account or the site."""
    gate.require_writer()
    if gate.viewer.token is not None:
        raise Forbidden("A token can't do this. Log in with the browser.")


def require_admin_in_person(gate: Gate) -> None:
    require_person(gate)
    gate.require_admin()
    # The gate holds the account as it was when the request began.
    if gate.user and not User.objects.filter(pk=gate.user.pk, is_superuser=True, is_active=True).exists():
        raise Forbidden("Only an admin may do this.")


def check_email(email: str) -> str:
    email = email.strip()
    try:
        if email:
            validate_email(email)
    except ValidationError:
        raise BadField("email", "This isn't an email address.") from None
    if len(email) > 254:
        raise BadField("email", "An email address has at most 254 characters.")
    return email


def with_password(user: User, password: str) -> User:
    """Hashing is slow on purpose, so do this before the transaction in which the account is saved."""
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise BadField("password", " ".join(error.messages)) from None
    user.set_password(password)
    return user


def unsaved_account(applicant: Applicant) -> User:
    name = User.normalize_username(applicant.username.strip())
    if not (name[:1].isalnum() and len(name) <= 150 and all(c.isalnum() or c in "@.+-_" for c in name)):
        raise BadField(
            "username", "A valid username starts with a letter or a digit, and has up to 150 of those and of @ . + - _"
        )
    user = User(username=name, email=check_email(applicant.email), first_name=_one_line(applicant.full_name))
    _require_free_name(user)
    if applicant.password is None:
        user.set_unusable_password()
        return user
    return with_password(user, applicant.password)


def save_account(user: User) -> None:
    """Call it under the write lock."""
    _require_free_name(user)
    user.save()


def _require_free_name(user: User) -> None:
    if account_named(user.username) or user.username.casefold() == SYSTEM_AUTHOR.casefold():
        raise BadField("username", f"There is already an account called '{user.username}'.")


def _one_line(text: str) -> str:
    return " ".join(storable(text).split())[:150]


def create_account(gate: Gate, applicant: Applicant, admin: bool = False) -> User:
    require_admin_in_person(gate)
    user = unsaved_account(applicant)
    user.is_superuser = admin
    with writing():
        save_account(user)
        record(gate, "account made", detail=user.username + ", as an admin" * admin)
    return user


def sign_up(gate: Gate, applicant: Applicant, address: str = "") -> User:
    require_open_sign_up()
    user = unsaved_account(applicant)
    with writing():
        require_open_sign_up()
        spend((SIGN_UPS, network_of(address)))
        save_account(user)
        record(Gate.of(user), "account made", detail=f"{user.username}, by signing up")
    return user


def require_open_sign_up() -> None:
    if admission() != Admission.Rule.OPEN:
        raise Invalid("Sign-up is closed on this site. Ask one of its people for an invitation.")
    require_passwords_on()


def require_passwords_on(user: User | None = None) -> None:
    if not may_use_password(user):
        raise Invalid("Passwords are switched off on this site. Log in with a provider.")


def set_admission(gate: Gate, rule: str) -> None:
    with writing():
        require_admin_in_person(gate)
        if rule not in Admission.Rule.values:
            raise Invalid(f"The rule is one of {', '.join(Admission.Rule.values)}.")
        if rule != admission():
            Admission.objects.update_or_create(pk=1, defaults={"rule": rule})
            record(gate, "admission changed", detail=Admission.Rule(rule).label)


def set_profile(gate: Gate, user: User, full_name: str, email: str, orcid: str | None = None) -> None:
    """The address can reset the password, so a page asks its owner for that password first. None keeps the ORCID iD."""
    with writing():
        if gate.user == user:
            require_person(gate)
        else:
            require_admin_in_person(gate)
        email = check_email(email)
        if not User.objects.filter(pk=user.pk, email=email).exists():
            record(gate, "account's email changed", detail=user.username)
        User.objects.filter(pk=user.pk).update(first_name=_one_line(full_name), email=email)
        if orcid is not None:
            _set_orcid(user, orcid)


def _set_orcid(user: User, text: str) -> None:
    try:
        digits = text.strip() and read_orcid(text)
    except ValueError as error:
        raise BadField("orcid", str(error)) from None
    if confirmed_orcid(user) not in ("", digits):
        raise BadField("orcid", f"The account is linked to ORCID as {confirmed_orcid(user)}. Unlink it first.")
    Orcid.objects.filter(user=user).delete()
    if not digits:
        return
    if Orcid.objects.filter(digits=digits).exists():
        raise BadField("orcid", "Another account has this ORCID iD. If it is yours, ask an admin.")
    Orcid.objects.create(user=user, digits=digits)


def set_admin(gate: Gate, user: User, admin: bool) -> None:
    with keeping_an_admin():
        require_admin_in_person(gate)
        if not admin:
            _require_another_admin(user)
        if User.objects.filter(pk=user.pk).exclude(is_superuser=admin).update(is_superuser=admin):
            record(gate, "role of admin given" if admin else "role of admin taken", detail=user.username)
        drop_idle_locks(gate)


def set_suspended(gate: Gate, user: User, suspended: bool) -> None:
    """Its sessions and invitations end for good. Its roles, tokens and feeds work again once it is restored."""
    with keeping_an_admin():
        require_admin_in_person(gate)
        if suspended:
            _require_another_admin(user)
            Invitation.objects.filter(inviter=user).delete()
        if User.objects.filter(pk=user.pk, is_active=suspended).update(is_active=not suspended):
            record(gate, "account suspended" if suspended else "account restored", detail=user.username)
            # Also on restoring, for a login that was under way when the account was suspended.
            end_sessions(user)
        drop_idle_locks(gate)


def _require_another_admin(user: User) -> None:
    if list(User.objects.filter(is_superuser=True, is_active=True)[:2]) == [user]:
        raise Invalid(f"{user.username} is the only admin. Make somebody else an admin first.")
