"""Logging in through providers on loopback."""

import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import flask
import pytest
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import Group, User
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.accounts import providers
from packages_app.actions.accounts.account_edit import set_suspended
from packages_app.actions.accounts.groups import set_in_group
from packages_app.actions.accounts.invitations import invite
from packages_app.actions.accounts.provider_groups import end_unconfirmed_groups
from packages_app.actions.packages.members import set_role
from packages_app.actions.packages.package_edit import create_package
from packages_app.models import Agent, LoginProvider, Orcid, Record, Role
from packages_app.waiting import current_turn
from packages_app.web.logins import adapters, calls
from tests.packages_app.accounts.support import by_password, come_by, join_by, link, offer, way_back
from tests.support.peers.login_providers import SECRET
from tests.support.people import account, browser_of, logged_in, new_password, try_login, words
from tests.support.wiki import gate
from wikint.cluster import free_port
from wikint.server.lanes import Lane
from wikint.server.turns import RequestTurn

ORCID = "0000-0002-1825-0097"
SYSTEM = Gate.system


def groups_of(name):
    return sorted(Group.objects.filter(user__username=name).values_list("name", flat=True))


def map_groups(provider, **mapping):
    for ours, theirs in mapping.items():
        providers.map_group(SYSTEM(), provider, theirs, Group.objects.get_or_create(name=ours)[0])


def test_a_newcomer_picks_a_name_and_comes_back_to_the_same_account(uni):
    offer(uni, joining="anyone")
    account("ada")
    uni.knows("1", preferred_username="ada@uni.example", name="<b>Ada</b>\0 L.", email="a@uni.example")
    browser = Client()
    come_by(browser, "1", next="/jobs")
    form = browser.get("/login/new-account")
    assert form.context["form"].initial["username"] == "ada"
    assert "<b>" not in form.text
    kept = str(Session.objects.get().get_decoded())
    assert "eyJ" not in kept and LoginProvider.objects.get().secret not in kept
    assert "already an account" in words(browser.post("/login/new-account", {"username": "ADA"}))
    assert browser.post("/login/new-account", {"username": "ada2"}).url == "/jobs"
    assert logged_in(browser) == "ada2"
    uni.knows("1", preferred_username="other")
    assert come_by(again := Client(), "1", next="https://example.org/").url == "/"
    assert logged_in(again) == "ada2"
    assert browser.post("/login/new-account", {"username": "ada3"}).url == "/login"


def test_a_matching_address_links_nothing_but_the_owner_does(uni):
    offer(uni)
    account("ada", "ada@uni.example"), account("bert")
    uni.knows("1", email="ada@uni.example", email_verified=True, preferred_username="ada")
    assert "No account here is linked" in words(come_by(browser := Client(), "1"))
    LoginProvider.objects.update(joining="anyone")
    assert come_by(browser, "1").url == "/login/new-account"
    assert (logged_in(browser), SocialAccount.objects.count()) == (None, 0)

    ada, bert = by_password("ada"), by_password("bert")
    assert "Your account is linked" in words(link(ada, "1"))
    assert "linked to another account" in words(link(bert, "1"))
    assert "Unlink that first" in words(link(ada, "2"))
    assert logged_in(bert) == "bert"
    come_by(bert, "1")
    assert logged_in(bert) == "ada"


def test_linking_needs_a_fresh_login_and_the_browser_that_began(uni, settings):
    offer(uni)
    ada = account("ada")
    account("bert")
    assert browser_of(ada).post("/account/security/links/uni").url == "/login?next=/account/security"
    started = by_password("bert").post("/account/security/links/uni")
    assert "prompt=login" in started.text
    assert "another browser" in words((browser := by_password("ada")).get(way_back(started, sub="1")))
    settings.ACCOUNT_REAUTHENTICATION_TIMEOUT = 0
    assert browser.post("/account/security/links/uni").status_code == 302
    assert not SocialAccount.objects.exists()


