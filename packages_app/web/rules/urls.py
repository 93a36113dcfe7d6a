from django.urls import path

from packages_app.web.rules import rules, standing

urlpatterns = [
    path("p/<package>/rules", rules.rule_list, name="rules"),
    path("p/<package>/rules/export", rules.export, name="export-rules"),
    path("p/<package>/shortfalls", rules.shortfall_list, name="shortfalls"),
    path("p/<package>/standing", standing.query_list, name="standing-queries"),
    path("standing/<int:id>", standing.query_page, name="standing"),
    path("standing/<int:id>.rss", standing.feed, name="standing-feed"),
]
