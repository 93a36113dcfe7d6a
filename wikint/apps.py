from importlib import import_module

from celery.signals import worker_process_init
from django.apps import AppConfig

from wikint.logs import log_activity


class SiteConfig(AppConfig):
    name = "wikint"

    def ready(self) -> None:
        # Django projects usually do this in __init__.py, which would slow down the commands that need no site.
        import_module("wikint.celery")
        # On macOS a worker's processes are spawned, and inherit no level of logging.
        worker_process_init.connect(lambda **_: log_activity(), weak=False)
