"""OAuth for `/mcp`, step by step. `tests/browser/test_assistants.py` has the whole flow with the SDK's client."""

import base64
import json
import subprocess
import sys
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.db.models import F

from packages_app.actions.accounts.agents import create_agent
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.assistants import clients, grants
from packages_app.models import Grant, GrantSecret, OAuthClient, Record, Token
from tests.support.calls import call, reason
from tests.support.pages import Html, client_of
from tests.support.site import Site
from tests.support.wiki import gate, upload
from wikint.backups import back_up
from wikint.server.members import Credentials

SITE = "https://wiki.example.org"
REQUEST = {"package": "zoo", "title": "emu", "text": "A bird."}


def later(**time):
    GrantSecret.objects.update(expires=F("expires") - timedelta(**time), used=F("used") - timedelta(**time))


def test_who_is_challenged_and_who_is_served(assistant):
    static = create_token(gate(assistant.ann), assistant.ann)
    for token, path in ((None, "/mcp"), (static, "/mcp"), (static, "/mcp/signed-in")):
        assert "zoo: " in assistant.use(token, path=path).text
    for response, error, path in (
        (assistant.use("wrong"), 'error="invalid_token", ', "/mcp"),
        (assistant.use(None, path="/mcp/signed-in"), "", "/mcp/signed-in"),
        (assistant.use(None, "request_term", **REQUEST), "", "/mcp"),
    ):
        metadata = f"/.well-known/oauth-protected-resource{path}"
        assert (response.status_code, response.json()["id"]) == (401, 1)
        assert (
            response["WWW-Authenticate"] == f'Bearer {error}resource_metadata="{SITE}{metadata}", scope="read propose"'
        )
        assert assistant.http.get(metadata).json()["resource"] == SITE + path


def test_a_site_without_https_offers_no_oauth(assistant, settings):
    settings.WIKINT_URL = "http://wiki.example.org"
    assert "resource_metadata" not in assistant.use("wrong")["WWW-Authenticate"]
    assert "HTTPS" in assistant.register().text and "HTTPS" in assistant.consent().text


def test_an_access_token_is_for_this_sites_mcp_alone_and_no_other_secret_is_one(assistant, settings):
    answer = assistant.answer()
    assert (answer["state"], answer["iss"]) == ("s&t", SITE)
    tokens = assistant.exchange(answer["code"])
    assert (tokens["expires_in"], tokens["scope"]) == (3600, "read propose")
    assert not assistant.use(tokens["access_token"], "request_term", **REQUEST).json()["result"]["isError"]
    assert reason(call(assistant.http, "package.list", tokens["access_token"])) == "forbidden"
    assert {assistant.use(each).status_code for each in (answer["code"], tokens["refresh_token"])} == {401}
    assert tokens["access_token"] not in str(list(GrantSecret.objects.values()))
    settings.WIKINT_URL = "https://copy.example.org"
    assert not assistant.works(tokens) and assistant.refresh(tokens)["error"] == "invalid_grant"


def test_the_persons_limits_hold_whatever_the_client_asks_for(assistant):
    upload("inner", "Declaration(Class(:Core))", readers="members", by=assistant.ann)
    assert "inner" in assistant.use(assistant.sign_in()["access_token"]).text
    tokens = assistant.sign_in(agent="bot", may="read", packages="zoo")
    assert tokens["scope"] == "read" and "inner" not in assistant.use(tokens["access_token"]).text
    refused = assistant.use(tokens["access_token"], "request_term", **REQUEST)
    assert refused.status_code == 403 and 'error="insufficient_scope"' in refused["WWW-Authenticate"]
    assert assistant.refresh(tokens, scope="read propose")["error"] == "invalid_scope"
    assert "Location" not in assistant.consent({"scope": "read offline_access"}, agent="bot")


def test_consent_takes_a_login_a_form_of_this_site_and_an_agent_of_ones_own(assistant):
    create_agent(gate(assistant.bob), "bobs", assistant.bob)
    assert assistant.http.get(assistant.address())["Location"].startswith("/login?next=/oauth/authorize")
    assert (
        "valid choice" in assistant.consent(agent="bobs").text and "valid choice" in assistant.consent(agent="ann").text
    )
    assert "already an account" in assistant.consent(username="bobs").text
    assert assistant.answer(refuse="").items() >= {"error": "access_denied", "state": "s&t", "iss": SITE}.items()
    assistant.browser.handler.enforce_csrf_checks = True
    assert assistant.consent().status_code == 403
    assert not Token.objects.exists() and not User.objects.filter(username="bot").exists()


