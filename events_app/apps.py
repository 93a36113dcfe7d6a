from importlib import import_module

from django.apps import AppConfig


class EventsConfig(AppConfig):
    name = "events_app"

    def ready(self) -> None:
        import_module("events_app.plugging")
