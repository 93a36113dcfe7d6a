"""Inviting somebody to the site, or to a role in a package."""

import secrets
from datetime import timedelta
from typing import NamedTuple

from django.contrib.auth.models import User
from django.urls import reverse
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.tokens import digest_of
from packages_app.actions.accounts.account_edit import (
    Applicant,
    check_email,
    require_passwords_on,
    require_person,
    save_account,
    unsaved_account,
)
from packages_app.actions.accounts.rate_limits import Allowance, spend
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.notices import mail
from packages_app.actions.packages.members import assign
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import Invitation, Membership, Package, Role
from packages_app.reading.accounts.invitations import find_invitation, may_invite, open_invitations

DAYS = 14
# Anybody can start a package and so manage one, which mustn't make the site a way to send mail in bulk.
INVITATIONS = Allowance("invitations", 50, 24 * 60)


class Invited(NamedTuple):
    """`path` holds the secret, which is not stored and so can be shown only now."""

    path: str
    mailed: bool


def invite(gate: Gate, email: str = "", package: Package | None = None, role: Role = Role.READER) -> Invited:
    with writing():
        package = package and gate.require(package, Role.MANAGER)
        require_person(gate)
        if gate.user is None or not may_invite(gate, package):
            raise Forbidden("Only an admin may invite new people to this site.")
        if not gate.is_admin:
            spend((INVITATIONS, str(gate.user.pk)))
        secret, now = secrets.token_urlsafe(32), timezone.now()
        Invitation.objects.filter(expires__lte=now).delete()
        invitation = Invitation.objects.create(
            digest=digest_of(secret),
            inviter=gate.user,
            email=check_email(email),
            package=package,
            role=role if package else None,
            expires=now + timedelta(days=DAYS),
        )
        record(gate, "invitation made", package, detail=f"as {role.label.lower()}" if package else "")
    path = reverse("join", args=[secret])
    subject = f"{gate.user.username} invites you to Wikint"
    return Invited(
        path, mail.send(invitation.email, subject, "invitation", invitation=invitation, path=path, days=DAYS)
    )


def withdraw_invitation(gate: Gate, pk: int, package: Package | None = None) -> None:
    with writing():
        gate.require_writer()
        for invitation in open_invitations(gate, package):
            if invitation.pk == pk:
                record(gate, "invitation withdrawn", invitation.package)
                invitation.delete()
                return
        raise NotFound("There is no such invitation. It may have been used.")


def accept_invitation(gate: Gate, secret: str, applicant: Applicant | None = None) -> User:
    """Makes an account for the applicant. Without one, the role goes to whoever is logged in."""
    find_invitation(secret)
    if applicant is None:
        require_person(gate)
    elif applicant.password is not None:
        require_passwords_on()
    user = unsaved_account(applicant) if applicant else gate.user
    with writing():
        invitation = find_invitation(secret)
        if user is None or not (applicant or invitation.package):
            raise Invalid("This invitation is for somebody who has no account yet.")
        why = f", invited by {invitation.inviter.username}"
        if applicant:
            save_account(user)
            record(Gate.of(user), "account made", detail=user.username + why)
        package, role = invitation.package, invitation.role
        if package and role and not Membership.objects.filter(package=package, user=user, role__gte=role).exists():
            assign(Gate.of(user), package, user, Role(role), why)
        invitation.delete()
    return user