@pytest.mark.parametrize(
    ("joining", "claims", "may"),
    [
        ("invited", {"email": "a@uni.example", "email_verified": True, "groups": ["staff"]}, False),
        ("domains", {"email": "a@UNI.example", "email_verified": True}, True),
        ("domains", {"email": "a@uni.example", "email_verified": "false"}, False),
        ("domains", {"email": "a@uni.example"}, False),
        ("domains", {"email": "uni.example@not-uni.example", "email_verified": True}, False),
        ("groups", {"groups": "staff"}, True),
        ("groups", {"groups": ["staffers", {"staff": 1}]}, False),
    ],
)
def test_who_may_join(uni, joining, claims, may):
    map_groups(offer(uni, joining=joining, domains="@uni.example"), curators="staff")
    uni.knows("1", **claims)
    browser = Client()
    assert come_by(browser, "1").status_code == (302 if may else 403)
    browser.post("/login/new-account", {"username": "new"})
    assert User.objects.exists() == may


def test_the_rule_is_asked_again_when_the_account_is_made(uni):
    offer(uni, joining="anyone")
    come_by(browser := Client(), "1")
    LoginProvider.objects.update(joining="invited")
    assert "by invitation" in words(browser.post("/login/new-account", {"username": "new"}))
    LoginProvider.objects.update(enabled=False)
    assert browser.post("/login/new-account", {"username": "new"}).url == "/login"
    assert (User.objects.count(), browser.post("/login/with/uni").status_code) == (0, 404)


def test_an_invitation_works_once_with_a_provider(uni):
    offer(uni)
    boss = gate(account("boss", admin=True))
    zoo = create_package(boss, "zoo")
    path = invite(boss, "", zoo, Role.EDITOR).path
    secret = path.rpartition("/")[2]
    assert f'name="invitation" value="{secret}"' in Client().get(path).text
    come_by(late := Client(), "2", invitation=secret)
    come_by(browser := Client(), "1", invitation=secret, next=path)
    assert browser.post("/login/new-account", {"username": "new"}).url == "/p/zoo/"
    assert gate(User.objects.get(username="new")).role(zoo) == Role.EDITOR
    assert "has been used" in words(late.post("/login/new-account", {"username": "late"}))


def test_groups_follow_the_provider_and_leave_an_admins_choices_alone(uni):
    provider = offer(uni, joining="anyone", groups_claim="realm_access.roles")
    map_groups(provider, curators="staff", readers="students")
    boss = gate(account("boss", admin=True))
    set_role(boss, zoo := create_package(boss, "zoo"), Group.objects.get(name="curators"), Role.EDITOR)
    uni.knows("1", realm_access={"roles": ["staff", "chess", "readers"]})
    join_by("1", "ada")
    ada = User.objects.get(username="ada")
    assert (groups_of("ada"), gate(ada).role(zoo)) == (["curators"], Role.EDITOR)
    map_groups(provider, players="chess")
    set_in_group(boss, Group.objects.get(name="readers"), ada, True)
    assert groups_of("ada") == ["curators", "players", "readers"]
    for roles in (["students", "chess"], ["chess"]):
        uni.knows("1", realm_access={"roles": roles})
        come_by(Client(), "1")
        assert (groups_of("ada"), gate(ada).role(zoo)) == (["players", "readers"], None)
    assert Record.objects.filter(action="group left", detail="ada: curators, following Uni").exists()
    uni.knows("1")
    come_by(Client(), "1")
    assert groups_of("ada") == ["readers"]


@pytest.mark.parametrize("how", ["unmapped", "unlinked", "deleted", "not confirmed"])
def test_a_given_group_ends_when_no_provider_gives_it(uni, how):
    both = [offer(uni, slug=slug) for slug in ("uni", "lab")]
    account("ada")
    uni.knows("1", groups=["staff"])
    browser = by_password("ada")
    for provider in both:
        map_groups(provider, curators="staff")
        link(browser, "1", provider.slug)
    for provider in both:
        end_unconfirmed_groups()
        assert groups_of("ada") == ["curators"]
        if how == "unmapped":
            providers.map_group(SYSTEM(), provider, "staff", Group.objects.get(), mapped=False)
        elif how == "unlinked":
            browser.post(f"/account/security/links/{provider.slug}/remove")
        elif how == "deleted":
            providers.delete_provider(SYSTEM(), provider)
        else:
            SocialAccount.objects.filter(provider=provider.slug).update(last_login=timezone.now() - timedelta(31))
            end_unconfirmed_groups()
    assert groups_of("ada") == []


