from django.urls import include, path

from packages_app.api.federation import paired
from packages_app.api.mcp import mcp
from packages_app.api.rpc import rpc
from packages_app.api.sparql import sparql
from packages_app.plugins import plugins
from wikint.health import health
from wikint.server.metrics import metrics

urlpatterns = [
    path("healthz", health, name="health"),
    path("metrics", metrics, name="metrics"),
    path("rpc", rpc, name="rpc"),
    path("mcp", mcp, name="mcp"),
    path("mcp/signed-in", mcp),
    path("sparql", sparql, name="sparql"),
    path("paired", paired, name="paired"),
    path("", include("packages_app.web.assistants.urls")),
    path("", include("packages_app.web.urls")),
    *(path("", include(module)) for plugin in plugins() for module in plugin.url_modules),
]

handler400 = "packages_app.web.common.problems.bad_request"
handler404 = "packages_app.web.common.problems.not_found"
handler500 = "packages_app.web.common.problems.server_error"
