from django.urls import path

from events_app.web import description_form, discovery, occurrences, site_setup

urlpatterns = [
    path("p/<package>/events", occurrences.overview, name="events"),
    path("p/<package>/events/post", occurrences.post, name="post-event"),
    path("p/<package>/events/discover", discovery.discover, name="discover"),
    path("p/<package>/events/directory", discovery.directory, name="event-directory"),
    path("p/<package>/events/describe", description_form.describe, name="describe"),
    path("events/<uuid:id>", occurrences.occurrence, name="event"),
    path("standing/<int:id>/events", site_setup.query_feed, name="query-feed"),
    path("admin/events", site_setup.admin, name="events-admin"),
]
