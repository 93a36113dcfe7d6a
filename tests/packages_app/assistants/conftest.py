import base64
import hashlib
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from django.test import Client

from tests.support.calls import post, request
from tests.support.pages import client_of
from tests.support.zoo import make_zoo

SITE = "https://wiki.example.org"
BACK = "https://assistant.example.org/back"
VERIFIER = "v" * 50


class Secure(Client):
    def request(self, **environment):
        return super().request(**environment | {"wsgi.url_scheme": "https", "SERVER_PORT": "443"})


class Assistant:
    """An OAuth client that takes each step by itself, with ann's browser."""

    def __init__(self):
        self.zoo, self.ann, self.bob = make_zoo()
        self.http, self.browser = Secure(), Secure()
        self.browser.cookies = client_of(self.ann).cookies
        self.client_id = self.register().json()["client_id"]

    def register(self, **changed):
        body = {"client_name": "Helper", "redirect_uris": [BACK], "token_endpoint_auth_method": "none"} | changed
        return self.http.post("/oauth/register", body, "application/json")

    def address(self, **changed):
        challenge = base64.urlsafe_b64encode(hashlib.sha256(VERIFIER.encode()).digest()).decode().rstrip("=")
        asked = {"response_type": "code", "client_id": self.client_id, "redirect_uri": BACK, "state": "s&t"}
        asked |= {"code_challenge": challenge, "code_challenge_method": "S256", "resource": f"{SITE}/mcp"}
        return "/oauth/authorize?" + urlencode({name: text for name, text in (asked | changed).items() if text})

    def consent(self, asked=None, **fields):
        return self.browser.post(
            self.address(**asked or {}), {"agent": "+", "username": "bot", "may": "propose"} | fields
        )

    def answer(self, asked=None, **fields):
        return dict(parse_qsl(urlsplit(self.consent(asked, **fields)["Location"]).query))

    def exchange(self, code, headers=None, **changed):
        sent = {"grant_type": "authorization_code", "code": code, "code_verifier": VERIFIER, "redirect_uri": BACK}
        return self.http.post("/oauth/token", sent | {"client_id": self.client_id} | changed, headers=headers).json()

    def sign_in(self, **fields):
        return self.exchange(self.answer(**fields)["code"])

    def refresh(self, tokens, **changed):
        sent = {"grant_type": "refresh_token", "refresh_token": tokens["refresh_token"], "client_id": self.client_id}
        return self.http.post("/oauth/token", sent | changed).json()

    def use(self, token, tool="list_packages", path="/mcp", **arguments):
        return post(self.http, request("tools/call", name=tool, arguments=arguments), token, path)

    def works(self, tokens):
        return self.use(tokens["access_token"]).status_code == 200


@pytest.fixture
def assistant(db, settings):
    settings.WIKINT_URL = SITE
    return Assistant()
