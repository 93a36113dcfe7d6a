from django.urls import path

from packages_app.web.languages import chooser, grid

urlpatterns = [
    path("language", chooser.choose, name="language"),
    path("p/<package>/translate", grid.grid, name="translate"),
]
