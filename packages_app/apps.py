from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate


class PackagesConfig(AppConfig):
    name = "packages_app"
    verbose_name = "Wikint"

    def ready(self) -> None:
        from packages_app import activity, versioning
        from packages_app.models import generation, statements
        from packages_app.models.fulltext import create_fulltext_index
        from packages_app.storage.accounts import logins
        from packages_app.web.languages import choice

        versioning.install()
        logins.install()
        user_logged_in.connect(activity.logged_in)
        user_logged_in.connect(choice.recall)
        user_login_failed.connect(activity.login_failed)
        post_migrate.connect(create_fulltext_index, sender=self)
        pre_migrate.connect(generation.before_migrating, sender=self)
        post_migrate.connect(generation.create_triggers, sender=self)
        connection_created.connect(statements.watch)
