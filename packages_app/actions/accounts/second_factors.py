"""allauth adds, checks and removes second factors. This is what the site does besides."""

from allauth.mfa.models import Authenticator
from django.contrib.auth.models import User

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import require_admin_in_person
from packages_app.actions.commit.transactions import record, writing
from packages_app.errors import Forbidden

NAMES = {"totp": "an authenticator app", "webauthn": "a passkey", "recovery_codes": "recovery codes"}


def remove_second_factors(gate: Gate, user: User) -> None:
    """For somebody who has lost them all."""
    with writing():
        require_admin_in_person(gate)
        if gate.user == user:
            # That page asks for a fresh login.
            raise Forbidden("Remove your own second factors under Your account.")
        if Authenticator.objects.filter(user=user).delete()[0]:
            record(gate, "account's second factors removed", detail=user.username)


def record_factor(action: str, user: User, authenticator: Authenticator, **_: object) -> None:
    record(Gate.of(user), action, detail=f"{user.username}: {NAMES[authenticator.type]}")