def test_a_faulty_request_gives_nothing_and_redirects_nowhere(assistant):
    for asked, error in (
        ({"code_challenge": "", "code_challenge_method": ""}, "invalid_request"),
        ({"code_challenge_method": "plain"}, "invalid_request"),
        ({"code_challenge_method": ""}, "invalid_request"),
        ({"resource": "https://other.example.org/mcp"}, "invalid_target"),
        ({"response_type": "token"}, "unsupported_response_type"),
        ({"redirect_uri": "https://assistant.example.org/back/more"}, None),
        ({"client_id": "unknown"}, None),
    ):
        for response in (assistant.browser.get(assistant.address(**asked)), assistant.consent(asked)):
            back = [link for link in Html(response).values("a", "href") if link.startswith("https://assistant")]
            assert response.status_code == 400 and [f"error={error}" in link for link in back] == [True] * bool(error)
    assert not Grant.objects.exists()


def test_a_code_needs_its_verifier_client_and_resource_and_works_once(assistant):
    code, other = assistant.answer()["code"], assistant.register().json()["client_id"]
    for changed, error in (
        ({"code_verifier": "w" * 50}, "invalid_grant"),
        ({"code_verifier": ""}, "invalid_request"),
        ({"client_id": other}, "invalid_grant"),
        ({"client_id": "\0"}, "invalid_client"),
        ({"redirect_uri": "https://assistant.example.org/"}, "invalid_grant"),
        ({"resource": f"{SITE}/rpc"}, "invalid_target"),
        ({"grant_type": 'pass"wörd'}, "unsupported_grant_type"),
    ):
        assert assistant.exchange(code, **changed)["error"] == error
    tokens = assistant.exchange(code, resource="HTTPS://WIKI.example.org/mcp/signed-in")
    assert assistant.works(tokens)
    assert assistant.exchange(code)["error"] == "invalid_grant" and not assistant.works(tokens)
    late = assistant.answer(agent="bot")["code"]
    later(minutes=6)
    assert assistant.exchange(late)["error"] == "invalid_grant"


def test_a_refresh_token_is_replaced_and_a_replayed_one_ends_the_grant(assistant):
    first = assistant.sign_in()
    later(minutes=61)
    second = assistant.refresh(first)
    assert not assistant.works(first) and second["refresh_token"] != first["refresh_token"]
    assert assistant.refresh(first)["error"] == "invalid_grant" and assistant.works(second)
    later(minutes=1)
    assert assistant.refresh(first)["error"] == assistant.refresh(second)["error"] == "invalid_grant"
    assert not assistant.works(second) and "refresh token came twice" in Record.objects.latest("pk").detail


def test_of_two_requests_at_once_one_wins_and_refreshing_is_limited(assistant, monkeypatch):
    tokens = assistant.sign_in()
    seen_by_both = grants.find_secret("refresh", tokens["refresh_token"])
    tokens = assistant.refresh(tokens)
    assert not grants.redeem(seen_by_both, "access", "refresh")
    monkeypatch.setattr(grants, "MOST_ACCESS_TOKENS", 2)
    assert assistant.refresh(tokens)["error"] == "temporarily_unavailable" and assistant.works(tokens)


@pytest.mark.parametrize("how", ["owner", "access_token", "refresh_token", "suspension", "disuse"])
def test_a_grant_ends(assistant, how):
    tokens, grant = assistant.sign_in(), Grant.objects.get()
    assert "signed in from assistant.example.org" in assistant.browser.get("/account/agents").text
    client_of(assistant.bob).post(f"/account/tokens/{grant.pk}/revoke")
    stranger = assistant.register().json()["client_id"]
    assistant.http.post("/oauth/revoke", {"client_id": stranger, "token": tokens["access_token"]})
    grants.clear_old_secrets()
    assert assistant.works(tokens)
    if how == "owner":
        assistant.browser.post(f"/account/tokens/{grant.pk}/revoke")
    elif how == "suspension":
        User.objects.filter(username="ann").update(is_active=False)
    elif how == "disuse":
        later(days=31)
        grants.clear_old_secrets()
        assert not GrantSecret.objects.exists() and Token.objects.get().revoked
    else:
        revoked = assistant.http.post("/oauth/revoke", {"client_id": assistant.client_id, "token": tokens[how]})
        assert revoked.status_code == 200
    assert not assistant.works(tokens) and assistant.refresh(tokens)["error"] == "invalid_grant"


