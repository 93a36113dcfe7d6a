"""What a kept site gets through forms and actions, and its checks. These run in a process of that site.

The logins that `fill` gives are made up there and then, and open nothing but the kept site.
"""

import base64
import hashlib
import os
import smtplib
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.apps import apps
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.test import Client, override_settings
from django.utils import timezone

from events_app.models import Webhook
from packages_app import models
from packages_app.access.gate import Gate
from packages_app.actions.accounts import account_edit, groups, invitations, providers
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.borrowing import extracts
from packages_app.actions.commit import pipeline
from packages_app.actions.files import url_fetch
from packages_app.actions.git import link_edit
from packages_app.actions.git.sync import sync_repository
from packages_app.actions.languages.reader_language import keep_language
from packages_app.actions.notices import mail, mail_failures
from packages_app.actions.packages import members, package_edit, views
from packages_app.actions.terms.page_move import move_home
from packages_app.reading.notices.notices import feed_key
from tests.packages_app.accounts.support import by_password, code_of, come_by, join_by, offer, set_up_app
from tests.support.calls import post, request, result
from tests.support.peers import passkeys
from tests.support.peers.colleague import FILE, ZOO, Colleague
from tests.support.peers.git_hosts import HOST, TOKEN, https_host
from tests.support.peers.login_providers import oauth_host
from tests.support.site import POND

ON_GITHUB = {"id": 7, "login": "cleo", "emails": [], "orgs": [{"login": "OBO"}], "teams": []}
BACK, VERIFIER = "https://assistant.example.org/back", "v" * 50


def fill(folder):
    ada = User.objects.get(username="ada")
    gate = Gate.of(ada)
    pond = gate.package("pond")
    account_edit.set_admission(gate, "admins")
    account_edit.set_profile(gate, ada, "Ada Example", "ada@example.org", "0000-0002-1825-0097")
    keep_language(gate, "de")
    mail_failures.note(ada, mail.Undelivered(smtplib.SMTPRecipientsRefused({ada.email: (550, b"Unknown")})))
    package_edit.ask_for_features(gate, pond, ["shapes"])
    views.publish_view(gate, "ducks", [pond], [f"{POND}Mallard"], "anyone")
    move_home(gate, gate.package("kennel"), "https://example.org/kennel#Dog", gate.package("shed"))
    garden, zoo = gate.package("garden"), gate.package("zoo")
    package_edit.add_import(gate, garden, zoo)
    pipeline.save(gate, extracts.pinning(gate, garden, zoo, models.Release.objects.get(ontology_name="zoo")))
    _propose_on_a_protected_branch(Path(folder), gate)

    curators = groups.create_group(gate, "curators")
    members.set_role(gate, pond, curators, models.Role.EDITOR)
    with oauth_host() as host:
        host.person = ON_GITHUB
        providers.map_group(gate, offer(host, "github", "github", joining="groups"), "obo", curators)
        join_by("", "cleo", "github")

    bert = by_password("bert")
    key, codes = set_up_app(bert)
    passkeys.add(bert)
    return {
        "session": bert.cookies["sessionid"].value,
        "app": key,
        "recovery": codes[0],
        "feed": feed_key(ada),
        "invitation": invitations.invite(gate, "", pond, models.Role.EDITOR).path,
        "assistant": _grant(ada),
    }


def _propose_on_a_protected_branch(folder, gate):
    Colleague(folder, {FILE: ZOO.replace("/zoo", "/aviary")})
    with (
        https_host(folder) as host,
        override_settings(WIKINT_GIT_HOSTS=[f"{HOST}:{host.server_port}"]),
        patch.dict(os.environ, SSL_CERT_FILE=str(host.certificate)),
        patch.object(url_fetch, "resolve", lambda host, port: ["127.0.0.1"]),
    ):
        link = link_edit.link_named(gate, "aviary", link_edit.Settings(host.address, FILE, "main", TOKEN, "github"))
        sync_repository(link.pk)
        token = create_token(gate, gate.user, "for one proposal")
        result(Client(), "axiom.add", token, package="aviary", axiom="fox SubClassOf hunter", propose=True)
        sync_repository(link.pk)
        assert len(host.pulls) == 1
        # The mock's name would be looked up by the next sync.
        models.Repository.objects.filter(pk=link.pk).update(address="/nowhere/aviary.git")


def _grant(user):
    """The form with which the assistant gets its next token."""
    browser = Client(HTTP_HOST="localhost")
    browser.force_login(user)
    described = {"client_name": "Helper", "redirect_uris": [BACK], "token_endpoint_auth_method": "none"}
    client = {"client_id": browser.post("/oauth/register", described, "application/json").json()["client_id"]}
    challenge = base64.urlsafe_b64encode(hashlib.sha256(VERIFIER.encode()).digest()).decode().rstrip("=")
    asked = {"response_type": "code", "code_challenge": challenge, "code_challenge_method": "S256", **client}
    # A form that has its token leaves a receipt.
    consent = {"agent": "+", "username": "bot", "may": "propose", "csrfmiddlewaretoken": "a" * CSRF_TOKEN_LENGTH}
    allowed = browser.post(f"/oauth/authorize?{urlencode(asked)}", consent)
    code = dict(parse_qsl(urlsplit(allowed["Location"]).query))["code"]
    sent = {"grant_type": "authorization_code", "code": code, "code_verifier": VERIFIER, **client}
    tokens = browser.post("/oauth/token", sent).json()
    return {"grant_type": "refresh_token", "refresh_token": tokens["refresh_token"], **client}


def reopen(hub, port):
    """Undoes the passing of time, and points what calls out at the test's repository and port. Gives tables' sizes."""
    later = timezone.now() + timedelta(hours=1)
    models.Receipt.objects.update(started=timezone.now())
    Session.objects.update(expire_date=later)
    for model in (models.Invitation, models.GrantSecret, models.Lock):
        model.objects.update(expires=later)
    models.Repository.objects.filter(package__name="zoo").update(address=hub)
    for model in (models.PairedSite, Webhook):
        model.objects.update(url=f"http://127.0.0.1:{port}")
    return {model._meta.db_table: model._base_manager.count() for model in apps.get_models(include_auto_created=True)}


def who_gets_in(logins):
    """By each way in."""
    browsers = {way: by_password("bert") for way in ("password alone", "app", "recovery")}
    browsers |= {way: Client() for way in ("session", "passkey", "provider")}
    browsers["app"].post("/login/second-factor", {"code": code_of(logins["app"], 1)})
    browsers["recovery"].post("/login/second-factor", {"code": logins["recovery"]})
    browsers["session"].cookies["sessionid"] = logins["session"]
    passkeys.log_in(browsers["passkey"], User.objects.get(username="bert"))
    with oauth_host() as host:
        host.person = ON_GITHUB
        models.LoginProvider.objects.update(address=host.url)
        come_by(browsers["provider"], slug="github")
    found = {way: browser.get("/login").wsgi_request.user.username for way, browser in browsers.items()}

    local = Client(HTTP_HOST="localhost")
    access = local.post("/oauth/token", logins["assistant"]).json()["access_token"]
    asked = {"package": "pond", "title": "Coots", "text": "They are missing."}
    post(local, request("tools/call", name="request_term", arguments=asked), access, "/mcp")
    return found | {
        "assistant": models.Topic.objects.get(title="Coots").author.username,
        "feed": "bladderwort" in local.get("/changes.rss", {"key": logins["feed"], "package": "pond"}).text,
        "invitation": "pond" in local.get(logins["invitation"]).text,
        "groups": [group.name for group in User.objects.get(username="cleo").groups.all()],
    }
