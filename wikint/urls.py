from django.urls import include, path

urlpatterns = [
    path("", include("packages_app.web.urls")),
]
