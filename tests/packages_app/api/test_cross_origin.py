"""Pages of other sites as clients."""

import pytest
from django.core.exceptions import ImproperlyConfigured

from tests.support.calls import request
from wikint.environment import origins

pytestmark = pytest.mark.django_db
LISTED = "https://query.example.org"


@pytest.mark.parametrize("origin", [LISTED, "https://other.example.org"])
def test_only_a_listed_origin_may_read_and_only_what_ignores_cookies(client, settings, tokens, origin):
    settings.CORS_ALLOWED_ORIGINS, headers = [LISTED], {"Origin": origin}
    responses = [
        client.get("/sparql", {"query": "ASK {}"}, headers=headers),
        client.get("/sparql", headers=headers),
        client.options("/sparql", headers=headers | {"Access-Control-Request-Method": "POST"}),
        client.post("/rpc", request("package.list"), "application/json", headers=headers),
        client.post("/mcp", request("ping"), "application/json", headers=headers),
    ]
    assert {each.get("Access-Control-Allow-Origin") for each in responses} == {origin if origin == LISTED else None}
    assert not any("Access-Control-Allow-Credentials" in each for each in responses)
    assert responses[-1].status_code == (200 if origin == LISTED else 403)
    for page in ("/", "/p/zoo/sparql", "/oauth/authorize"):
        assert "Access-Control-Allow-Origin" not in client.get(page, headers=headers)


def test_origins_are_spelled_as_browsers_send_them(monkeypatch):
    monkeypatch.setenv("LISTED", "https://Query.example.org:443/, http://localhost:3000 *")
    assert origins("LISTED") == [LISTED, "http://localhost:3000", "*"]
    for wrong in ("query.example.org", f"{LISTED}/page", "https://*.example.org"):
        monkeypatch.setenv("LISTED", wrong)
        with pytest.raises(ImproperlyConfigured, match="LISTED"):
            origins("LISTED")
