from django.urls import path

from packages_app.web.publishing import crawlers, iris, redirect_rules

urlpatterns = [
    path("robots.txt", crawlers.robots, name="robots"),
    path("sitemap.xml", crawlers.sitemap, name="sitemap"),
    path("id/<path:rest>", iris.by_iri, name="by-iri"),
    path("p/<package>/namespace", iris.namespace_page, name="namespace"),
    path("p/<package>/publish", redirect_rules.publishing_page, name="publishing"),
]
