from django.urls import path

from packages_app.access.audience import MCP, MCP_PATHS, RESOURCE_METADATA
from packages_app.web.assistants import consent, endpoints

urlpatterns = [
    *(path(RESOURCE_METADATA[1:] + each, endpoints.resource_metadata, {"path": each}) for each in MCP_PATHS),
    # Where a client looks that doesn't find the first.
    path(RESOURCE_METADATA[1:], endpoints.resource_metadata, {"path": MCP}),
    path(".well-known/oauth-authorization-server", endpoints.server_metadata),
    path("oauth/authorize", consent.authorize, name="oauth-authorize"),
    path("oauth/token", endpoints.token, name="oauth-token"),
    path("oauth/register", endpoints.register, name="oauth-register"),
    path("oauth/revoke", endpoints.revoke, name="oauth-revoke"),
]
