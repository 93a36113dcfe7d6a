"""What an access token from OAuth is for: this site's `/mcp`, and nothing else."""

import ipaddress
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest

MCP = "/mcp"
# The same tools, but never for a visitor, so that an assistant asks its user to sign in.
MCP_SIGNED_IN = "/mcp/signed-in"
MCP_PATHS = (MCP, MCP_SIGNED_IN)
RESOURCE_METADATA = "/.well-known/oauth-protected-resource"
READ, PROPOSE = SCOPES = ("read", "propose")


def issuer_of(request: HttpRequest) -> str:
    """The site's address. "" where OAuth would send secrets over a network in the clear."""
    address = str(settings.WIKINT_URL) or f"{request.scheme}://{request.get_host()}"
    parts = urlsplit(address)
    return address if parts.scheme == "https" or is_loopback(parts.hostname or "") else ""


def audience_of(request: HttpRequest) -> str:
    """Of the access tokens that this request may bring. "" for none."""
    issuer = request.path_info in MCP_PATHS and issuer_of(request)
    return issuer + MCP if issuer else ""


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