def test_a_client_with_a_secret_must_send_it(assistant):
    made = assistant.register(token_endpoint_auth_method=None).json()
    assistant.client_id, secret = made["client_id"], made["client_secret"]
    code = assistant.answer()["code"]
    assert assistant.exchange(code)["error"] == assistant.exchange(code, client_secret="x")["error"] == "invalid_client"
    basic = base64.b64encode(f"{assistant.client_id}:{secret}".encode()).decode()
    tokens = assistant.exchange(code, {"Authorization": f"Basic {basic}"})
    assert assistant.works(assistant.refresh(tokens, client_secret=secret))


def test_only_safe_redirects_are_registered_and_a_local_one_may_change_its_port(assistant):
    unsafe = ["http://a.example.org/", "javascript:alert(1)", "https://a.example.org/#x", "https://a@b.example.org/"]
    unsafe += [
        "https://a.example.org\\@b.example.org/",
        "https://а.example.org/",
        "https://a.example.org/\n",
        "https://[:",
    ]
    assert assistant.register(redirect_uris=unsafe).json()["error"] == "invalid_redirect_uri"
    made = assistant.register(redirect_uris=[*unsafe, "http://127.0.0.1:1/cb"], client_name="<b>\u202eA\0\n B").json()
    assert (made["redirect_uris"], made["client_name"]) == (["http://127.0.0.1:1/cb"], "<b>A B")
    for address, status in (("127.0.0.1:2/cb", 200), ("127.0.0.1:2/other", 400), ("127.0.0.1.example.org/cb", 400)):
        page = assistant.browser.get(assistant.address(client_id=made["client_id"], redirect_uri=f"http://{address}"))
        assert page.status_code == status and "<b>" not in page.text
        assert ("your own computer" in page.text) == (status == 200)


def test_registration_is_bounded(assistant, monkeypatch):
    for body in (b"", b"[]", b"\xff", b'{"a":' + b"[" * 9000, json.dumps({"client_name": "x" * 20_000}).encode()):
        assert (
            assistant.http.post("/oauth/register", body, "application/json").json()["error"]
            == "invalid_client_metadata"
        )
    assistant.sign_in()
    monkeypatch.setattr(clients, "MOST_UNUSED", 2)
    monkeypatch.setattr(clients, "REGISTRATIONS", clients.REGISTRATIONS._replace(tries=4, minutes=1))
    assert [assistant.register().status_code for _ in range(5)] == [201] * 4 + [429]
    assert OAuthClient.objects.count() == 3
    OAuthClient.objects.update(described=F("described") - timedelta(days=8))
    clients.clear_unused_clients()
    assert OAuthClient.objects.get().client_id == assistant.client_id


def test_no_command_or_worker_loads_the_library():
    program = (
        "import django, sys; django.setup(); import wikint.urls, wikint.cli.worker; print('authlib' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"


def test_a_grant_outlives_a_backup_and_a_restore(transactional_db, assistant, tmp_path):
    tokens = assistant.sign_in()
    back_up(tmp_path / "site.zip")
    copy = Site(tmp_path / "copy")
    copy.run("restore", tmp_path / "site.zip")
    asking = f"print(viewer_for({tokens['access_token']!r}, '{SITE}/mcp').token.grant.client.redirect_uris)"
    assert "assistant.example.org" in copy.shell(f"from packages_app.access.tokens import viewer_for; {asking}")


def test_an_assistant_that_has_signed_in_is_served_as_a_member(transactional_db, assistant):
    tokens, static = assistant.sign_in(), create_token(gate(assistant.ann), assistant.ann)
    members = [
        Credentials(f"Bearer {each}", "").member() for each in (tokens["access_token"], static, tokens["refresh_token"])
    ]
    assert members == [f"user {User.objects.get(username='bot').pk}", f"user {assistant.ann.pk}", ""]
