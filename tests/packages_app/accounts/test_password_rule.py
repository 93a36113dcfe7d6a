"""Passwords that are switched off."""

import pytest
from django.contrib.auth.models import User
from django.test import Client

from packages_app.access.gate import Gate
from packages_app.access.tokens import viewer_for
from packages_app.actions.accounts.account_edit import set_admission
from packages_app.actions.accounts.invitations import invite
from packages_app.actions.accounts.passwords import make_reset_link
from packages_app.actions.accounts.tokens import create_token
from packages_app.models import LoginProvider
from tests.packages_app.accounts.support import by_password, come_by, link, offer
from tests.support.people import account, logged_in, new_password, try_login, words
from tests.support.wiki import gate


@pytest.fixture
def root(uni):
    offer(uni)
    account("root", admin=True), account("ada", "ada@example.org")
    return by_password("root")


@pytest.fixture
def switched_off(root):
    link(root, "root")
    assert root.post("/admin/logins", {"rule": "nobody"}).status_code == 302


def test_only_admins(root):
    ada = by_password("ada")
    token = create_token(Gate.system(), User.objects.get(username="ada"))
    root.post("/admin/logins", {"rule": "admins"})
    assert (try_login("root"), logged_in(ada), viewer_for(token).user.username) == ("in", "ada", "ada")
    assert "switched off" in try_login("ada")
    assert try_login("ada", "wrong") == try_login("root", "wrong").replace("root", "ada")


def test_passwords_stay_on_until_an_admin_has_another_way(root):
    link(by_password("ada"), "ada")
    assert "no admin could log in" in words(root.post("/admin/logins", {"rule": "nobody"}))
    assert try_login("root") == "in"


def test_nothing_shuts_the_last_admin_out(root, switched_off):
    root.post("/people/ada/administer", {"admin": "yes"})
    provider = LoginProvider.objects.values("name", "address", "client_id", "joining", "group_days").get()
    for path, fields in [
        ("/admin/logins/providers/uni", provider),
        ("/admin/logins/providers/uni/delete", {}),
        ("/account/security/links/uni/remove", {}),
        ("/people/root/administer", {"unlink": "uni"}),
        ("/people/root/administer", {"admin": "no"}),
        ("/people/root/administer", {"suspended": "yes"}),
    ]:
        said = words(root.post(path, fields, follow=True))
        assert "no admin could log in" in said or "You couldn't log in" in said, (path, fields)
    come_by(browser := Client(), "root")
    assert browser.get("/admin/logins").status_code == 200


def test_no_password_is_taken_or_made(root, switched_off, inbox):
    assert "switched off" in try_login("root")
    assert 'type="password"' not in Client().get("/login").text
    set_admission(Gate.system(), "open")
    invitation = invite(gate(User.objects.get(username="root"))).path
    for path in ("/sign-up", invitation):
        Client().post(path, new_password(username="new"))
    Client().post("/password", {"name": "ada"})
    assert (User.objects.count(), inbox) == (2, [])


def test_an_admins_link_lets_the_owner_in_once_to_link_the_account(switched_off):
    ada = User.objects.get(username="ada")
    path, browser = make_reset_link(Gate.system(), ada), Client()
    assert "link it to a provider" in words(browser.get(path))
    assert logged_in(browser) is None
    assert "no way to log in again" in words(browser.post(path, new_password(), follow=True))
    link(browser, "ada")
    come_by(again := Client(), "ada")
    assert (logged_in(again), Client().post(path).status_code) == ("ada", 404)
    assert User.objects.get(pk=ada.pk).password == ada.password
