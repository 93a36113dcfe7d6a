"""What a new site is given, so that there is someone to log in as and something to look at."""

import secrets

from django.conf import settings
from django.contrib.auth import get_user_model

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_files
from packages_app.actions.questions.question_jobs import start_classify
from packages_app.actions.rankings.conflict_resolve import start_survey
from packages_app.models import Package
from wikint.home import shipped

FIRST_ADMIN = "admin"


def how_to_log_in() -> str:
    """Makes the first admin of a site without accounts. Its random password is repeated until it has been used."""
    users = get_user_model().objects
    kept = settings.WIKINT_HOME / "first-password"
    if not users.exists():
        kept.touch(mode=0o600)
        kept.write_text("-".join(secrets.token_hex(3) for _ in range(3)))
        users.create_superuser(FIRST_ADMIN, password=kept.read_text())
    if kept.exists():
        unused = users.filter(username=FIRST_ADMIN, last_login=None).first()
        if unused and unused.check_password(kept.read_text()):
            return f"Log in as {FIRST_ADMIN} with the password {kept.read_text()}"
        kept.unlink()
    if admin := users.filter(is_superuser=True, is_active=True).order_by("pk").first():
        name = admin.get_username()
        return f"Log in as {name}. For a new password: wikint user password {name}"
    return "The site has no admin. To make one: wikint user add NAME --admin"


def load_example() -> None:
    """Classified from the start, so that a newcomer's first page shows what the reasoner is for."""
    gate = Gate.system()
    if not gate.packages():
        imported = import_files(gate, [shipped("examples") / "pond.omn"], "pond", Package.Readers.ANYONE)
        start_classify(gate, imported.package)
        files = [shipped("examples") / "pets" / f"{name}.ofn" for name in ("pets", "zoology", "veterinary")]
        pets = import_files(gate, files, "pets", Package.Readers.ANYONE).package
        start_classify(gate, pets)
        start_survey(gate, pets)
