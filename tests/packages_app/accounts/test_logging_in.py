import time

import pytest
from django.contrib.auth.models import User
from django.test import Client

from packages_app.access.gate import Gate
from packages_app.actions.accounts.passwords import make_reset_link
from packages_app.actions.accounts.rate_limits import network_of
from packages_app.models import Agent
from tests.support.people import account, browser_of, logged_in, new_password, path_in, shown_secret, try_login, words
from tests.support.site import PASSWORD
from wikint.cluster import free_port

HERE, THERE = "192.0.2.1", "192.0.2.2"


@pytest.fixture
def ada():
    return account("ada", "ada@example.org")


def test_capitals_in_the_name_make_no_difference(ada):
    assert try_login(" ADA ") == "in"


def test_a_wrong_name_and_a_wrong_password_look_the_same_to_the_end(ada):
    answers = [(try_login("ada", "wrong"), try_login("nobody", "wrong")) for _ in range(6)]
    assert all(first == second for first, second in answers)
    assert "is wrong" in answers[4][0]
    assert "Try again in 15 minutes" in answers[5][0]


def test_five_guesses_stop_that_address_for_a_while_but_not_the_owner_elsewhere(ada, monkeypatch):
    for name in ("ada", "Ada", "ADA", " ada", "ａda"):
        assert "is wrong" in try_login(name, "wrong", HERE)
    assert "too many" in try_login("ada", PASSWORD, HERE)
    assert try_login("ada", PASSWORD, THERE) == "in"
    later = time.time() + 15 * 60
    monkeypatch.setattr(time, "time", lambda: later)
    assert try_login("ada", PASSWORD, HERE) == "in"


def test_right_passwords_are_not_counted(ada):
    assert [try_login("ada") for _ in range(7)] == ["in"] * 7


def test_guesses_at_one_account_from_many_addresses_are_stopped(ada):
    for host in range(50):
        try_login("ada", "wrong", f"192.0.2.{host}")
    assert "too many" in try_login("ada", "wrong", "192.0.2.200")


@pytest.mark.parametrize(("address", "is_stopped"), [(HERE, True), ("127.0.0.1", False)])
def test_guesses_at_many_accounts_stop_an_address_unless_it_is_a_proxy(ada, address, is_stopped):
    for number in range(100):
        try_login(f"user{number}", "wrong", address)
    assert (try_login("ada", PASSWORD, address) != "in") == is_stopped


def test_a_block_of_ipv6_addresses_is_one_sender():
    assert network_of("2001:db8::1") == network_of("2001:db8::2") != network_of("2001:db8:0:1::1")
    assert network_of("::ffff:192.0.2.1") == HERE


@pytest.mark.parametrize(
    ("then", "expected"), [("/jobs", "/jobs"), ("//example.org/", "/"), ("https://example.org", "/")]
)
def test_logging_in_leads_on_only_within_the_site(ada, then, expected):
    assert Client().post("/login", {"username": "ada", "password": PASSWORD, "next": then}).url == expected


def test_changing_the_password_ends_other_sessions(ada):
    here, there = browser_of(ada), browser_of(ada)
    assert "isn't your password" in words(here.post("/account/password", new_password(current_password="wrong")))
    assert "too common" in words(here.post("/account/password", new_password("password1", current_password=PASSWORD)))
    assert "differ" in words(here.post("/account/password", new_password(current_password=PASSWORD, again="other")))
    assert logged_in(there) == "ada"
    here.post("/account/password", new_password("a quite new one", current_password=PASSWORD))
    assert (logged_in(here), logged_in(there)) == ("ada", None)
    assert try_login("ada", "a quite new one") == "in" != try_login("ada")


def test_only_changing_the_email_address_needs_the_password(ada):
    browser = browser_of(ada)
    browser.post("/account", {"full_name": "Ada L.", "email": "ada@example.org"})
    assert "isn't your password" in words(browser.post("/account", {"email": "new@example.org"}))
    assert User.objects.values_list("first_name", "email").get() == ("Ada L.", "ada@example.org")
    browser.post("/account", {"email": "new@example.org", "current_password": PASSWORD})
    assert User.objects.get().email == "new@example.org"


def test_reset_by_mail(ada, inbox):
    old_session, browser = browser_of(ada), Client()
    for _ in range(5):
        try_login("ada", "wrong")
    said = words(browser.post("/password", {"name": "ADA@example.org"}))
    assert words(browser.post("/password", {"name": "nobody@example.org"})) == said
    (message,) = inbox
    assert message["To"] == "ada@example.org"
    assert "http://wiki.example.org/password/" in message.get_content()
    link = path_in(message.get_content())
    assert "too short" in words(browser.post(link, new_password("short")))
    browser.post(link, new_password("a quite new one"))
    assert (logged_in(browser), logged_in(old_session)) == ("ada", None)
    assert try_login("ada", "a quite new one") == "in"
    assert Client().post(link, new_password()).status_code == 404


def test_an_inbox_cant_be_flooded(ada, inbox):
    assert len({words(Client().post("/password", {"name": "ada"})) for _ in range(5)}) == 1
    assert len(inbox) == 3


def test_a_mail_server_that_is_down_gives_no_account_away(ada, inbox, settings, caplog):
    settings.EMAIL_PORT = free_port()
    assert "on its way" in words(Client().post("/password", {"name": "ada"}))
    assert "could not be sent" in caplog.text


def test_without_mail_an_admin_makes_the_link(ada, settings):
    assert "sends no mail" in words(Client().post("/password", {"name": "ada"}))
    admin = browser_of(account("root", admin=True))
    link = path_in(shown_secret(admin.post("/people/ada/password-link")))
    assert Client().get(link).status_code == 200
    assert Client().get(link.replace(f"/{ada.pk}/", f"/{ada.pk + 1}/")).status_code == 404
    settings.PASSWORD_RESET_TIMEOUT = -1
    assert "run out" in words(Client().get(link))


def test_a_suspended_account_has_no_way_in(ada, inbox):
    session, admin = browser_of(ada), browser_of(account("root", admin=True))
    link = path_in(shown_secret(admin.post("/people/ada/password-link")))
    admin.post("/people/ada/administer", {"suspended": "yes"})
    Client().post("/password", {"name": "ada"})
    assert (logged_in(session), Client().get(link).status_code, inbox) == (None, 404, [])
    assert "suspended" in try_login("ada")
    assert "suspended" not in try_login("ada", "wrong")
    admin.post("/people/ada/administer", {"suspended": "no"})
    assert try_login("ada") == "in"


def test_an_agent_has_no_way_in(ada, inbox):
    robot = account("robot", "robot@example.org")
    link = make_reset_link(Gate.system(), robot)
    Agent.objects.create(user=robot, owner=ada)
    Client().post("/password", {"name": "robot"})
    assert "can't log in" in try_login("robot")
    assert (Client().get(link).status_code, inbox) == (404, [])
    assert "is an agent" in words(browser_of(account("root", admin=True)).post("/people/robot/password-link"))


def test_a_login_goes_through_djangos_backends(ada, settings, caplog):
    caplog.set_level("INFO")
    try_login("ada", "wrong", HERE)
    assert f"A login from {HERE} failed" in caplog.text
    settings.AUTHENTICATION_BACKENDS = ["django.contrib.auth.backends.BaseBackend"]
    assert "is wrong" in try_login("ada")