def test_neither_a_suspended_account_nor_an_agent_comes_in(uni):
    offer(uni, joining="anyone")
    join_by("1", "ada")
    set_suspended(SYSTEM(), ada := User.objects.get(), True)
    assert "suspended" in words(come_by(browser := Client(), "1"))
    set_suspended(SYSTEM(), ada, False)
    Agent.objects.create(user=ada, owner=account("boss"))
    assert "an agent's" in words(come_by(browser, "1"))
    assert logged_in(browser) is None


def test_an_account_without_a_password(uni, inbox, settings):
    settings.WIKINT_URL = ""
    offer(uni, joining="anyone")
    browser = join_by("1", "ada")
    browser.post("/account", {"email": "ada@example.org"})
    stale = browser_of(User.objects.get(email="ada@example.org"))
    assert "log out and in again" in words(stale.post("/account", {"email": "thief@example.org"}))
    assert stale.post("/account/password", new_password()).url == "/login?next=/account/password"
    settings.WIKINT_URL = "http://testserver"
    Client().post("/password", {"name": "ada"})
    assert inbox == []
    assert "couldn't log in" in words(browser.post("/account/security/links/uni/remove", follow=True))
    browser.post("/account/password", new_password("a quite new one"))
    assert "link is removed" in words(browser.post("/account/security/links/uni/remove", follow=True))
    assert try_login("ada", "a quite new one") == "in"


def altered(**changes):
    return lambda real: {name: value for name, value in (real.json | changes).items() if value is not None}


TOKEN, DISCOVERY = "/token", providers.DISCOVERY
WRONG_TOKENS = [
    ({"publish": False}, "has a wrong signature"),
    ({"algorithm": "none"}, "isn't signed with a public key"),
    ({"algorithm": "HS256"}, "isn't signed with a public key"),
    ({"aud": "another"}, "is for another site"),
    ({"azp": "another"}, "is for another site"),
    ({"iss": "https://other.example"}, "is from another issuer"),
    ({"exp": 1}, "has expired"),
    ({"exp": None}, "is malformed"),
    ({"nonce": "another"}, "is for another login"),
    ({"nonce": None}, "is for another login"),
    ({"sub": "2"}, "two different people"),
]
WRONG_ANSWERS = [
    (TOKEN, altered(id_token=None), "sent no ID token"),
    (TOKEN, altered(id_token="a.b.c"), "is malformed"),
    (TOKEN, altered(id_token=7), "is malformed"),
    (TOKEN, altered(access_token=None), "lacks something"),
    (TOKEN, lambda real: "7", "lacks something"),
    (TOKEN, lambda real: ("<h1>Down</h1>", 503), "the status 503"),
    (TOKEN, lambda real: "<h1>Hello</h1>", "isn't JSON"),
    (TOKEN, lambda real: flask.redirect("/jwks"), "the status 302"),
    (TOKEN, lambda real: "[" + " " * calls.MAX_BYTES + "]", "too large"),
    ("/jwks", altered(keys=[]), "unknown key"),
    ("/jwks", altered(keys=[7]), "lacks something"),
    ("/me", lambda real: [], "lacks something"),
    ("/me", lambda real: ({"error": "invalid_token"}, 401), "invalid_token"),
]


def test_a_wrong_token_or_answer_lets_nobody_in(uni):
    offer(uni, joining="anyone")
    join_by("1", "ada")

    def refusal():
        response = come_by(browser := Client(), "1")
        uni.faults.clear()
        assert (response.status_code, "_auth_user_id" in browser.session) == (424, False)
        return words(response)

    for changes, cause in WRONG_TOKENS:
        uni.signs(**changes)
        assert cause in refusal(), changes
    for path, fault, cause in WRONG_ANSWERS:
        uni.faults[path] = fault
        assert cause in refusal(), cause
    uni.signs()
    assert come_by(Client(), "1").url == "/"


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (altered(issuer="https://other.example"), "another issuer"),
        (altered(jwks_uri=None), "missing required field `jwks_uri`"),
        (altered(authorization_endpoint="javascript:alert(1)"), "without https"),
    ],
)
def test_a_wrong_description(uni, fault, cause):
    offer(uni)
    uni.faults[DISCOVERY] = fault
    assert cause in words(Client().post("/login/with/uni"))


