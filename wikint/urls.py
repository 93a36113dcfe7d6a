from django.urls import include, path

from packages_app.api.rpc import rpc

urlpatterns = [
    path("rpc", rpc, name="rpc"),
    path("", include("packages_app.web.urls")),
]
