from django.urls import path

from events_app.web import describing, finding, occurrences, setting_up

urlpatterns = [
    path("p/<package>/events", occurrences.overview, name="events"),
    path("p/<package>/events/post", occurrences.post, name="post-event"),
    path("p/<package>/events/discover", finding.discover, name="discover"),
    path("p/<package>/events/directory", finding.directory, name="event-directory"),
    path("p/<package>/events/describe", describing.describe, name="describe"),
    path("events/<uuid:id>", occurrences.occurrence, name="event"),
    path("standing/<int:id>/events", setting_up.query_feed, name="query-feed"),
    path("admin/events", setting_up.admin, name="events-admin"),
]
