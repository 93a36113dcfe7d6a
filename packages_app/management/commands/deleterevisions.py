from typing import Any

from django.core.management import CommandError
from reversion.management.commands import deleterevisions

from packages_app.models import Page


class Command(deleterevisions.Command):  # type: ignore[misc]
    help = "Deletes the revisions of an app or a model. Those of pages are never deleted."

    def handle(self, *app_labels: str, **options: Any) -> None:
        if Page in self.get_models(options):
            raise CommandError(
                "The versions of pages can't be deleted: they hold the pages' only text, and releases, undo and "
                "paired sites read the older ones. Nothing was deleted."
            )
        super().handle(*app_labels, **options)
