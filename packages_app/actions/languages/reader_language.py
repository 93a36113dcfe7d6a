"""Keeping the language that a user reads in."""

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import require_person
from packages_app.actions.commit.transactions import writing
from packages_app.content.languages.tags import read_language
from packages_app.models import Preferences


def keep_language(gate: Gate, language: str) -> None:
    """With none, the user's browser decides."""
    require_person(gate)
    tag = read_language(language)
    with writing():
        Preferences.objects.update_or_create(user=gate.user, defaults={"language": tag})
