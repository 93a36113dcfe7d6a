from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "wikint"

    def ready(self) -> None:
        # Django projects usually do this in __init__.py, which would slow down the commands that need no site.
        import_module("wikint.celery")