def test_a_refusal_an_absent_provider_and_a_second_return(uni):
    offer(uni, joining="anyone")
    browser = Client()
    back = way_back(browser.post("/login/with/uni"), sub="1")
    assert "cancelled or refused" in words(browser.get(re.sub(r"code=[\w-]+", "error=access_denied", back)))
    assert "was used" in words(browser.get(back))
    back = way_back(browser.post("/login/with/uni"), sub="1")
    assert "answered with an error" in words(browser.get(f"{back}&error=Ring+this+number"))
    LoginProvider.objects.update(secret="wrong")
    assert "invalid_client" in words(come_by(browser, "1"))
    LoginProvider.objects.update(address=f"http://127.0.0.1:{free_port()}")
    assert "can't be reached" in words(browser.post("/login/with/uni"))


def test_a_provider_that_hangs_or_drips_is_given_up(uni, monkeypatch):
    offer(uni, joining="anyone")
    ended = threading.Event()

    def drip():
        while not ended.wait(0.05):
            yield " "

    def hang(real):
        ended.wait(60)
        return real

    def cause(_):
        with pytest.raises(calls.ProviderFault) as fault:
            calls.get(f"{uni.url}/jwks")
        return str(fault.value)

    try:
        for fault in (hang, lambda real: flask.Response(drip())):
            back = way_back((browser := Client()).post("/login/with/uni"), sub="1")
            uni.faults = {TOKEN: fault, "/jwks": fault}
            with monkeypatch.context() as patch:
                patch.setattr(calls, "SECONDS", 0.3)
                assert "didn't answer within" in words(browser.get(back))
        monkeypatch.setattr(calls, "SECONDS", 1.5)
        monkeypatch.setattr(calls, "SECONDS_TO_QUEUE", 0)
        with ThreadPoolExecutor(calls.CALLS_AT_ONCE + 4) as pool:
            causes = list(pool.map(cause, range(calls.CALLS_AT_ONCE + 4)))
        assert causes.count("too many logins are waiting for it") == 4
    finally:
        ended.set()


def test_a_login_that_queues_for_its_provider_lets_other_visitors_run(monkeypatch):
    lane, full = Lane("visitors", running=1, running_each=1, patience=60), threading.Semaphore(0)
    monkeypatch.setitem(calls._places, f"127.0.0.1:{(port := free_port())}", full)
    monkeypatch.setattr(calls, "SECONDS_TO_QUEUE", 30)

    def log_in(turn):
        current_turn.set(turn)
        with pytest.raises(calls.ProviderFault, match="can't be reached"):
            calls.get(f"http://127.0.0.1:{port}/token")

    with ThreadPoolExecutor() as pool:
        login = pool.submit(log_in, RequestTurn(lane, lane.enter("one"), 5))
        lane.leave(lane.enter("another"))
        full.release()
        login.result()


def test_orcid_fills_the_id_and_outweighs_one_that_was_typed(host):
    offer(host, "orcid", "orcid", joining="anyone")
    Orcid.objects.create(user=account("claimant"), digits=ORCID)
    host.person = {"orcid": ORCID, "name": "Josiah Carberry"}
    come_by(browser := Client(), slug="orcid")
    assert browser.get("/login/new-account").context["form"].initial["username"] == "josiah.carberry"
    browser.post("/login/new-account", {"username": "josiah"})
    assert list(Orcid.objects.values_list("user__username", "digits")) == [("josiah", ORCID)]
    assert "Unlink it first" in words(browser.post("/account", {"orcid": ""}))
    assert browser.post("/account", {"orcid": ORCID, "full_name": "J."}).status_code == 302
    host.person = {"orcid": "0000-0002-1825-0098"}
    assert "wrong form" in words(come_by(Client(), slug="orcid"))


