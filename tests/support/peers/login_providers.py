"""Providers on loopback: a real one for OpenID Connect, which can be made to misbehave, and two mocks."""

import base64
import hashlib
import json
import secrets
import subprocess
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

import flask
import jwt
import requests
from cryptography.hazmat.primitives.asymmetric import ec
from werkzeug.serving import WSGIRequestHandler, make_server

from tests.support.peers.programs import require

PROVIDER = Path(__file__).with_name("openid")
CLIENT, SECRET = "wiki-client", "s3cret-of-the-client"


def direct():
    session = requests.Session()
    session.trust_env = False
    return session


class _Quiet(WSGIRequestHandler):
    def log(self, *_):
        pass


@contextmanager
def _serving(app):
    server = make_server("127.0.0.1", 0, app, threaded=True, request_handler=_Quiet)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.shutdown()
        server.server_close()


class OpenIdProvider:
    """npm's oidc-provider behind a proxy. `faults` maps a path to a function from the real response to another."""

    def __init__(self):
        self.faults, self.url, self.port = {}, None, None
        self.app = flask.Flask(__name__)
        self.app.add_url_rule("/<path:path>", view_func=self._pass_on, methods=["GET", "POST", "PUT"])

    def _pass_on(self, path):
        asked = flask.request
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(asked.method, asked.full_path, asked.get_data(), dict(asked.headers))
            reply = connection.getresponse()
            headers = [each for each in reply.getheaders() if each[0].lower() not in ("connection", "keep-alive")]
            real = flask.Response(reply.read(), reply.status, headers)
        return self.faults.get(asked.path, lambda real: real)(real)

    def register(self, redirect_address):
        """The new client's id and secret."""
        client = direct().post(f"{self.url}/reg", json={"redirect_uris": [redirect_address]}).json()
        return client["client_id"], client["client_secret"]

    def knows(self, sub, **claims):
        direct().put(f"{self.url}/people/{sub}", json=claims).raise_for_status()

    def signs(self, *, publish=True, algorithm="ES256", **changes):
        """ID tokens get other claims and a new key, which is published unless told otherwise. None drops a claim."""
        key = ec.generate_private_key(ec.SECP256R1())
        shown = key if publish else ec.generate_private_key(ec.SECP256R1())
        public = json.loads(jwt.algorithms.ECAlgorithm.to_jwk(shown.public_key()))

        def token(real):
            claims = jwt.decode(real.json["id_token"], options={"verify_signature": False}) | changes
            claims = {name: value for name, value in claims.items() if value is not None}
            signer = {"ES256": key, "HS256": "x" * 32, "none": None}[algorithm]
            return real.json | {"id_token": jwt.encode(claims, signer, algorithm, {"kid": "new"})}

        self.faults |= {
            "/token": token,
            "/jwks": lambda real: {"keys": [*real.json["keys"], public | {"kid": "new"}]},
        }


@contextmanager
def openid_provider():
    if not (PROVIDER / "node_modules").is_dir():
        require(f"oidc-provider (npm ci --prefix {PROVIDER})")
    provider = OpenIdProvider()
    with _serving(provider.app) as provider.url:
        command = [require("node"), PROVIDER / "provider.js", provider.url]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                provider.port = next(int(line[5:]) for line in process.stdout if line.startswith("port "))
                yield provider
            finally:
                process.kill()


class OAuthHost:
    """ORCID's three-legged OAuth, and GitHub's web flow with the REST API of an Enterprise Server.

    `person` is whoever is logged in there.
    """

    def __init__(self):
        self.person, self.url, self._grants = {}, None, {}
        self.app = app = flask.Flask(__name__)
        app.add_url_rule("/oauth/authorize", view_func=self._authorize, methods=["GET", "POST"])
        app.add_url_rule("/login/oauth/authorize", "github", self._authorize, methods=["GET", "POST"])
        app.add_url_rule("/oauth/token", view_func=self._orcid_token, methods=["POST"])
        app.add_url_rule("/login/oauth/access_token", view_func=self._github_token, methods=["POST"])
        app.add_url_rule("/api/v3/user", view_func=self._github_api)
        app.add_url_rule("/api/v3/user/<part>", "list", self._github_api)

    def _authorize(self):
        asked = flask.request.args
        if asked["client_id"] != CLIENT or asked["response_type"] != "code":
            return "Unknown client", 400
        if flask.request.method == "GET":
            return '<!doctype html><title>Authorize</title><form method="post"><button>Authorize</button></form>'
        self._grants[code := secrets.token_hex(4)] = asked.to_dict()
        return flask.redirect(f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}")

    def _grant(self):
        sent = flask.request.form
        grant = self._grants.pop(sent["code"], None)
        is_client = (sent["client_id"], sent["client_secret"]) == (CLIENT, SECRET)
        return grant if grant and is_client and grant["redirect_uri"] == sent["redirect_uri"] else None

    def _orcid_token(self):
        if not (grant := self._grant()) or grant["scope"] != "/authenticate":
            return {"error": "invalid_client", "error_description": f"Not {flask.request.form['client_secret']}"}, 401
        return {
            "access_token": "a",
            "token_type": "bearer",
            "expires_in": 631138518,
            "scope": grant["scope"],
            **self.person,
        }

    def _github_token(self):
        digest = hashlib.sha256(flask.request.form["code_verifier"].encode()).digest()
        if not (grant := self._grant()):
            return {"error": "incorrect_client_credentials"}
        if base64.urlsafe_b64encode(digest).decode().rstrip("=") != grant["code_challenge"]:
            return {"error": "bad_verification_code"}
        self._grants[token := f"gho_{secrets.token_hex(8)}"] = grant
        reply = {"access_token": token, "scope": grant["scope"].replace(" ", ","), "token_type": "bearer"}
        return reply if flask.request.headers.get("Accept") == "application/json" else urlencode(reply)

    def _github_api(self, part=None):
        grant = self._grants.get(flask.request.headers.get("Authorization", "").removeprefix("Bearer "))
        if grant is None or "User-Agent" not in flask.request.headers:
            return {"message": "Bad credentials"}, 401
        if part is None:
            return {name: self.person.get(name) for name in ("id", "login", "name", "email")}
        if ("user:email" if part == "emails" else "read:org") not in grant["scope"].split():
            return {"message": "Forbidden"}, 403
        size, page = min(100, flask.request.args.get("per_page", 30, int)), flask.request.args.get("page", 1, int)
        return self.person.get(part, [])[size * (page - 1) : size * page]


@contextmanager
def oauth_host():
    host = OAuthHost()
    with _serving(host.app) as host.url:
        yield host
