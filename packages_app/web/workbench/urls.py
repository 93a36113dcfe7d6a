from django.urls import path

from packages_app.web.workbench import grid, polls, selection, sidebar

urlpatterns = [
    path("p/<package>/tree", sidebar.levels, name="tree"),
    path("p/<package>/poll", polls.poll, name="poll"),
    path("p/<package>/grid", grid.grid, name="grid"),
    path("p/<package>/cell", grid.cell, name="cell"),
    path("p/<package>/selection", selection.selection, name="selection"),
]
