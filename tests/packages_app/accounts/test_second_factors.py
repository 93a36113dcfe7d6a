"""Authenticator apps and recovery codes. Passkeys are tried in tests/browser."""

import re

import pytest
from django.core.cache import cache
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from packages_app.access.gate import Gate
from packages_app.actions.accounts import providers
from packages_app.actions.accounts.account_edit import set_suspended
from packages_app.actions.accounts.groups import create_group
from packages_app.actions.accounts.invitations import invite
from packages_app.actions.accounts.passwords import make_reset_link
from packages_app.actions.packages.package_edit import create_package
from packages_app.models import Admission, Record
from packages_app.storage import write_lock
from tests.packages_app.accounts.support import by_password, code_of, come_by, link, offer, set_up_app
from tests.support.people import account, browser_of, logged_in, new_password, words
from tests.support.site import PASSWORD
from tests.support.wiki import gate

SECOND = "/login/second-factor"


@pytest.fixture
def ada():
    user = account("ada")
    user.browser = by_password("ada")
    user.key, user.codes = set_up_app(user.browser)
    return user


def test_each_code_works_once(ada):
    for code in (code_of(ada.key), ada.codes[3]):
        browser = Client()
        assert browser.post("/login", {"username": "ada", "password": PASSWORD, "next": "/jobs"}).url == SECOND
        assert logged_in(browser) is None
        assert browser.post(SECOND, {"code": code}).url == "/jobs"
        assert logged_in(browser) == "ada"
        # As a restart of Redis does.
        cache.clear()
        assert "has been used" in words(by_password("ada").post(SECOND, {"code": code}))
    assert "9 left" in words(browser.get("/account/security"))
    assert ada.codes[0] not in browser.get("/account/security/codes").text
    renewed = browser.post("/account/security/codes/new", follow=True)
    assert len(re.findall(r"\b\d{8}\b", words(renewed))) == 10
    assert "is wrong" in words(by_password("ada").post(SECOND, {"code": ada.codes[0]}))


def test_guesses_are_stopped_across_logins(ada):
    for code in (code_of(ada.key, 5), code_of(ada.key, -5), "١٢٣٤٥٦", "x" * 5000, "0"):
        assert "is wrong" in words(by_password("ada").post(SECOND, {"code": code}))
    assert "too many" in words(by_password("ada").post(SECOND, {"code": code_of(ada.key)}))


@pytest.mark.parametrize("way", ["reset link", "link without passwords", "provider", "invitation"])
@pytest.mark.parametrize("as_another", [False, True])
def test_no_way_in_passes_the_second_factor_by(ada, uni, way, as_another):
    boss = account("boss", admin=True)
    browser = browser_of(boss) if as_another else Client()
    if way == "provider":
        offer(uni)
        link(ada.browser, "1")
        response = come_by(browser, "1")
    elif way == "invitation":
        path = invite(gate(boss), "", create_package(gate(boss), "zoo")).path
        assert "already an account" in words(Client().post(path, new_password(username="ada")))
        response = browser.post("/login", {"username": "ada", "password": PASSWORD, "next": path})
    else:
        Admission.objects.create(pk=1, passwords="everybody" if way == "reset link" else "nobody")
        response = browser.post(make_reset_link(Gate.system(), ada), new_password())
    assert (response.url, logged_in(browser)) == (SECOND, None)
    assert browser.get("/account/security/app/remove").url.startswith("/login?")
    browser.post(SECOND, {"code": ada.codes[0]})
    assert logged_in(browser) == "ada"


def test_suspension_stops_a_login_that_is_under_way(ada):
    browser = by_password("ada")
    set_suspended(Gate.system(), ada, True)
    assert "suspended" in words(browser.post(SECOND, {"code": ada.codes[0]}))
    assert "_auth_user_id" not in browser.session


def test_changing_second_factors_needs_a_fresh_login(ada):
    stale = browser_of(ada)
    for path in ("app", "app/remove", "codes", "codes/new", "passkeys/new"):
        for send in [stale.get] if path == "codes" else [stale.get, stale.post]:
            assert send(f"/account/security/{path}").url.startswith("/login?next="), path
    assert "log in again as ada" in words(stale.get("/account/security/app/remove", follow=True))
    ada.browser.post("/account/security/app/remove")
    assert logged_in(by_password("ada")) == "ada"
    assert Record.objects.filter(action="account's second factor removed").count() == 2


def test_an_admin_removes_lost_factors(ada):
    browser_of(account("bert")).post("/people/ada/administer", {"remove_factors": "yes"})
    assert logged_in(by_password("ada")) is None
    browser_of(account("root", admin=True)).post("/people/ada/administer", {"remove_factors": "yes"})
    assert logged_in(by_password("ada")) == "ada"


def test_no_login_takes_the_write_lock(ada, uni, monkeypatch):
    providers.map_group(Gate.system(), offer(uni), "staff", create_group(Gate.system(), "curators"))
    uni.knows("1", groups=["staff"])
    link(ada.browser, "1")
    # Whoever takes the lock locks the clock's row.
    monkeypatch.setattr(write_lock, "Clock", None)
    browser = Client(enforce_csrf_checks=True)

    def token(page="/login"):
        return {"csrfmiddlewaretoken": str(browser.get(page).context["csrf_token"])}

    with CaptureQueriesContext(connection) as queries:
        for password in ("wrong", PASSWORD):
            browser.post("/login", {"username": "ada", "password": password, **token()})
        browser.post(SECOND, {"code": code_of(ada.key), **token(SECOND)})
        assert logged_in(browser) == "ada"
        assert come_by(browser, "1", **token()).url == SECOND
        browser.post(SECOND, {"code": ada.codes[0], **token(SECOND)})
        assert logged_in(browser) == "ada"
    # On PostgreSQL, a write to a table that gates rely on would take it too.
    written = {
        found[1] for query in queries if (found := re.match(r'(?:INSERT INTO|UPDATE|DELETE FROM) "(\w+)', query["sql"]))
    }
    assert written == {"django_session", "auth_user", "mfa_authenticator", "socialaccount_socialaccount"}