def test_github_by_id_with_verified_addresses_organisations_and_teams(host):
    provider = offer(host, "github", "github", joining="domains", domains="uni.example")
    emails = [{"email": "a@uni.example", "primary": True, "verified": False}]
    teams = [{"slug": f"team{number}", "organization": {"login": "OBO"}} for number in range(150)]
    host.person = {"id": 7, "login": "ada", "emails": emails, "orgs": [{"login": "OBO"}], "teams": teams}
    assert come_by(Client(), slug="github").status_code == 403
    emails[0]["verified"] = True
    join_by("", "ada", "github")
    map_groups(provider, members="obo", curators="OBO/team149", others="other/team1")
    host.person["login"] = "renamed"
    come_by(browser := Client(), slug="github")
    assert (logged_in(browser), groups_of("ada")) == ("ada", ["curators", "members"])
    teams.pop()
    come_by(browser, slug="github")
    assert groups_of("ada") == ["members"]
    host.person |= {"id": 8, "login": "ada"}
    assert come_by(Client(), slug="github").url == "/login/new-account"


@pytest.mark.parametrize(("kind", "code"), [("orcid", "invalid_client"), ("github", "incorrect_client_credentials")])
def test_a_wrong_secret_is_named_but_not_shown(host, caplog, kind, code):
    caplog.set_level("DEBUG")
    offer(host, kind, secret=f"{SECRET}2")
    response = come_by(Client())
    assert code in words(response) and code in caplog.text
    assert SECRET not in response.text + caplog.text


def test_an_admin_sets_a_provider_up_and_never_sees_its_secret_again(uni, caplog):
    caplog.set_level("DEBUG")
    admin, page = browser_of(account("root", admin=True)), "/admin/logins/providers/uni"
    form = {"name": "Uni", "slug": "uni", "address": uni.url + DISCOVERY, "client_id": "id", "secret": SECRET}
    form |= {"joining": "invited", "group_days": 30, "enabled": "on"}
    shown = []
    for change, said in [
        ({"address": "http://login.example.org"}, "starts with https"),
        ({"address": "https://a:b@login.example.org"}, "without a password"),
        ({"address": "https://[::1"}, "starts with https"),
        ({"slug": "Uni/1"}, "small letters"),
        ({"secret": "geheimß"}, "only ASCII"),
        ({"joining": "domains"}, "at least one domain"),
        ({"domains": "*.example.org"}, "isn't a domain"),
        ({}, "http://testserver/login/with/uni/callback"),
        ({}, "already a provider"),
    ]:
        shown.append(admin.post("/admin/logins/new?kind=oidc", form | change, follow=True))
        assert said in words(shown[-1]) + shown[-1].text
    absent = {"address": f"http://127.0.0.1:{free_port()}"}
    assert "never sent to another address" in words(admin.post(page, form | absent | {"secret": ""}))
    assert "can't be reached" in words(admin.post(page, form | absent, follow=True))
    admin.post(page, form)
    shown.append(admin.post(page, form | {"secret": "", "name": "University"}, follow=True))
    assert LoginProvider.objects.values_list("name", "secret", "address").get() == ("University", SECRET, uni.url)
    SocialAccount.objects.create(user=account("ada"), provider="uni", uid="1", extra_data={"groups": []})
    shown.append(admin.post(page, form | absent))
    assert "its address stays" in words(shown[-1])
    shown += map(admin.get, ["/admin/logins", "/admin/record", "/login"])
    assert SECRET not in caplog.text + "".join(each.text for each in shown)
    assert browser_of(User.objects.get(username="ada")).get(page).status_code == 403


def test_a_first_login_runs_out(uni, monkeypatch):
    offer(uni, joining="anyone")
    come_by(browser := Client(), "1")
    later = time.time() + 31 * 60
    monkeypatch.setattr(time, "time", lambda: later)
    assert browser.post("/login/new-account", {"username": "new"}).url == "/login"


def test_logins_that_are_only_begun_leave_few_sessions_and_not_for_long(uni, monkeypatch):
    monkeypatch.setattr(adapters, "LOGINS_BEGUN", adapters.LOGINS_BEGUN._replace(tries=2))
    offer(uni, joining="anyone")
    join_by("1", "new")
    assert [Client().post("/login/with/uni").status_code for _ in range(2)] == [200, 403]
    lasting = Session.objects.filter(expire_date__gt=timezone.now() + timedelta(hours=2))
    assert Session.objects.count() == 2 and ["_auth_user_id" in each.get_decoded() for each in lasting] == [True]
