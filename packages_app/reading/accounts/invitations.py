"""Who may invite, and which invitations are open."""

from django.db.models import QuerySet
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.tokens import digest_of
from packages_app.errors import Forbidden, NotFound
from packages_app.models import Admission, Invitation, Package, Role
from packages_app.reading.accounts.people import admission


def may_invite(gate: Gate, package: Package | None = None) -> bool:
    if gate.is_admin:
        return gate.may_write
    return package is not None and gate.may_manage(package) and admission() != Admission.Rule.ADMINS


def open_invitations(gate: Gate, package: Package | None = None) -> list[Invitation]:
    """A package's, for its managers; or the whole site's, for admins."""
    if package is not None:
        return list(_unexpired().filter(package=gate.require(package, Role.MANAGER)))
    if not gate.is_admin:
        raise Forbidden("Only an admin may see the whole site's invitations.")
    return list(_unexpired())


def find_invitation(secret: str) -> Invitation:
    """The secret stands in for the gate. An invitation lasts only while its sender could still send it."""
    invitation = _unexpired().filter(digest=digest_of(secret)).first()
    if invitation is None or not may_invite(Gate.of(invitation.inviter), invitation.package):
        raise NotFound("This invitation has been used, has run out or was withdrawn. Ask for a new one.")
    return invitation


def _unexpired() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires__gt=timezone.now()).select_related("inviter", "package").order_by("-pk")
