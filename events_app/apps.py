from django.apps import AppConfig


class EventsConfig(AppConfig):
    name = "events_app"
    wikint_plugin = "events_app.plugin.PLUGIN"
