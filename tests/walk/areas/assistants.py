"""OAuth for `/mcp`."""

from packages_app.actions.assistants import clients
from packages_app.models import OAuthClient
from tests.walk.visits import get, post, post_json

# Elsewhere, OAuth takes HTTPS.
LOCAL = {"Host": "localhost"}


def plant(site):
    clients.register(b'{"client_name": "Walker", "redirect_uris": ["https://assistant.example.org/back"]}', "")


def visits(site):
    for path in ("protected-resource", "protected-resource/mcp", "protected-resource/mcp/signed-in"):
        yield get(f"/.well-known/oauth-{path}", LOCAL)
    yield get("/.well-known/oauth-authorization-server", LOCAL)
    asked = {"response_type": "code", "code_challenge": "c" * 43, "code_challenge_method": "S256"}
    yield get("/oauth/authorize", LOCAL, client_id=OAuthClient.objects.get().client_id, **asked)
    yield post_json("/oauth/register", {}, LOCAL)
    yield post("/oauth/token", LOCAL, grant_type="refresh_token")
    yield post("/oauth/revoke", LOCAL, token="none")
    call = {"name": "find_terms", "arguments": {"text": "xyz"}}
    yield post_json("/mcp/signed-in", {"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": call})
