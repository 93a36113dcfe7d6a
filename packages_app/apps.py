from django.apps import AppConfig
from django.db.models.signals import post_migrate


class PackagesConfig(AppConfig):
    name = "packages_app"
    verbose_name = "Wikint"

    def ready(self) -> None:
        from packages_app.models.fulltext import create_fulltext_index

        post_migrate.connect(create_fulltext_index, sender=self)
